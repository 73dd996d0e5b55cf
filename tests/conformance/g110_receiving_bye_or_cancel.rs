//! Clause 6.2.1.10: receipt of BYE or CANCEL.

use crate::harness::*;

const CAUSES: [u8; 4] = [16, 31, 41, 127];

#[test]
fn tp110001_reason_in_bye_to_cause() {
    for value in CAUSES {
        let mut t = Ladder::new("");
        t.answered_call_from_sip();
        t.send(BYE.with(reason(value)));
        t.expect(ok(BYE));
        t.expect_release().has([cause(value), cause::BEYOND_INTERWORKING]);
        t.finish();
    }
}

#[test]
fn tp110002_reason_in_cancel_to_cause() {
    for value in CAUSES {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.ring_from_isup();
        t.send(CANCEL.with(reason(value)));
        t.expect(REL).has([cause(value), cause::BEYOND_INTERWORKING]);
        t.expect(ok(CANCEL));
        t.expect_refusal(487);
        t.send(RLC);
        t.finish();
    }
}

#[test]
fn tp110003_bye_without_reason_gives_cause_16() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.clear_from_sip().has([cause(16), cause::BEYOND_INTERWORKING]);
    t.finish();
}

#[test]
fn tp110004_cancel_without_reason_gives_cause_31() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.cancel_from_sip().has([cause(31), cause::BEYOND_INTERWORKING]);
    t.finish();
}
