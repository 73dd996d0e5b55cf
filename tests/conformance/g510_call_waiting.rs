//! Clause 6.3.1.10: call waiting, in a call from SIP.

use crate::harness::*;

#[test]
fn tp510001_waiting_in_acm_not_mapped() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(acm_free().with(notification::CALL_WAITING));
    t.expect(180).lacks("Alert-Info");
    t.media().is_backward();
    t.answer_from_isup();
    t.talk_and_clear();
}

// Reading: the flow draws the 180 beside the ACM, but one with "no indication" gives none; the CPG does.
#[test]
fn tp510002_waiting_in_cpg_not_mapped() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(ACM.with(bci::NO_INDICATION));
    t.send(CPG.with(event::ALERTING).with(notification::CALL_WAITING));
    t.expect(180).lacks("Alert-Info");
    t.media().is_backward();
    t.answer_from_isup();
    t.talk_and_clear();
}
