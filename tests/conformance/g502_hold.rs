//! Clause 6.3.1.2: call hold, in a call from SIP.

use mgcf::sip::Status;

use crate::harness::notification::{REMOTE_HOLD, REMOTE_RETRIEVAL};
use crate::harness::*;
use crate::mid_call::*;

/// A call whose first offer and answer are complete while it rings.
#[track_caller]
fn ringing_call() -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(("Require", "100rel")));
    t.ring_from_isup();
    t
}

/// A call whose IAM has had no reply, but whose first offer and answer are complete.
#[track_caller]
fn call_before_acm() -> Ladder {
    let mut t = Ladder::new("");
    let offer = audio("8").qos("none", "none", "none");
    t.send(invite().with([("Require", "precondition"), SUPPORTS_100REL]).with(offer));
    t.expect(183);
    t.prack();
    t.send(UPDATE.with(audio("8").qos("sendrecv", "none", "mandatory")));
    t.expect(ok(UPDATE));
    t.expect(IAM);
    t
}

#[test]
fn tp502001_each_party_holds_and_retrieves() {
    let mut t = talking_from_sip("");
    t.hold_and_retrieve_from_sip(INVITE);
    t.media().is_through();
    t.hold_and_retrieve_from_isup(INVITE);
    t.talk_and_clear();
}

#[test]
fn tp502002_caller_holds_while_alerting() {
    let mut t = ringing_call();
    t.hold_and_retrieve_from_sip(UPDATE);
    t.answer_from_isup();
    t.talk_and_clear();
}

// Reading: the values name an ACM and CPGs, and the flow has neither. No CPG may precede the ACM,
// so both are run. UPDATE needs an answered offer (RFC 3311), which preconditions bring about.
#[test]
fn tp502003_caller_holds_before_alerting() {
    let mut t = call_before_acm();
    t.peer_offers(UPDATE, "sendonly", "recvonly", None);
    t.peer_offers(UPDATE, "sendrecv", "sendrecv", None);
    t.send(ACM.with(bci::NO_INDICATION));
    t.hold_and_retrieve_from_sip(UPDATE);
    t.answer_from_isup();
    t.talk_and_clear();
}

// Reading: the flow answers sendrecv with recvonly, a copy of the line above; sendrecv is meant.
#[test]
fn tp502004_update_received() {
    let mut t = talking_from_sip("");
    t.hold_and_retrieve_from_sip(UPDATE);
    t.talk_and_clear();
}

// Reading: as in TP502004, the retrieval is answered with sendrecv.
#[test]
fn tp502005_update_sent() {
    let mut t = talking_from_sip("options.offer_by_update = true");
    t.hold_and_retrieve_from_isup(UPDATE);
    t.talk_and_clear();
}

#[test]
fn tp502006_both_hold_and_the_first_retrieves_first() {
    for retrieval in ["recvonly", "sendrecv", ""] {
        let mut t = talking_from_sip("");
        t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
        t.exchange_notifies(REMOTE_HOLD, INVITE, "inactive");
        t.media().flows(Direction::Inactive);
        t.peer_offers(INVITE, retrieval, "sendonly", Some(REMOTE_RETRIEVAL));
        t.media().flows(Direction::SendOnly);
        t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
        t.talk_and_clear();
    }
}

#[test]
fn tp502007_both_hold_and_the_second_retrieves_first() {
    for retrieval in ["sendrecv", ""] {
        let mut t = talking_from_sip("");
        t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
        t.exchange_notifies(REMOTE_HOLD, INVITE, "inactive");
        t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "recvonly");
        t.media().flows(Direction::RecvOnly);
        t.peer_offers(INVITE, retrieval, "sendrecv", Some(REMOTE_RETRIEVAL));
        t.talk_and_clear();
    }
}

#[test]
fn an_offer_without_direction_retrieves() {
    let mut t = talking_from_sip("");
    t.peer_offers(INVITE, "inactive", "inactive", Some(REMOTE_HOLD));
    t.peer_offers(INVITE, "sendonly", "recvonly", None);
    t.join_focus(Some(REMOTE_RETRIEVAL));
    t.talk_and_clear();
}

#[test]
fn a_hold_that_still_stands_is_reported_after_the_acm() {
    let mut t = call_before_acm();
    t.peer_offers(UPDATE, "sendonly", "recvonly", None);
    t.send(ACM.with(bci::NO_INDICATION));
    t.expect_notification(REMOTE_HOLD);
    t.peer_offers(UPDATE, "sendrecv", "sendrecv", Some(REMOTE_RETRIEVAL));
    t.answer_from_isup();
    t.talk_and_clear();
}

#[test]
fn a_first_offer_that_does_not_receive_is_no_hold() {
    for direction in ["a=inactive", "a=sendonly"] {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite().with(audio("8").line(direction)));
        t.send(ANM);
        t.expect(200);
        t.send(ACK);
        t.peer_offers(INVITE, "sendrecv", "sendrecv", None);
        t.hold_and_retrieve_from_sip(INVITE);
        t.talk_and_clear();
    }
}

