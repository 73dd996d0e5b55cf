//! Calls in many states and services: how each comes there, and how it goes on to a normal end.
//!
//! No ending needs an answer to a request that the gateway sends after the snapshot, so that a
//! stored one can be played to a gateway with another seed.

use crate::harness::notification::{CALL_IS_DIVERTING, REMOTE_HOLD, REMOTE_RETRIEVAL};
use crate::harness::*;

type Part = fn(&mut Ladder);

/// The beginning and the ending of each call.
pub const SCENES: [(Part, Part); 12] = [
    (|t| t.answered_call_from_sip(), |t| drop(t.clear_from_sip())),
    (|t| t.answered_call_from_isup(), |t| drop(t.clear_from_isup())),
    (hold, retrieve),
    (ring_reliably, answer_from_isup),
    (|t| drop(t.dial_from_sip(invite().with(("Privacy", "id")))), cancel),
    (await_preconditions, meet_preconditions),
    (divert, answer_from_isup),
    (name_callee, answer_from_sip),
    (|t| drop(t.dial_from_isup(iam())), ring_and_abandon),
    (|t| drop(t.send(iam().with(called(NATIONAL, "3012")))), abandon),
    (await_continuity, abandon),
    (await_rlc, |t| drop(t.send(RLC))),
];

/// How many of them are ever answered.
pub const ANSWERED: usize = 8;

fn hold(t: &mut Ladder) {
    t.answered_call_from_sip();
    t.send(UPDATE.with(reoffer().line("a=sendonly")));
    t.expect(ok(UPDATE));
    t.expect(CPG).has(REMOTE_HOLD);
}

fn retrieve(t: &mut Ladder) {
    t.send(UPDATE.with(reoffer().line("a=sendrecv")));
    t.expect(ok(UPDATE));
    t.expect(CPG).has(REMOTE_RETRIEVAL);
    t.clear_from_sip();
}

fn ring_reliably(t: &mut Ladder) {
    t.dial_from_sip(invite().with([("Require", "100rel"), SUPPORTS_EARLY_MEDIA, ACCEPTS_XML]));
    t.ring_from_isup();
}

fn answer_from_isup(t: &mut Ladder) {
    t.answer_from_isup();
    t.clear_from_sip();
}

fn cancel(t: &mut Ladder) {
    t.send(CANCEL.with(("Reason", "Q.850;cause=16")));
    t.expect(ok(CANCEL));
    t.expect(REL);
    t.expect_refusal(487);
    t.send(RLC);
}

fn await_preconditions(t: &mut Ladder) {
    let offer = audio("8").qos("none", "none", "none");
    t.send(invite().with([("Require", "precondition"), SUPPORTS_100REL]).with(offer));
    t.expect(183);
    t.prack();
}

fn meet_preconditions(t: &mut Ladder) {
    t.send(UPDATE.with(audio("8").qos("sendrecv", "none", "mandatory")));
    t.expect(ok(UPDATE));
    t.expect(IAM).has(called(NATIONAL, "30123456F"));
    t.send(CON);
    t.expect_answer();
    t.clear_from_sip();
}

fn divert(t: &mut Ladder) {
    t.dial_from_sip(invite());
    let news = acm_free().with([diversion::WITH_NUMBER, diversion::BUSY]).with(CALL_IS_DIVERTING);
    t.send(news.with(number(REDIRECTION_NUMBER, NATIONAL, "89111222")));
    t.take_all_sip();
}

fn name_callee(t: &mut Ladder) {
    t.dial_from_isup(iam().with(ofci::CONNECTED_LINE_REQUESTED));
    t.send(response(180).with(("P-Asserted-Identity", "<tel:+4930222333>")));
    t.expect(ACM);
}

fn answer_from_sip(t: &mut Ladder) {
    t.answer_from_sip().has(connected(NATIONAL, "30222333"));
    t.clear_from_isup();
}

fn ring_and_abandon(t: &mut Ladder) {
    t.ring_from_sip();
    t.cancel_from_isup();
}

fn await_continuity(t: &mut Ladder) {
    t.dial_from_isup(iam().with(nci::CHECK_REQUIRED));
    t.send(100);
}

fn abandon(t: &mut Ladder) {
    t.send(REL.with(cause(16)));
    t.expect(RLC);
    if !t.take_all_sip().is_empty() {
        t.send(ok(CANCEL));
        t.send(487);
        t.expect(ACK);
    }
}

fn await_rlc(t: &mut Ladder) {
    t.answered_call_from_sip();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
}
