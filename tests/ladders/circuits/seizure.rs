//! Selection, dual seizure and the automatic repeat attempt.

use super::exchange::*;

/// Three calls at once, cleared in `order`. Returns their circuits.
fn three_calls(t: &mut Exchange, order: [usize; 3]) -> [u16; 3] {
    let circuits = order.map(|call| t.call(call).dial_from_sip(invite()).cic);
    let mut clearing = order;
    clearing.sort_unstable();
    for call in clearing {
        t.call(call).cancel_from_sip();
    }
    circuits
}

#[test]
fn circuits_are_taken_from_the_configured_end() {
    for (selection, expected) in [("ascending", [2, 3, 7]), ("descending", [8, 7, 3])] {
        let trunk =
            format!("trunk = [{{ circuits = [[7, 8], [2, 3]], selection = '{selection}' }}]");
        let mut t = Exchange::new(&trunk);
        assert_eq!(three_calls(&mut t, [0, 1, 2]), expected);
        assert_eq!(three_calls(&mut t, [3, 4, 5]), expected);
        t.finish();
    }
}

#[test]
fn longest_idle_rotates_through_our_circuits_and_reuses_the_others() {
    let mut t = Exchange::new("trunk = [{ circuits = [[1, 4]], selection = 'longest_idle' }]");
    for cic in [1, 3, 1, 3] {
        t.next_call_takes(cic);
    }
    t.call(0).on(2).answered_call_from_isup();
    t.clear_from_isup();
    assert_eq!(three_calls(&mut t, [2, 1, 3]), [1, 3, 2]);
    assert_eq!(three_calls(&mut t, [4, 5, 6]), [3, 1, 2]);
    t.finish();
}

#[test]
fn each_circuit_has_the_port_of_its_position() {
    let mut t = Exchange::new("trunk = [{ circuits = [[17, 31], [1, 15]] }]");
    for (call, cic, port) in [(0, 15, 20028), (1, 17, 20030), (2, 31, 20058)] {
        t.call(call).on(cic).answered_call_from_isup();
        t.is(cic, CircuitUse::Incoming);
        assert_eq!(t.media().local.unwrap().port(), port);
        t.clear_from_isup();
    }
    t.finish();
}

#[test]
fn we_ignore_a_crossing_iam_on_a_circuit_that_we_control() {
    for (controls, cic) in [("odd", 1), ("even", 2)] {
        let mut t = Exchange::new(&format!(
            "trunk = [{{ circuits = [[{cic}, 9]], controls = '{controls}' }}]"
        ));
        t.dial_from_sip(invite());
        t.send(iam());
        t.reports(&[(cic, Report::DualSeizureWon)]);
        t.complete_call();
        t.finish();
    }
}

#[test]
fn our_call_gives_way_on_a_circuit_that_the_exchange_controls() {
    for (controls, cic) in [("even", 1), ("odd", 2)] {
        let mut t = Exchange::new(&format!(
            "trunk = [{{ circuits = [[{cic}, 9]], controls = '{controls}' }}]"
        ));
        t.dial_from_sip(invite());
        t.call(1).on(cic).dial_from_isup(iam());
        assert_eq!(t.call(0).expect(IAM).cic, cic + 1);
        t.reports(&[(cic, Report::DualSeizureLost)]);
        t.has_busy(2);
        t.complete_call();
        t.call(1).ring_from_sip();
        t.answer_from_sip();
        t.clear_from_isup();
        t.finish();
    }
}

#[test]
fn a_reservation_gives_way_even_on_a_circuit_that_we_control() {
    let mut t = Exchange::new(LATE_MEDIA);
    t.reserve(1);
    t.send(iam());
    t.is(1, CircuitUse::Incoming);
    t.send(REL);
    t.expect(RLC);
    t.reservation_moves_to(2);
    t.finish();
}

#[test]
fn a_reset_or_hardware_block_before_any_backward_message_moves_the_call() {
    for (message, answer) in [
        ("01 00 12", "01 00 10 00"),
        ("01 00 17 01 01 03", "01 00 29 01 02 03 00"),
        ("01 00 18 01 01 02 01 01", "01 00 1a 01 01 02 01 01"),
    ] {
        let mut t = Exchange::new("");
        t.dial_from_sip(invite());
        t.says(message);
        t.hears(answer);
        t.call_moves_to(2);
        t.finish();
    }
}

#[test]
fn a_maintenance_block_before_any_backward_message_also_needs_our_rel() {
    for (message, answer) in
        [("01 00 13", "01 00 15"), ("01 00 18 00 01 02 01 01", "01 00 1a 00 01 02 01 01")]
    {
        let mut t = Exchange::new("");
        t.dial_from_sip(invite());
        t.says(message);
        t.hears(answer);
        t.hears("01 00 0c 02 00 02 8a 9f");
        t.call_moves_to(2);
        t.says("01 00 10 00");
        t.finish();
    }
}

#[test]
fn a_moving_call_never_takes_a_circuit_whose_call_has_yet_to_end() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.call(1).answered_call_from_isup();
    t.says("01 00 17 01 01 01");
    t.hears("01 00 29 01 02 01 00");
    t.expect(BYE);
    assert_eq!(t.call(0).expect(IAM).cic, 3);
    t.call(1).send(ok(BYE));
    t.call(0);
    t.complete_call();
    t.finish();
}

#[test]
fn with_no_other_circuit_the_call_fails() {
    let mut t = Exchange::new("trunk = [{ circuits = [[1, 1]] }]");
    t.dial_from_sip(invite());
    t.send(RSC);
    t.expect(RLC);
    t.expect_refusal(480);
    t.next_call_takes(1);
    t.finish();
}

#[test]
fn after_a_backward_message_a_reset_ends_the_call() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(RSC);
    t.expect(RLC);
    t.expect_refusal(480);
    t.finish();
}
