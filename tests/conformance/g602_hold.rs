//! Clause 6.3.2.2: call hold, in a call from ISUP.

use crate::harness::notification::{REMOTE_HOLD, REMOTE_RETRIEVAL};
use crate::harness::*;
use crate::mid_call::*;

/// A call whose first offer and answer are complete while it rings.
#[track_caller]
fn ringing_call() -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(180).reliable().with(answer()));
    t.expect(ACM);
    t.expect_prack();
    t
}

#[test]
fn tp602001_each_party_holds_and_retrieves() {
    let mut t = talking_from_isup("");
    t.hold_and_retrieve_from_isup(INVITE);
    t.media().is_through();
    t.hold_and_retrieve_from_sip(INVITE);
    t.talk_and_clear();
}

#[test]
fn tp602002_caller_holds_while_alerting() {
    let mut t = ringing_call();
    t.hold_and_retrieve_from_isup(UPDATE);
    t.answer_from_sip();
    t.talk_and_clear();
}

// Reading: the title and the flow have the peer hold an answered call; the text and the values have
// the caller hold before alerting. Both are run.
#[test]
fn tp602003_update_received() {
    let mut t = talking_from_isup("");
    t.hold_and_retrieve_from_sip(UPDATE);
    t.talk_and_clear();

    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(183).reliable().with(answer()));
    t.expect_prack();
    t.await_tiw2().has(bci::NO_INDICATION);
    t.hold_and_retrieve_from_isup(UPDATE);
    t.talk();
}

// Reading: the text says "alerting state", which is TP602002; the flow has an answered call.
#[test]
fn tp602004_update_sent() {
    let mut t = talking_from_isup("options.offer_by_update = true");
    t.hold_and_retrieve_from_isup(UPDATE);
    t.talk_and_clear();
}

#[test]
fn tp602005_both_hold_and_the_first_retrieves_first() {
    for retrieval in ["sendrecv", ""] {
        let mut t = talking_from_isup("");
        t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
        t.peer_offers(INVITE, "inactive", "inactive", Some(REMOTE_HOLD));
        t.media().flows(Direction::Inactive);
        t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "recvonly");
        t.media().flows(Direction::RecvOnly);
        t.peer_offers(INVITE, retrieval, "sendrecv", Some(REMOTE_RETRIEVAL));
        t.talk_and_clear();
    }
}

#[test]
fn tp602006_both_hold_and_the_second_retrieves_first() {
    for retrieval in ["recvonly", "sendrecv", ""] {
        let mut t = talking_from_isup("");
        t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
        t.peer_offers(INVITE, "inactive", "inactive", Some(REMOTE_HOLD));
        t.peer_offers(INVITE, retrieval, "sendonly", Some(REMOTE_RETRIEVAL));
        t.media().flows(Direction::SendOnly);
        t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
        t.talk_and_clear();
    }
}

#[test]
fn an_early_hold_waits_for_the_answer_if_no_update_can_go() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.send(CPG.with(REMOTE_HOLD));
    t.send(200);
    t.expect(ACK);
    t.expect(ANM);
    t.accept_direction(INVITE, "sendonly");
    t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn an_announcement_before_the_answer_is_no_hold() {
    let mut t = ringing_call();
    t.peer_offers(UPDATE, "sendonly", "recvonly", None);
    t.peer_offers(UPDATE, "sendrecv", "sendrecv", None);
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn a_retrieval_waits_for_the_answer_to_its_hold() {
    let mut t = talking_from_isup("");
    t.send(CPG.with(REMOTE_HOLD));
    t.expect(INVITE).has_direction("sendonly");
    t.send(CPG.with(REMOTE_RETRIEVAL));
    t.send(200);
    t.expect(ACK);
    t.accept_direction(INVITE, "sendrecv");
    t.talk_and_clear();
}
