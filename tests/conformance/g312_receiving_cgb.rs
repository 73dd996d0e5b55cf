//! Clause 6.2.2.10.3: receipt of CGB for a hardware failure.

use crate::from_isup::*;
use crate::harness::*;

/// CGB and CGBA for three circuits, from that of the current call on.
#[track_caller]
fn block_group(t: &mut Ladder) {
    t.send(CGB.with(group::HARDWARE).with(range_and_status(3, 0b111)));
    t.expect(CGBA).has(group::HARDWARE).has(range_and_status(3, 0b111));
}

#[test]
fn tp312001_cgb_before_invite() {
    let mut t = Ladder::new("");
    t.send(open_iam());
    block_group(&mut t);
    t.finish();
}

#[test]
fn tp312003_cgb_with_200_crossing_cancel_sends_bye() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(100);
    block_group(&mut t);
    t.answer_across_cancel(|request| request.has_cause(31));
    t.finish();
}

#[test]
fn tp312004_cgb_after_answer_sends_bye() {
    let mut t = Ladder::new("");
    t.answered_call_from_isup();
    block_group(&mut t);
    t.expect_bye().has_cause(31);
    t.finish();
}

#[test]
fn tp312005_cgb_in_early_dialog_sends_cancel() {
    for status in PROVISIONALS {
        let mut t = Ladder::new(NO_DIVERSION);
        t.dial_from_isup(iam());
        t.make_early_dialog(status);
        block_group(&mut t);
        t.expect_cancel().has_cause(31);
        t.finish();
    }
}

#[test]
fn tp312006_cgb_sends_bye_for_each_call() {
    let mut t = Ladder::new("");
    t.call(0).answered_call_from_isup();
    t.call(1).answered_call_from_isup();
    block_group(t.call(0));
    t.call(0).expect(BYE).has_cause(31);
    t.call(1).expect(BYE).has_cause(31);
    t.call(0).send(ok(BYE));
    t.call(1).send(ok(BYE));
    t.finish();
}