#[test]
fn crossing_holds_get_491_and_both_succeed() {
    let mut t = talking_from_sip("");
    t.send(CPG.with(REMOTE_HOLD));
    t.expect(INVITE).has_direction("sendonly");
    t.send(INVITE.with(reoffer().line("a=sendonly")));
    t.expect_refusal(491);
    t.send(491);
    t.expect(ACK);
    t.peer_offers(INVITE, "sendonly", "inactive", Some(REMOTE_HOLD));
    // The side that did not choose the Call-ID tries again within 2 s (RFC 3261 14.1).
    t.wait(2_000);
    t.accept_direction(INVITE, "inactive");
    t.clear_and_finish();
}

/// RFC 6337 5.3: a peer that asks for an offer is offered all that we are willing to do.
#[test]
fn a_re_invite_without_sdp_can_retrieve() {
    let mut t = talking_from_sip("");
    t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
    t.send(Draft::from(INVITE).without_sdp());
    t.expect(200).has_direction("sendrecv");
    t.send(ACK.with(answer()));
    t.expect_notification(REMOTE_RETRIEVAL);
    t.talk_and_clear();
}

#[test]
fn a_refused_offer_of_the_peer_is_no_hold() {
    let mut t = talking_from_sip("");
    t.send(INVITE.with(audio("18").line("a=sendonly")));
    t.expect_refusal(488);
    t.talk_and_clear();
}

#[test]
fn a_refused_hold_keeps_the_call() {
    let mut t = talking_from_sip("");
    t.send(CPG.with(REMOTE_HOLD));
    t.expect(INVITE);
    t.send(488);
    t.expect(ACK);
    t.reported(CallFault::OfferRefused(Status::NOT_ACCEPTABLE_HERE));
    t.wait(timer::RETRIEVAL_RETRY);
    t.media().is_through();
    t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[track_caller]
fn refuse_retrieval(t: &mut Ladder) {
    t.expect(INVITE).has_direction("sendrecv");
    t.send(488);
    t.expect(ACK);
    t.media().flows(Direction::SendOnly);
}

/// A call that the exchange has held, and whose retrieval the peer has refused once.
#[track_caller]
fn still_held() -> Ladder {
    let mut t = talking_from_sip("");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.send(CPG.with(REMOTE_RETRIEVAL));
    refuse_retrieval(&mut t);
    t.reported(CallFault::OfferRefused(Status::NOT_ACCEPTABLE_HERE));
    t
}

#[test]
fn a_refused_retrieval_is_offered_again_though_the_peer_refreshes_the_held_session() {
    let mut t = still_held();
    t.peer_offers(INVITE, "recvonly", "sendonly", None);
    t.expire(timer::RETRIEVAL_RETRY);
    t.accept_direction(INVITE, "sendrecv");
    t.wait(10 * timer::RETRIEVAL_RETRY);
    t.talk_and_clear();
}

#[test]
fn a_retrieval_is_given_up_after_three_retries() {
    let mut t = still_held();
    for _ in 0..3 {
        let has_failed =
            |event: &Event| matches!(event, Event::Call { fault: CallFault::RetrievalFailed, .. });
        assert!(!t.events().iter().any(has_failed));
        t.expire(timer::RETRIEVAL_RETRY);
        refuse_retrieval(&mut t);
    }
    t.reported(CallFault::RetrievalFailed);
    t.wait(10 * timer::RETRIEVAL_RETRY);
    t.clear_and_finish();
}

#[test]
fn a_retrieval_is_not_retried_once_the_hold_has_ended_or_begun_anew() {
    let mut t = still_held();
    t.peer_offers(INVITE, "sendrecv", "sendrecv", None);
    t.wait(timer::RETRIEVAL_RETRY);
    t.talk_and_clear();

    let mut t = still_held();
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.wait(timer::RETRIEVAL_RETRY);
    t.clear_and_finish();
}

/// RFC 6337 5.3: the call must not stay on hold because each side mirrors the other.
#[test]
fn a_peer_that_repeats_its_inactive_answer_does_not_hold() {
    let mut t = talking_from_sip("");
    t.send(CPG.with(REMOTE_HOLD));
    t.expect(INVITE).has_direction("sendonly");
    t.send(response(200).with(answer().line("a=inactive")));
    t.expect(ACK);
    t.peer_offers(INVITE, "inactive", "inactive", None);
    t.send(Draft::from(INVITE).without_sdp());
    t.expect(200).has_direction("sendonly");
    t.send(ACK.with(answer().line("a=inactive")));
    t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn a_refused_retrieval_can_be_repeated() {
    let mut t = talking_from_sip("");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.send(CPG.with(REMOTE_RETRIEVAL));
    t.expect(INVITE);
    t.send(500);
    t.expect(ACK);
    t.media().flows(Direction::SendOnly);
    t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.notify_unmapped(&[REMOTE_RETRIEVAL]);
    t.wait(timer::RETRIEVAL_RETRY);
    t.talk_and_clear();
}

#[test]
fn without_the_option_no_hold_is_passed_on() {
    let mut t = talking_from_sip("options.hold = false");
    t.peer_offers(INVITE, "sendonly", "recvonly", None);
    t.peer_offers(INVITE, "sendrecv", "sendrecv", None);
    t.notify_unmapped(&[REMOTE_HOLD, REMOTE_RETRIEVAL]);
    t.talk_and_clear();
}
