//! Clause 6.3.1.7: malicious call identification, in a call from SIP.

use crate::harness::*;

#[test]
fn tp507001_idr_gets_irs_without_identity() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(IDR.with(mcid_request::REQUESTED));
    t.expect(IRS).has(mcid_response::NOT_INCLUDED).lacks(CALLING_PARTY_NUMBER);
    t.ring_from_isup();
    t.answer_from_isup();
    t.talk_and_clear();
}

// Reading: "no IDR is sent" means no IRS, and the flow's two ACMs are one, after the exchange's T39.
#[test]
fn tp507002_idr_unanswered() {
    let mut t = Ladder::new("options.malicious_call_identification = false");
    t.dial_from_sip(invite());
    t.send(IDR.with(mcid_request::REQUESTED));
    t.wait(timer::T39);
    t.ring_from_isup();
    t.answer_from_isup();
    t.talk_and_clear();
}
