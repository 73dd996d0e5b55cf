//! Clause 6.3.2.10: user-to-user signalling, in a call from ISUP.

use crate::harness::*;
use crate::mid_call::*;

const IGNORING: &str = "options.refuse_explicit_user_to_user = false";

/// The values of a service in a request, and in a response (Q.763 3.60).
const NOT_ESSENTIAL: u8 = 2;
const ESSENTIAL: u8 = 3;
const NOT_PROVIDED: u8 = 1;

/// An IAM with this explicit request. One for service 1 brings its first data along.
fn request(service: Indicator) -> Isup {
    let is_service_1 = service.0.mask == uus::SERVICE_1.mask;
    iam().with([uus::REQUEST, service]).with(is_service_1.then_some(USER_DATA))
}

#[track_caller]
fn not_provided(service: Field) {
    let mut t = Ladder::new("");
    t.dial_from_isup(request(service.is(NOT_ESSENTIAL))).lacks("User-to-User");
    let only_this = ACM.with([uus::RESPONSE, service.is(NOT_PROVIDED)]);
    t.ring_from_sip().has((USER_TO_USER_INDICATORS, only_this.octets(USER_TO_USER_INDICATORS)));
    t.hear_ringing_and_talk();
}

#[track_caller]
fn released(service: Field) {
    let mut t = Ladder::new("");
    t.send(request(service.is(ESSENTIAL)));
    let rel = t.expect_release();
    assert_eq!(rel.has(cause(29)).octets(CAUSE_INDICATORS)[2..], [0x2a]);
    t.finish();
}

#[track_caller]
fn ignored(service: Indicator) {
    let mut t = Ladder::new(IGNORING);
    t.dial_from_isup(request(service)).lacks("User-to-User");
    t.ring_from_sip().lacks(USER_TO_USER_INDICATORS);
    t.media().is_ringing();
    t.answer_from_sip().lacks(USER_TO_USER_INDICATORS);
    t.talk_and_clear();
}

// Reading: TP610016 has the opposite outcome under the same selection; this one has the service off.
#[test]
fn tp610001_implicit_request_discarded() {
    let mut t = Ladder::new("options.user_to_user = false");
    t.dial_from_isup(iam().with(USER_DATA)).lacks("User-to-User");
    t.ring_from_sip().has([uus::RESPONSE, uus::DISCARDED_BY_NETWORK, uus::SERVICE_1.is(0)]);
    t.answer_from_sip().lacks(USER_TO_USER_INDICATORS);
    t.talk_and_clear();
}

#[test]
fn tp610002_service_1_not_essential_not_provided() {
    not_provided(uus::SERVICE_1);
}

#[test]
fn tp610003_service_1_essential_released() {
    released(uus::SERVICE_1);
}

#[test]
fn tp610004_service_2_not_essential_not_provided() {
    not_provided(uus::SERVICE_2);
}

#[test]
fn tp610005_service_2_essential_released() {
    released(uus::SERVICE_2);
}

#[test]
fn tp610006_service_3_not_essential_not_provided() {
    not_provided(uus::SERVICE_3);
}

#[test]
fn tp610007_service_3_essential_released() {
    released(uus::SERVICE_3);
}

#[test]
fn tp610008_far_gets_frj() {
    let mut t = talking_from_isup("");
    t.send(service_3_request());
    t.expect_service_3_rejection();
    t.talk_and_clear();
}

#[test]
fn tp610009_service_1_not_essential_ignored() {
    ignored(uus::SERVICE_1.is(NOT_ESSENTIAL));
}

#[test]
fn tp610010_service_1_essential_ignored() {
    ignored(uus::SERVICE_1.is(ESSENTIAL));
}

#[test]
fn tp610011_service_2_not_essential_ignored() {
    ignored(uus::SERVICE_2.is(NOT_ESSENTIAL));
}

#[test]
fn tp610012_service_2_essential_ignored() {
    ignored(uus::SERVICE_2.is(ESSENTIAL));
}

#[test]
fn tp610013_service_3_not_essential_ignored() {
    ignored(uus::SERVICE_3.is(NOT_ESSENTIAL));
}

#[test]
fn tp610014_service_3_essential_ignored() {
    ignored(uus::SERVICE_3.is(ESSENTIAL));
}

#[test]
fn tp610015_far_unanswered() {
    let mut t = talking_from_isup(IGNORING);
    t.send(service_3_request());
    t.talk_and_clear();
}

#[test]
fn tp610016_information_in_iam_gives_header() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(USER_DATA)).has(user_to_user(USER_DATA_HEX));
    t.ring_from_sip().lacks(USER_TO_USER_INDICATORS);
    t.hear_ringing_and_talk();
}

#[test]
fn tp610017_header_in_180_gives_information_in_acm() {
    for request in [None, Some(USER_DATA)] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam().with(request));
        t.send(response(180).with(user_to_user("0441")));
        t.expect(ACM).has((USER_TO_USER_INFORMATION, [4, 0x41]));
        t.media().is_ringing();
        t.answer_from_sip().lacks(USER_TO_USER_INFORMATION);
        t.talk_and_clear();
    }
}

#[test]
fn tp610018_header_in_200_gives_information_in_anm() {
    for request in [None, Some(USER_DATA)] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam().with(request));
        t.ring_from_sip();
        t.media().is_ringing();
        t.send(response(200).with(user_to_user("0442")));
        t.expect(ACK);
        t.expect(ANM).has((USER_TO_USER_INFORMATION, [4, 0x42]));
        t.talk_and_clear();
    }
}

#[test]
fn tp610019_header_in_bye_gives_information_in_rel() {
    for request in [None, Some(USER_DATA)] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam().with(request));
        t.ring_from_sip();
        t.media().is_ringing();
        t.answer_from_sip();
        t.send(BYE.with(user_to_user("0443")));
        t.expect(ok(BYE));
        t.expect_release().has((USER_TO_USER_INFORMATION, [4, 0x43]));
        t.finish();
    }
}

#[test]
fn a_cancel_carries_no_user_data() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(USER_DATA));
    t.ring_from_sip();
    t.send(REL.with(USER_DATA));
    t.expect(RLC);
    t.expect_cancel().lacks("User-to-User");
    t.finish();
}
