//! Clause 6.2.2.10.1: receipt of RSC.

use crate::from_isup::*;
use crate::harness::*;

/// RSC, RLC.
#[track_caller]
fn reset(t: &mut Ladder) {
    t.send(RSC);
    t.expect(RLC);
}

#[test]
fn tp310001_rsc_before_invite() {
    let mut t = Ladder::new("");
    t.send(open_iam());
    reset(&mut t);
    t.finish();
}

#[test]
fn tp310002_rsc_before_any_response_holds_cancel() {
    for status in [100, 180, 181, 182, 183] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        reset(&mut t);
        t.wait(1_000);
        t.send(status);
        t.expect_cancel().has_cause(31);
        t.finish();
    }
}

#[test]
fn tp310003_rsc_with_200_crossing_cancel_sends_bye() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(100);
    reset(&mut t);
    t.answer_across_cancel(|request| request.has_cause(31));
    t.finish();
}

#[test]
fn tp310004_rsc_after_answer_sends_bye() {
    let mut t = Ladder::new("");
    t.answered_call_from_isup();
    reset(&mut t);
    t.expect_bye().has_cause(31);
    t.finish();
}

#[test]
fn tp310005_rsc_in_early_dialog_sends_cancel() {
    for status in PROVISIONALS {
        let mut t = Ladder::new(NO_DIVERSION);
        t.dial_from_isup(iam());
        t.make_early_dialog(status);
        reset(&mut t);
        t.expect_cancel().has_cause(31);
        t.finish();
    }
}
