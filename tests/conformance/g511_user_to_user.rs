//! Clause 6.3.1.11: user-to-user signalling, in a call from SIP.

use crate::harness::*;
use crate::mid_call::*;

/// The IAM for an INVITE with this User-to-User header.
#[track_caller]
fn iam_for(configuration: &str, header: &str) -> Isup {
    let mut t = Ladder::new(configuration);
    let iam = t.dial_from_sip(invite().with(("User-to-User", header)));
    t.ring_from_isup();
    t.answer_from_isup();
    t.talk_and_clear();
    iam
}

#[test]
fn tp511001_far_gets_frj() {
    let mut t = talking_from_sip("");
    t.send(service_3_request());
    t.expect_service_3_rejection();
    t.talk_and_clear();
}

#[test]
fn tp511002_far_unanswered() {
    let mut t = talking_from_sip("options.refuse_explicit_user_to_user = false");
    t.send(service_3_request());
    t.talk_and_clear();
}

#[test]
fn tp511003_header_gives_information_in_iam() {
    iam_for("", &user_to_user(USER_DATA_HEX).1).has(USER_DATA).lacks(USER_TO_USER_INDICATORS);
}

#[test]
fn tp511004_information_in_acm_anm_and_rel_gives_header() {
    for request in [None, Some(user_to_user("04"))] {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite().with(request));
        t.send(acm_free().with((USER_TO_USER_INFORMATION, [4, 0x41])));
        t.expect(180).has(user_to_user("0441"));
        t.media().is_backward();
        t.send(ANM.with((USER_TO_USER_INFORMATION, [4, 0x42])));
        t.expect_answer().has(user_to_user("0442"));
        t.send(REL.with(USER_DATA));
        t.expect(RLC);
        t.expect_bye().has(user_to_user(USER_DATA_HEX));
        t.finish();
    }
}

#[test]
fn information_in_an_early_acm_and_in_a_refusal_is_passed_on() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(user_to_user("04")));
    t.send(ACM.with(USER_DATA));
    t.expect(183).has(user_to_user(USER_DATA_HEX));
    t.send(REL.with(cause(17)).with(USER_DATA));
    t.expect(RLC);
    t.expect_refusal(486).has(user_to_user(USER_DATA_HEX));
    t.finish();
}

#[test]
fn every_form_of_the_isdn_package_is_read() {
    for header in [
        "0448656c6c6f",
        "\"0448656C6C6F\";encoding=HEX",
        "0448656C6C6F;purpose=isdn-interwork",
        "ff;purpose=other, 0448656C6C6F",
    ] {
        iam_for("", header).has(USER_DATA);
    }
}

#[test]
fn other_and_faulty_data_is_discarded() {
    for header in [
        "04;purpose=other",
        "04;content=other",
        "04;encoding=base64",
        "044",
        "0g",
        "+4",
        "\"\"",
        "0441, 0442",
    ] {
        iam_for("", header).lacks(USER_TO_USER_INFORMATION);
    }
    iam_for("options.user_to_user = false", "0441").lacks(USER_TO_USER_INFORMATION);
}
