//! Numbers as callers and exchanges write them, and the priority of a call.

use crate::harness::*;

const GERMANY: &str = "[numbering]\nnational_prefix = '0'\ninternational_prefix = '00'\n\
    short_codes = ['118']\nemergency_services = { police = '110', 'police.river' = '1101' }\n";
const UNTRUSTED: &str = "[[peer]]\ntrusted = false\n";

/// The IAM for an INVITE.
fn iam_for(configuration: &str, invite: Draft) -> Isup {
    let mut t = Ladder::new(configuration);
    let iam = t.dial_from_sip(invite);
    t.cancel_from_sip();
    t.finish();
    iam
}

/// The INVITE for an IAM, which must come at once.
fn invite_for(configuration: &str, iam: Isup) -> Sip {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam);
    t.send(100);
    t.cancel_from_isup();
    t.finish();
    invite
}

fn check_dialling(configuration: &str, rows: &[(&str, u8, &str)]) {
    for (uri, nature, digits) in rows {
        iam_for(configuration, invite().uri(uri)).has(called(*nature, &format!("{digits}F")));
    }
}

fn check_refusal(configuration: &str, uri: &str, status: u16) {
    let mut t = Ladder::new(configuration);
    t.send(invite().uri(uri));
    t.expect_refusal(status);
    t.finish();
}

#[test]
fn separators_escapes_and_a_missing_user_phone_change_nothing() {
    let uris = [
        "tel:+49-30-123.456",
        "tel:+49(30)123456",
        "sip:%2B4930123456@mgcf.example;user=phone",
        "sip:+4930123456@mgcf.example",
        "sip:+4930123456;npdi@mgcf.example",
    ];
    check_dialling("", &uris.map(|uri| (uri, NATIONAL, "30123456")));
}

#[test]
fn dialling_prefixes_give_the_nature_of_address() {
    check_dialling(
        GERMANY,
        &[
            ("sip:030123456@mgcf.example", NATIONAL, "30123456"),
            ("sip:004930123456@mgcf.example", NATIONAL, "30123456"),
            ("sip:0033123456789@mgcf.example", INTERNATIONAL, "33123456789"),
            ("sip:11833@mgcf.example", UNKNOWN_NATURE, "11833"),
        ],
    );
    for (digits, number) in [("030123456F", CALLED_E164), ("0033123456F", "+33123456")] {
        invite_for(GERMANY, iam().with(called(UNKNOWN_NATURE, digits))).calls(number);
    }
}

#[test]
fn star_and_hash_are_codes_11_and_12() {
    check_dialling("", &[("sip:*21%23@mgcf.example", UNKNOWN_NATURE, "B21C")]);
    let invite = invite_for("", iam().with(called(UNKNOWN_NATURE, "B21CF")));
    assert!(invite.uri().starts_with("sip:*21%23;phone-context=+49@"));
}

#[test]
fn what_is_no_number_is_not_found() {
    for uri in [
        "sip:abe@mgcf.example",
        "sip:mgcf.example",
        "tel:+49*30",
        "urn:service:counseling",
        "urn:service:sossy",
    ] {
        check_refusal("", uri, 404);
    }
}

#[test]
fn a_phone_context_completes_a_subscriber_number_and_nothing_else() {
    check_dialling(
        GERMANY,
        &[
            ("tel:123456;phone-context=+49-30", NATIONAL, "30123456"),
            ("sip:123456;phone-context=+4930@mgcf.example;user=phone", NATIONAL, "30123456"),
            ("tel:863-1234;phone-context=+1-914", INTERNATIONAL, "19148631234"),
            ("tel:040987654;phone-context=+4930", NATIONAL, "40987654"),
            ("tel:030123456;phone-context=ims.example", NATIONAL, "30123456"),
            ("tel:123456;phone-context=+49", UNKNOWN_NATURE, "123456"),
            ("tel:11833;phone-context=+4930", UNKNOWN_NATURE, "11833"),
            ("tel:112;phone-context=+4930", UNKNOWN_NATURE, "112"),
            ("tel:112;phone-context=+33", UNKNOWN_NATURE, "112"),
        ],
    );
    // A number dialled in France must not ring a German telephone.
    check_refusal(GERMANY, "tel:0123456789;phone-context=+33", 404);
}

#[test]
fn the_sos_urn_goes_to_the_closest_configured_service() {
    check_dialling(
        GERMANY,
        &[
            ("urn:service:sos", UNKNOWN_NATURE, "112"),
            ("URN:Service:SOS.Police", UNKNOWN_NATURE, "110"),
            ("urn:service:sos.police.municipal", UNKNOWN_NATURE, "110"),
            ("urn:service:sos.police.river", UNKNOWN_NATURE, "1101"),
            ("urn:service:sos.policeman", UNKNOWN_NATURE, "112"),
            ("urn:service:sos.fire", UNKNOWN_NATURE, "112"),
        ],
    );
    check_refusal("numbering.emergency_numbers = []", "urn:service:sos", 404);
}

#[test]
fn an_emergency_number_is_exempt_from_lengths_and_prefixes() {
    let plan = "[numbering]\nmin_digits = 6\nnational_prefix = '0'\nemergency_numbers = ['000']";
    check_dialling(plan, &[("sip:000@mgcf.example", UNKNOWN_NATURE, "000")]);
    check_refusal(plan, "sip:123@mgcf.example", 484);
    let invite = invite_for(plan, iam().with(called(UNKNOWN_NATURE, "000")));
    assert!(invite.uri().starts_with("sip:000;"));
}

