//! Clause 6.2.1.11: receipt of RSC, GRS, or CGB for a hardware failure.

use crate::harness::*;

/// Takes the current call's circuit away, and expects the acknowledgement.
type Loss = fn(&mut Ladder);

fn reset(t: &mut Ladder) {
    t.send(RSC);
    t.expect(RLC);
}

fn group_reset(t: &mut Ladder) {
    t.send(GRS.with(range(3)));
    t.expect(GRA).has(range_and_status(3, 0));
}

fn hardware_failure(t: &mut Ladder) {
    t.send(CGB.with(group::HARDWARE).with(range_and_status(3, 0b111)));
    t.expect(CGBA).has(group::HARDWARE).has(range_and_status(3, 0b111));
}

#[track_caller]
fn after_ack(lose_circuit: Loss) {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    lose_circuit(&mut t);
    t.expect_bye();
    t.finish();
}

#[track_caller]
fn before_ack(lose_circuit: Loss) {
    let mut t = Ladder::new("");
    t.watch_repeats().dial_from_sip(invite());
    t.ring_from_isup();
    t.send(ANM);
    t.expect(200);
    lose_circuit(&mut t);
    t.expire(500);
    t.expect(200);
    t.send(ACK);
    t.expect_bye();
    t.finish();
}

#[track_caller]
fn while_ringing(lose_circuit: Loss) {
    for (configuration, status) in [("", 480), ("options.reset_status = 500", 500)] {
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite());
        t.ring_from_isup();
        lose_circuit(&mut t);
        t.expect_refusal(status);
        t.finish();
    }
}

#[track_caller]
fn with_two_calls(lose_circuits: Loss) {
    let mut t = Ladder::new("");
    t.call(0).answered_call_from_sip();
    t.call(1).answered_call_from_sip();
    lose_circuits(t.call(0));
    t.call(0).expect(BYE);
    t.call(1).expect(BYE);
    t.call(0).send(ok(BYE));
    t.call(1).send(ok(BYE));
    t.finish();
}

#[test]
fn tp111001_rsc_gives_bye() {
    after_ack(reset);
}

#[test]
fn tp111002_grs_gives_bye() {
    after_ack(group_reset);
}

#[test]
fn tp111003_cgb_gives_bye() {
    after_ack(hardware_failure);
}

#[test]
fn tp111004_bye_after_rsc_waits_for_ack() {
    before_ack(reset);
}

#[test]
fn tp111005_bye_after_grs_waits_for_ack() {
    before_ack(group_reset);
}

// Reading: the text says RSC; the title, the values and the flow say CGB.
#[test]
fn tp111006_bye_after_cgb_waits_for_ack() {
    before_ack(hardware_failure);
}

// Reading: the text says 500 and the flow 480; 480 is the default, 500 an option, and both are run.
#[test]
fn tp111007_rsc_while_ringing() {
    while_ringing(reset);
}

// Reading: the text says 500 and the flow 480; 480 is the default, 500 an option, and both are run.
#[test]
fn tp111008_grs_while_ringing() {
    while_ringing(group_reset);
}

// Reading: the text says 500 and the flow 480; 480 is the default, 500 an option, and both are run.
#[test]
fn tp111009_cgb_while_ringing() {
    while_ringing(hardware_failure);
}

#[test]
fn tp111010_grs_gives_a_bye_for_each_call() {
    with_two_calls(group_reset);
}

#[test]
fn tp111011_cgb_gives_a_bye_for_each_call() {
    with_two_calls(hardware_failure);
}
