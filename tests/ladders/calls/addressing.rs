//! Numbers that are wrong or come in parts, and the request for the calling number.

use mgcf::isup::MessageType;

use crate::from_isup::*;
use crate::harness::*;

const OVERLAP_FROM_SIP: &str = "options.overlap_from_sip = true";

fn digits(more: &str) -> Draft {
    INFO.with(body(
        "application/x-session-info",
        format!("Other: 1\r\nSubsequentDigit: {more}\r\n"),
    ))
}

#[test]
fn a_bad_number_from_sip_is_refused() {
    for (uri, status, fault) in [
        ("sip:alice@mgcf.example", 404, CallFault::NoNumber),
        ("tel:+4930", 484, CallFault::NumberTooShort),
        ("tel:+491234567890123456", 484, CallFault::NumberTooLong),
    ] {
        let mut t = Ladder::new("");
        t.send(invite().uri(uri));
        t.expect_refusal(status);
        t.finish_with(&[fault]);
    }
}

#[test]
fn a_bad_number_from_isup_is_released() {
    for (number, fault) in [
        ("30F", CallFault::NumberTooShort),
        ("1234567890123456", CallFault::NumberTooLong),
        ("30F12F", CallFault::NoNumber),
    ] {
        let mut t = Ladder::new("");
        t.send(iam_to(number));
        t.expect_release().has(cause(28));
        t.finish_with(&[fault]);
    }
}

#[test]
fn the_end_of_pulsing_alone_does_not_repeat_a_pending_invite() {
    let mut t = ladder(&[OVERLAP, "options.early_acm = true"]);
    t.dial_from_isup(open_iam());
    t.send(sam("F"));
    t.expect(ACM);
    t.alert_and_talk();
}

#[test]
fn the_end_of_pulsing_alone_ends_an_en_bloc_number() {
    let mut t = Ladder::new("");
    t.send(open_iam());
    t.send(sam("F"));
    t.expect(INVITE).calls(CALLED_E164);
    t.ring_and_talk();
}

#[test]
fn messages_that_come_too_late_are_reported() {
    let mut t = Ladder::new(OVERLAP);
    t.dial_from_isup(open_iam());
    t.ring_from_sip();
    t.send(sam("7"));
    t.send(INF);
    t.send(CPG);
    t.cancel_from_isup();
    t.finish_with(&[MessageType::SAM, MessageType::INF].map(CallFault::Ignored));
}

#[test]
fn digits_in_info_become_sam_until_the_acm() {
    let mut t = Ladder::new(OVERLAP_FROM_SIP);
    t.dial_from_sip(invite().dialling("+493012").with(SUPPORTS_100REL))
        .has(called(NATIONAL, "3012"));
    t.expect(183).is_reliable();
    t.prack();
    t.wait(timer::T7 - 1);
    t.send(digits("3456"));
    t.expect(ok(INFO));
    t.expect(SAM).has(subsequent("3456"));
    t.wait(timer::T7 - 1);
    t.ring_from_isup();
    t.send(digits("7"));
    t.expect(ok(INFO));
    t.cancel_from_sip();
    assert_eq!(
        t.record().called.as_ref().map(|number| number.reveal()).as_deref(),
        Some(CALLED_E164)
    );
    t.finish_with(&[CallFault::UnexpectedDigits]);
}

#[test]
fn a_further_invite_must_go_on_from_the_pending_one() {
    let mut t = Ladder::new(OVERLAP_FROM_SIP);
    t.dial_from_sip(invite().dialling("+493012"));
    for number in ["+493012", "+49891234", "4930123"] {
        t.send(invite().dialling(number));
        t.expect_refusal(484);
    }
    t.send(invite().with(audio("0")));
    t.expect(SAM).has(subsequent("3456"));
    t.expect_refusal(484);
    t.ring_from_isup().has_sdp("m=audio * RTP/AVP 0");
    t.answer_from_isup();
    t.clear_from_sip();
    t.finish_with(&[CallFault::UnexpectedDigits; 3]);
}

#[test]
fn the_end_of_pulsing_can_be_left_out() {
    let mut t = Ladder::new("options.end_of_pulsing = false");
    t.dial_from_sip(invite()).has(called(NATIONAL, CALLED));
    t.ring_answer_and_hang_up();
}

#[test]
fn inr_is_answered_with_what_it_asks_for_and_keeps_the_number_withheld() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(("Privacy", "id")));
    t.send(INR.with(inr::ADDRESS_REQUESTED));
    t.expect(INF)
        .has([inf::ADDRESS_INCLUDED, inf::CATEGORY.is(0), inf::SOLICITED])
        .has(calling(NATIONAL, CALLING).restricted())
        .lacks(CALLING_PARTYS_CATEGORY);
    t.ring_from_isup();
    t.send(INR.with(inr::CATEGORY_REQUESTED));
    t.expect(INF)
        .has([inf::ADDRESS_NOT_INCLUDED, inf::CATEGORY_INCLUDED, category::ORDINARY])
        .lacks(CALLING_PARTY_NUMBER);
    t.answer_and_hang_up();
}

#[test]
fn inr_for_an_unknown_caller_gets_not_available() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().without("P-Asserted-Identity"));
    t.send(INR.with(inr::ADDRESS_REQUESTED));
    t.expect(INF).has(inf::ADDRESS_NOT_AVAILABLE).lacks(CALLING_PARTY_NUMBER);
    t.ring_answer_and_hang_up();
}

#[test]
fn a_withheld_number_in_inf_stays_from_an_untrusted_peer() {
    let mut t = Ladder::new("options.request_calling_number = true\npeer = [{ trusted = false }]");
    t.send(iam().without(CALLING_PARTY_NUMBER));
    t.expect(INR);
    t.send(INF.with(inf::ADDRESS_INCLUDED).with(calling(NATIONAL, CALLING).restricted()));
    t.expect(INVITE).never_mentions(CALLING);
    t.ring_from_sip();
    t.wait(timer::T33);
    t.talk();
    assert!(t.record().calling_withheld);
}

#[test]
fn an_iam_with_a_calling_number_needs_no_inr() {
    let mut t =
        Ladder::new("options = { request_calling_number = true, require_calling_number = true }");
    t.dial_from_isup(iam());
    t.ring_and_talk();
}

#[test]
fn an_operator_speaks_the_first_language_that_isup_knows() {
    for (header, expected) in [
        (("Accept-Contact", "*;language=\"it,de-AT\""), category::OPERATOR_GERMAN),
        (("Accept-Language", "it, fr;q=0.5"), category::OPERATOR_FRENCH),
        (("Accept-Language", "it"), category::OPERATOR_ENGLISH),
    ] {
        let mut t = Ladder::new("");
        let identity = ("P-Asserted-Identity", format!("<tel:{CALLING_E164};cpc=operator>"));
        t.dial_from_sip(invite().with(identity).with(header)).has(expected);
        t.ring_answer_and_hang_up();
    }
}

#[test]
fn a_local_number_that_is_no_emergency_waits_for_its_end() {
    let mut t = Ladder::new("");
    t.send(iam().with(called(SUBSCRIBER, "1234")));
    t.expire(timer::TIW1);
    t.expect(INVITE);
    t.expect(ACM);
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}
