//! A trunk that goes down and comes back.

use super::exchange::*;

const DOWN: Command = Command::trunk_down(TrunkId::FIRST);
const UP: Command = Command::trunk_up(TrunkId::FIRST);

/// No timer spins: once the SIP side has calmed down, nothing is pending.
#[track_caller]
fn rests(t: &mut Exchange) {
    t.wait(40_000);
    assert_eq!(t.mgcf.next_deadline(), None);
}

#[test]
fn unanswered_calls_end_and_their_circuits_are_reset_afterwards() {
    let mut t = Exchange::new("");
    t.call(0).dial_from_sip(invite());
    t.call(1).dial_from_isup(iam());
    t.ring_from_sip();
    t.send(DOWN);
    t.expect(CANCEL);
    t.call(0).expect_refusal(480);
    t.call(1).send(ok(CANCEL));
    t.send(487);
    t.expect(ACK);
    rests(&mut t);
    t.send(UP);
    t.hears("01 00 12");
    t.hears("02 00 12");
    t.says("01 00 10 00");
    t.expire(REPEAT);
    t.hears("02 00 12");
    t.says("02 00 10 00");
    t.finish();
}

#[test]
fn answered_calls_go_on() {
    let mut t = Exchange::new("");
    t.call(0).answered_call_from_sip();
    t.send(CPG);
    t.call(1).answered_call_from_isup();
    t.send(DOWN);
    t.send(UP);
    t.call(0).clear_from_isup();
    t.call(1).clear_from_isup();
    t.finish();
}

#[test]
fn a_trunk_that_is_down_takes_no_calls() {
    let mut t = Exchange::new("");
    t.send(DOWN);
    t.send(invite());
    t.expect_refusal(480);
    t.call(1).send(iam());
    t.reports(&[(2, Report::TrunkDown(Type::IAM))]);
    t.send(UP);
    t.expect(RSC);
    t.send(RLC);
    t.next_call_takes(1);
    t.finish();
}

#[test]
fn a_reservation_ends_and_needs_no_reset() {
    let mut t = Exchange::new(LATE_MEDIA);
    t.reserve(1);
    t.send(DOWN);
    t.expect_refusal(480);
    t.send(UP);
    t.finish();
}

#[test]
fn a_rel_waits_for_the_trunk() {
    for down_first in [true, false] {
        let mut t = Exchange::new("");
        t.answered_call_from_sip();
        if down_first {
            t.send(DOWN);
        }
        t.send(BYE);
        t.expect(ok(BYE));
        if !down_first {
            t.expect(REL);
            t.send(DOWN);
        }
        rests(&mut t);
        t.has_busy(1);
        t.send(UP);
        t.expect(REL).has(cause(16));
        t.send(UP);
        t.expire(timer::T1);
        t.expect_release();
        t.finish();
    }
}

#[test]
fn a_stray_acknowledgement_settles_nothing_that_still_waits_for_the_trunk() {
    let mut t = Exchange::new("");
    t.answered_call_from_sip();
    t.send(DOWN);
    t.send(BYE);
    t.expect(ok(BYE));
    t.supervise(Procedure::Reset, 2, 2);
    t.supervise(Procedure::Block, 3, 3);
    t.supervise(Procedure::Reset, 4, 5);
    let answers = ["01 00 10 00", "02 00 10 00", "03 00 15", "04 00 29 01 02 01 00"];
    answers.into_iter().for_each(|answer| t.says(answer));
    t.send(UP);
    t.expect(REL).has(cause(16));
    t.hears("02 00 12");
    t.hears("03 00 13");
    t.hears("04 00 17 01 01 01");
    answers.into_iter().for_each(|answer| t.says(answer));
    t.finish();
}

#[test]
fn supervision_messages_wait_for_the_trunk() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::Block, 1, 1);
    t.expect(BLO);
    t.send(DOWN);
    t.supervise(Procedure::Reset, 2, 3);
    rests(&mut t);
    t.send(UP);
    t.hears("01 00 13");
    t.hears("02 00 17 01 01 01");
    t.says("01 00 15");
    t.says("02 00 29 01 02 01 00");
    t.finish();
}

#[test]
fn continuity_tests_end_and_none_begins() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::CheckContinuity, 1, 1);
    t.expect(CCR);
    t.send(DOWN);
    t.media().is_idle();
    t.supervise(Procedure::CheckContinuity, 2, 2);
    t.says("03 00 11");
    t.reports(&[(2, Report::TrunkDown(Type::CCR)), (3, Report::Unexpected(Type::CCR))]);
    rests(&mut t);
    t.send(UP);
    t.expect(RSC);
    t.send(RLC);
    t.finish();
}

#[test]
fn other_trunks_are_not_affected() {
    let mut t = Exchange::new("trunk = [{ name = 'a' }, { name = 'b' }]");
    t.send(DOWN);
    t.dial_from_sip(invite());
    assert_eq!(t.circuit().trunk, TrunkId::new(1));
    t.complete_call();
    t.finish();
}
