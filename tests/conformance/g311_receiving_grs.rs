//! Clause 6.2.2.10.2: receipt of GRS.

use crate::from_isup::*;
use crate::harness::*;

/// GRS and GRA for three circuits, from that of the current call on.
#[track_caller]
fn reset_group(t: &mut Ladder) {
    t.send(GRS.with(range(3)));
    t.expect(GRA).has(range_and_status(3, 0));
}

#[test]
fn tp311001_grs_before_invite() {
    let mut t = Ladder::new("");
    t.send(open_iam());
    reset_group(&mut t);
    t.finish();
}

#[test]
fn tp311002_grs_before_any_response_holds_cancel() {
    for status in [100, 180, 181, 182, 183] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        reset_group(&mut t);
        t.wait(1_000);
        t.send(status);
        t.expect_cancel().has_cause(31);
        t.finish();
    }
}

// Reading: the flow has the 100 before the GRS, and the text holds the GRS until then; both are run.
#[test]
fn tp311003_grs_with_200_crossing_cancel_sends_bye() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(100);
    reset_group(&mut t);
    t.answer_across_cancel(|request| request.has_cause(31));
    t.finish();

    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    reset_group(&mut t);
    t.wait(1_000);
    t.send(100);
    t.answer_across_cancel(|request| request.has_cause(31));
    t.finish();
}

#[test]
fn tp311004_grs_after_answer_sends_bye() {
    let mut t = Ladder::new("");
    t.answered_call_from_isup();
    reset_group(&mut t);
    t.expect_bye().has_cause(31);
    t.finish();
}

#[test]
fn tp311006_grs_sends_bye_for_each_call() {
    let mut t = Ladder::new("");
    t.call(0).answered_call_from_isup();
    t.call(1).answered_call_from_isup();
    reset_group(t.call(0));
    t.call(0).expect(BYE).has_cause(31);
    t.call(1).expect(BYE).has_cause(31);
    t.call(0).send(ok(BYE));
    t.call(1).send(ok(BYE));
    t.finish();
}
