//! Offers and answers that are missing, malformed or changed.

use crate::from_sip::{REQUIRES_PRECONDITIONS, unmet_invite};
use crate::harness::*;

fn garbage() -> Body {
    body(SDP_TYPE, "no session description")
}

#[test]
fn a_malformed_offer_gets_400() {
    let mut t = Ladder::new("");
    t.send(invite().without_sdp().with(garbage()));
    t.expect_refusal(400);
    t.finish_with(&[CallFault::BadSdp]);
}

#[test]
fn an_offer_that_we_cannot_carry_gets_488() {
    let unusable = [
        audio("18"),
        dynamic("telephone-event/8000"),
        sdp(&["m=audio 0 RTP/AVP 8"]),
        sdp(&["m=audio 4711 RTP/SAVP 8"]),
    ];
    let mismatched = [
        invite().with(bc(DIGITAL)),
        invite().with(bc(&[0x98, 0x90])),
        invite().with(bc(&[0x80, 0x93])),
    ];
    for invite in unusable.map(|offer| invite().with(offer)).into_iter().chain(mismatched) {
        let mut t = Ladder::new("");
        t.send(invite);
        t.expect_refusal(488).has_cause(65);
        t.finish_with(&[CallFault::UnsupportedMedia]);
    }
}

#[test]
fn an_unknown_mandatory_precondition_gets_580() {
    let mut t = Ladder::new("");
    t.send(
        invite()
            .with(REQUIRES_PRECONDITIONS)
            .with(audio("8").line("a=des:sec mandatory e2e sendrecv")),
    );
    t.expect_refusal(580).has_cause(47);
    t.finish_with(&[CallFault::Preconditions]);
}

#[test]
fn preconditions_without_their_option_tag_are_ignored() {
    let mut t = Ladder::new("");
    t.dial_from_sip(unmet_invite());
    t.ring_from_isup().lacks_sdp("*:qos *");
    t.answer_and_hang_up();
}

#[test]
fn a_caller_that_asks_is_told_when_our_side_is_ready() {
    let mut t = Ladder::new("");
    let offer = audio("8").qos("none", "none", "mandatory").line("a=conf:qos remote sendrecv");
    t.send(invite().with(REQUIRES_PRECONDITIONS).with(offer));
    t.expect_request_for_confirmation();
    t.expect(UPDATE).has_qos("sendrecv", "none", "mandatory");
    t.meet_preconditions();
    t.expect(IAM);
    t.ring_answer_and_hang_up();
}

#[test]
fn an_invite_without_an_offer_gets_ours_in_the_200() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().without_sdp()).has(tmr::AUDIO);
    t.send(CON);
    t.expect(200).has_sdp("m=audio 20000 RTP/AVP 8 0 101");
    t.send(ACK.with(answer()));
    t.media().is_through();
    t.hang_up();
}

#[test]
fn a_bad_answer_from_the_caller_ends_the_call() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().without_sdp().with(SUPPORTS_100REL));
    t.send(acm_free());
    t.expect(180);
    t.send(PRACK.with(audio("18")));
    t.expect(ok(PRACK));
    t.expect(REL).has(cause(88));
    t.expect_refusal(500);
    t.send(RLC);
    t.finish_with(&[CallFault::UnsupportedMedia]);
}

#[test]
fn a_bad_or_missing_answer_in_the_200_ends_the_call() {
    for (success, fault) in [
        (response(200).with(audio("18")), CallFault::UnsupportedMedia),
        (response(200).without_sdp().with(garbage()), CallFault::BadSdp),
        (response(200).without_sdp(), CallFault::BadSdp),
    ] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.send(success);
        t.expect(ACK);
        t.expect(REL).has(cause(88));
        t.expect_bye();
        t.send(RLC);
        t.finish_with(&[fault]);
    }
}

#[test]
fn an_answer_that_is_missing_from_an_ack_is_no_timeout() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.send(Draft::from(INVITE).without_sdp());
    t.expect(200).has_sdp("m=audio *");
    t.send(ACK);
    t.expect(REL).has(cause(88));
    t.expect_bye();
    t.send(RLC);
    t.finish_with(&[CallFault::BadSdp]);
}

#[test]
fn another_fork_outlives_a_bad_early_answer() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("second").send(183);
    t.fork("first").send(response(183).with(audio("18")));
    t.fork("second").ring_and_talk();
}

#[test]
fn a_bad_new_offer_leaves_the_session_as_it_was() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    for (offer, status) in
        [(INVITE.with(garbage()), 400), (INVITE.with(dynamic("CLEARMODE/8000")), 488)]
    {
        t.send(offer);
        t.expect_refusal(status);
        t.media().is_through().has_codec(Encoding::Pcma);
    }
    t.clear_from_sip();
    t.finish_with(&[CallFault::BadSdp, CallFault::UnsupportedMedia]);
}

#[test]
fn the_version_rises_and_the_media_follow_only_when_the_session_changes() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(CON);
    let version = t.expect_answer().sdp_version();
    t.send(INVITE.with(reoffer()));
    assert_eq!(t.expect_answer().sdp_version(), version);
    t.send(INVITE.with(sdp(&["m=audio 5000 RTP/AVP 0"])));
    assert_eq!(t.expect_answer().sdp_version(), version + 1);
    assert_eq!(t.media().has_codec(Encoding::Pcmu).remote, "192.0.2.10:5000".parse().ok());
    t.send(INVITE.with(sdp(&["m=audio 0 RTP/AVP 0", "m=image 4711 udptl t38"])));
    let fax = t.expect_answer();
    let streams: Vec<_> = fax.sdp().into_iter().filter(|line| line.starts_with("m=")).collect();
    assert_eq!(streams, ["m=audio 0 RTP/AVP 0", "m=image 20000 udptl t38"]);
    t.media().has_codec(Encoding::T38);
    t.hang_up();
}

#[test]
fn malformed_xml_is_reported_and_the_call_goes_on() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(body(PSTN_TYPE, "<PSTN")));
    t.cancel_from_sip();
    t.finish_with(&[CallFault::BadXml]);
}
