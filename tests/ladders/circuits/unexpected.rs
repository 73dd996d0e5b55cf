//! Messages that do not fit the circuit's state, and messages that cannot be read.

use super::exchange::*;

fn unexpected(kind: MessageType) -> (u16, Report) {
    (1, Report::Unexpected(Type::from_bits(kind.0)))
}

#[track_caller]
fn reports_malformed(t: &mut Exchange, cic: Option<u16>) {
    let reports = t.take_reports();
    assert!(matches!(reports[..], [(on, Report::Malformed(_))] if on == cic), "{reports:?}");
}

#[test]
fn an_idle_circuit_answers_rel_ignores_rlc_and_is_reset_for_the_rest() {
    let mut t = Exchange::new("");
    t.send(REL);
    t.hears("01 00 10 00");
    t.send(RLC);
    t.send(UPA);
    t.reports(&[REL, RLC, UPA].map(unexpected));
    for kind in [ACM, ANM, CON, CPG, SAM, COT, SUS, INF, SGM, LPA] {
        t.send(kind);
        t.hears("01 00 12");
        t.reports(&[unexpected(kind)]);
        t.send(RLC);
    }
    t.finish();
}

#[test]
fn a_user_part_test_is_answered() {
    let mut t = Exchange::new("");
    t.says("01 00 34 00");
    t.hears("01 00 35 00");
    t.finish();
}

#[test]
fn before_any_backward_message_our_call_moves_and_the_circuit_is_reset() {
    for kind in [SAM, COT, SUS, RES, INF, LPA] {
        let mut t = Exchange::new("");
        t.dial_from_sip(invite());
        t.send(kind);
        t.hears("01 00 12");
        t.reports(&[unexpected(kind)]);
        t.call_moves_to(2);
        t.says("01 00 10 00");
        t.finish();
    }
}

#[test]
fn before_any_backward_message_an_incoming_call_ends_and_the_circuit_is_reset() {
    for kind in [IAM, ACM, ANM, CON, SUS] {
        let mut t = Exchange::new("");
        t.dial_from_isup(iam());
        t.send(100);
        t.send(kind);
        t.hears("01 00 12");
        t.expect_cancel();
        t.reports(&[unexpected(kind)]);
        t.send(RLC);
        t.finish();
    }
}

#[test]
fn after_a_backward_message_the_call_goes_on() {
    let mut t = Exchange::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    for kind in [IAM, ACM, ANM, COT, CCR, SGM] {
        t.send(kind);
        t.reports(&[unexpected(kind)]);
    }
    t.answer_from_sip();
    t.clear_from_isup();

    t.call(1).dial_from_sip(invite());
    t.ring_from_isup();
    for kind in [IAM, SAM, COT] {
        t.send(kind);
        t.reports(&[unexpected(kind)]);
    }
    t.answer_from_isup();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn an_rlc_releases_a_busy_circuit() {
    let mut t = Exchange::new("");
    t.answered_call_from_sip();
    t.send(RLC);
    t.hears("01 00 0c 02 00 02 8a ef");
    t.expect_bye();
    t.reports(&[unexpected(RLC)]);
    t.send(RLC);
    t.finish();
}

#[test]
fn an_rlc_before_any_backward_message_moves_the_call() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.send(RLC);
    t.expect(REL);
    t.call_moves_to(2);
    t.says("01 00 10 00");
    t.finish();
}

#[test]
fn a_broken_message_is_reported_and_leaves_the_call_alone() {
    let mut t = Exchange::new("");
    t.answered_call_from_sip();
    for (message, cic) in [
        ("", None),
        ("01", None),
        ("01 00", Some(1)),
        ("01 00 2c", Some(1)),
        ("01 00 17 09 01 01", Some(1)),
        ("01 00 10 09", Some(1)),
    ] {
        t.says(message);
        reports_malformed(&mut t, cic);
    }
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_report_of_a_broken_message_can_be_logged() {
    let mut t = Exchange::new("");
    t.says("01 00 2c");
    let (_, report) = t.take_reports().remove(0);
    let json = serde_json::to_value(&report).unwrap();
    assert_eq!(json["malformed"], report.to_string());
    t.finish();
}

#[test]
fn a_broken_iam_is_released() {
    let mut t = Exchange::new("");
    t.says("01 00 01 00 20 01 0a 00 02 00 7f 03 10");
    t.hears("01 00 0c 02 00 02 8a df");
    reports_malformed(&mut t, Some(1));
    t.send(RLC);
    t.finish();
}

#[test]
fn a_broken_iam_does_not_end_a_call() {
    let mut t = Exchange::new("");
    t.answered_call_from_isup();
    t.says("01 00 01 00");
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_broken_rel_still_releases() {
    for rel in ["01 00 0c", "01 00 0c 02 00 09 84 90", "01 00 0c 02 00 00", "01 00 0c 02 00 01 84"]
    {
        let mut t = Exchange::new("");
        t.answered_call_from_isup();
        t.says(rel);
        t.hears("01 00 10 00");
        t.expect_bye();
        t.finish();
    }
}

#[test]
fn a_broken_rlc_still_completes_our_release() {
    let mut t = Exchange::new("");
    t.answered_call_from_isup();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
    t.says("01 00 10");
    t.finish();
}
