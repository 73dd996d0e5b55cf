//! Clause 6.3.1.12: explicit call transfer, in a call from SIP.

use crate::harness::*;
use crate::mid_call::*;

#[test]
fn tp512001_lop_gets_insufficient_information() {
    let mut t = talking_from_sip("");
    t.send(loop_request());
    t.expect_loop_response();
    t.send(transfer_active());
    t.talk_and_clear();
}

#[test]
fn tp512002_lop_unanswered() {
    let mut t = talking_from_sip("options.loop_prevention = false");
    t.send(loop_request());
    t.send(transfer_active());
    t.talk_and_clear();
}

#[test]
fn a_lop_response_is_not_answered() {
    let mut t = talking_from_sip("");
    t.send(LOP.with(loop_prevention::RESPONSE));
    t.talk_and_clear();
}