#[test]
fn an_emergency_number_dialled_digit_by_digit_goes_at_once() {
    let mut t = Ladder::new("");
    t.send(iam().with(called(UNKNOWN_NATURE, "11")));
    t.send(SAM.with(subsequent("2")));
    t.expect(INVITE).has(("Priority", "emergency"));
    t.send(100);
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn a_national_number_may_begin_like_an_emergency_number() {
    let mut t = Ladder::new("numbering.country_code = '91'");
    t.send(iam().with(called(NATIONAL, "112")));
    t.send(SAM.with(subsequent("3456789F")));
    t.expect(INVITE).calls("+911123456789").lacks("Priority");
    t.send(100);
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn the_first_outgoing_rule_that_fits_applies() {
    let rules = "[[trunk]]\noutgoing = [\n\
        { nature = 'national', prefix = '30', strip = 2, set_nature = 'subscriber' },\n\
        { nature = 'national', add = '0', set_nature = 'unknown' },\n\
        { party = 'others', nature = 'national', add = '49', set_nature = 'international' }]";
    check_dialling(
        rules,
        &[
            ("tel:+4930123456", SUBSCRIBER, "123456"),
            ("tel:+4989123456", UNKNOWN_NATURE, "089123456"),
            ("tel:+3012345678", INTERNATIONAL, "3012345678"),
        ],
    );
    iam_for(rules, invite()).has(calling(INTERNATIONAL, "4940987654"));
}

#[test]
fn incoming_rules_apply_before_lengths_and_routes() {
    let rules = "numbering.max_digits = 8\n[[peer]]\ntrusted = true\nprefixes = ['+4930']\n\
        [[trunk]]\nincoming = [{ prefix = 'D123', strip = 4 },\n\
        { party = 'all', nature = 'subscriber', add = '30', set_nature = 'national' }]";
    invite_for(rules, iam().with(called(NATIONAL, "D12330123456"))).calls(CALLED_E164);
    let local = IAM.with(called(SUBSCRIBER, "123456")).with(calling(SUBSCRIBER, "777"));
    invite_for(rules, local).calls(CALLED_E164).has_user("From", "+4930777");
}

#[test]
fn mistakes_in_the_plan_are_named() {
    for (text, key) in [
        ("numbering.emergency_numbers = ['']", "numbering.emergency_numbers"),
        ("numbering.emergency_services.fire = '+1'", "numbering.emergency_services"),
        ("[[trunk]]\noutgoing = [{ add = '1F' }]", "trunk[0].outgoing"),
    ] {
        let config: mgcf::Config = toml::from_str(text).unwrap();
        assert_eq!(config.check().unwrap_err().key(), key);
    }
}

#[test]
fn only_a_trusted_peer_can_claim_priority() {
    for (header, expected) in [
        (("Priority", "emergency"), category::PRIORITY),
        (("Priority", "urgent"), category::ORDINARY),
        (("Resource-Priority", "esnet.1"), category::PRIORITY),
        (("Resource-Priority", "dsn.flash, ETS.0"), category::IEPS),
        (("Resource-Priority", "wps.3"), category::IEPS),
        (("Resource-Priority", "dsn.flash"), category::PRIORITY),
        (("Resource-Priority", "dsn.routine"), category::ORDINARY),
        (("Resource-Priority", "other.0"), category::ORDINARY),
    ] {
        iam_for("", invite().with(header)).has(expected);
        iam_for(UNTRUSTED, invite().with(header)).has(category::ORDINARY);
    }
}

#[test]
fn anyone_can_call_an_emergency_service_with_priority() {
    for uri in ["urn:service:sos", "sip:112@mgcf.example", "tel:+49112"] {
        iam_for(UNTRUSTED, invite().uri(uri)).has(category::PRIORITY);
    }
    let payphone = ("P-Asserted-Identity", "<tel:+4940987654;cpc=payphone>");
    iam_for("", invite().uri("urn:service:sos").with(payphone)).has(category::PAYPHONE);
}

#[test]
fn resource_priority_goes_only_to_a_trusted_peer() {
    for (iam, value) in [
        (iam().with(category::PRIORITY), "q735.3"),
        (iam().with(category::IEPS), "ets.4"),
        (iam().with(called(NATIONAL, "112F")), "esnet.0"),
    ] {
        invite_for("", iam.clone()).has(("Resource-Priority", value));
        invite_for(UNTRUSTED, iam).lacks("Resource-Priority");
    }
    invite_for("", iam()).lacks("Resource-Priority").lacks("Priority");
}

#[test]
fn an_iam_shows_its_priority_before_it_is_a_call() {
    use mgcf::isup::{Message, Variant};
    use mgcf::map::priority::{Priority, from_iam};
    let config = mgcf::Config::default();
    for (iam, expected) in [
        (iam(), Priority::Ordinary),
        (iam().with(category::PRIORITY), Priority::Preferred),
        (iam().with(category::IEPS), Priority::Ieps),
        (iam().with(called(UNKNOWN_NATURE, "112F")), Priority::Emergency),
    ] {
        let iam = Message::decode(iam.encode().into(), Variant::Itu).unwrap();
        assert_eq!(from_iam(&iam, &config.settings(None, None)), expected);
    }
}
