//! Clause 6.3.1.15: anonymous call rejection, in a call from SIP.

use crate::harness::*;

#[test]
fn tp515001_cause_24_gives_603() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(("Privacy", "id"))).has(calling(NATIONAL, CALLING).restricted());
    t.send(REL.with(cause(24)));
    t.expect(RLC);
    t.expect_refusal(603).has_cause(24);
    t.finish();
}
