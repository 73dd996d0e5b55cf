//! ISUP in SIP bodies: SIP-I and SIP-T (RFC 3204, RFC 3372, RFC 3398).

mod common;
mod harness;

use harness::*;
use mgcf::event::BodyFault;
use mgcf::{Config, Input, Mgcf, Output, Time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SIP_I: &str = "options.encapsulation = 'sip_i'";
const SIP_T: &str = "options.encapsulation = 'sip_t'";
const ISUP_TYPE: &str = "application/ISUP;version=itu-t92+";
const UNKNOWN: Parameter = Parameter(0xf3);

fn part(message: impl Into<Isup>) -> Body {
    body(ISUP_TYPE, &message.into().encode()[2..])
}

fn position(octets: &[u8], wanted: &[u8]) -> Option<usize> {
    octets.windows(wanted.len()).position(|window| window == wanted)
}

/// The ISUP message in the last part of a message's body.
fn carried(message: &Sip) -> Option<Isup> {
    let rest = &message.octets[position(&message.octets, ISUP_TYPE.as_bytes())?..];
    let mut octets = &rest[position(rest, b"\r\n\r\n")? + 4..];
    if let Some(boundary) = parameter(message.header("Content-Type"), "boundary") {
        octets = &octets[..position(octets, format!("\r\n--{boundary}").as_bytes())?];
    }
    Isup::decode(&[&[0, 0], octets].concat())
}

fn sorted(message: impl Into<Isup>) -> Isup {
    let mut message = Isup { cic: 0, ..message.into() };
    message.parameters.sort_by_key(|(name, _)| name.0);
    message
}

#[track_caller]
fn assert_same(actual: Isup, expected: impl Into<Isup>) {
    let expected = sorted(expected);
    assert_eq!((actual.kind, sorted(actual)), (expected.kind, expected));
}

#[track_caller]
fn assert_carries(message: &Sip, expected: impl Into<Isup>) {
    assert_same(carried(message).expect("an ISUP body"), expected);
}

#[track_caller]
fn assert_ignored(t: &Ladder, expected: BodyFault) {
    t.has_event(|event| matches!(event, Event::Call { fault, .. } if *fault == CallFault::IsupBody(expected)));
}

fn rel(location: u8, cause: u8) -> Isup {
    REL.with((CAUSE_INDICATORS, [0x80 | location, 0x80 | cause]))
}

fn national(message: impl Into<Isup>) -> Isup {
    message.into().with((UNKNOWN, [0, 13, 10, 0]))
}

/// An INVITE whose headers name the parties of `iam()`.
fn invite_with(template: Body) -> Draft {
    let caller = format!("<sip:{CALLING_E164}@ims.example;user=phone>");
    let from = ("From", caller.clone());
    invite().with(from).with(("P-Asserted-Identity", caller)).with(template)
}

fn answered(configuration: &str) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.answered_call_from_isup();
    t
}

/// Sends an INFO, and takes its 200.
fn inform(t: &mut Ladder, message: impl Into<Isup>) {
    t.send(INFO.with(part(message)));
    t.expect(ok(INFO));
}

#[test]
fn a_call_from_isup_carries_each_message_whole() {
    let mut t = Ladder::new(SIP_I);
    let invite = t.dial_from_isup(national(iam()));
    assert_carries(&invite, national(iam()));
    assert!(invite.text().contains("signal;handling=required"));
    assert!(invite.values("Accept").contains(&"application/isup"));
    for (status, message) in [(183, ACM), (183, CPG), (200, ANM)] {
        t.send(response(status).with(part(national(message))));
        assert_same(t.expect(message), national(message));
    }
    t.expect(ACK);
    t.send(BYE.with(part(national(rel(4, 31)))));
    assert_carries(&t.expect(ok(BYE)), RLC);
    assert_same(t.expect_release(), national(rel(4, 31)));
    let received = t.record().received_cause.expect("a cause");
    assert_eq!((t.record().cause.value(), received.location.map(|it| it.value())), (31, Some(4)));
    t.finish();
}

#[test]
fn a_call_from_sip_carries_each_message_whole() {
    let mut t = Ladder::new(SIP_I);
    assert_same(t.dial_from_sip(invite_with(part(national(iam())))), national(iam()));
    for (message, status) in [
        (Isup::from(ACM), 183),
        (CPG.into(), 183),
        (CPG.with(event::ALERTING), 180),
        (ANM.into(), 200),
    ] {
        let message = national(message);
        t.send(message.clone());
        assert_carries(&t.expect(status), message);
    }
    t.send(ACK);
    t.send(national(rel(0, 16)).with((AUTOMATIC_CONGESTION_LEVEL, [1])));
    t.expect(RLC);
    assert_carries(&t.expect_bye(), national(rel(0, 16)));
    t.finish();
}

#[test]
fn the_iam_has_all_digits_and_no_continuity_check_and_a_cancel_has_no_body() {
    let mut t = Ladder::new(SIP_I);
    t.send(iam().with(called(NATIONAL, "3012")).with((NATURE_OF_CONNECTION, [0x08])));
    t.send(SAM.with(subsequent("3456F")));
    assert_carries(&t.expect(INVITE), iam());
    t.send(100);
    assert_eq!(t.cancel_from_isup().body, "");
    t.finish();
}

#[test]
fn circuit_matters_are_never_taken_from_a_body() {
    let mut t = Ladder::new(SIP_I);
    let template =
        iam().with((NATURE_OF_CONNECTION, [0x14])).with((OPTIONAL_FORWARD_CALL_INDICATORS, [0x84]));
    let sent = t.dial_from_sip(invite_with(part(template)));
    sent.has((NATURE_OF_CONNECTION, [0x10])).has((OPTIONAL_FORWARD_CALL_INDICATORS, [0x80]));
    t.ring_from_isup();
    t.answer_from_isup();
    for kind in [RSC, BLO, COT, SGM, REL, ANM] {
        inform(&mut t, kind);
    }
    assert_ignored(&t, BodyFault::WrongType);
    t.send(BYE);
    assert_eq!(t.expect(ok(BYE)).body, "");
    t.expect_release();
    t.finish();
}

#[test]
fn headers_win_and_a_restriction_from_either_side_holds() {
    let other = calling(NATIONAL, "89111222").screening(NETWORK_PROVIDED);
    for (template, privacy, presentation) in [
        (other.clone().allowed(), "none", ALLOWED),
        (other.clone().allowed(), "id", RESTRICTED),
        (other.restricted(), "none", RESTRICTED),
        (calling(NATIONAL, CALLING).allowed(), "id", RESTRICTED),
        (calling(NATIONAL, CALLING).restricted(), "none", RESTRICTED),
    ] {
        let mut t = Ladder::new(SIP_I);
        let template = national(iam()).with(called(NATIONAL, "69555000F")).with(template);
        let sent = t.dial_from_sip(invite_with(part(template)).with(("Privacy", privacy)));
        sent.has(called(NATIONAL, "30123456F")).has((UNKNOWN, [0, 13, 10, 0]));
        sent.has(calling(NATIONAL, CALLING).presentation(presentation));
        if sent.find(GENERIC_NUMBER).is_some() {
            sent.has(additional_calling(NATIONAL, CALLING).presentation(presentation));
        }
        t.cancel_from_sip();
        assert_eq!(t.record().calling_withheld, presentation == RESTRICTED);
        t.finish();
    }
}

#[test]
fn user_data_in_a_header_replaces_that_of_the_template() {
    let mut t = Ladder::new(SIP_I);
    let template = iam().with((USER_TO_USER_INFORMATION, [4, 0x41]));
    let invite = invite_with(part(template)).with(("User-to-User", "0442;encoding=hex"));
    t.dial_from_sip(invite).has((USER_TO_USER_INFORMATION, [4, 0x42]));
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn privacy_in_a_response_restricts_the_redirection_number_of_its_template() {
    for (privacy, presentation) in [("none", ALLOWED), ("id", RESTRICTED)] {
        let mut t = Ladder::new(SIP_I);
        t.dial_from_isup(iam());
        let template = acm_free()
            .with(number(REDIRECTION_NUMBER, NATIONAL, "89555777"))
            .with((REDIRECTION_NUMBER_RESTRICTION, [ALLOWED]));
        t.send(response(180).with(part(template)).with(("Privacy", privacy)));
        t.expect(ACM).has((REDIRECTION_NUMBER_RESTRICTION, [presentation]));
        t.answer_from_sip();
        t.clear_from_isup();
        t.finish();
    }
}

#[test]
fn a_body_that_has_no_place_in_its_message_does_not_reach_the_exchange() {
    let mut t = Ladder::new(SIP_I);
    t.dial_from_isup(iam());
    t.send(response(183).with(part(ANM)));
    t.send(response(183).with(part(rel(4, 17))));
    // A forward transfer goes only from the caller's side.
    t.send(response(183).with(part(FOT)));
    assert_ignored(&t, BodyFault::WrongType);
    t.send(200);
    t.expect(ACK);
    t.expect(CON);
    for message in [Isup::from(ANM), RSC.into(), rel(4, 17), FOT.into()] {
        inform(&mut t, message);
    }
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_cpg_template_becomes_the_acm_that_the_exchange_awaits() {
    let mut t = Ladder::new(SIP_I);
    t.dial_from_isup(iam());
    t.send(response(180).with(part(national(CPG.with(event::ALERTING)))));
    t.expect(ACM).has(bci::SUBSCRIBER_FREE).has((UNKNOWN, [0, 13, 10, 0]));
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_template_takes_the_type_that_the_exchange_awaits() {
    let mut t = Ladder::new(SIP_I);
    t.dial_from_isup(iam());
    t.send(100);
    t.expire(timer::TIW2);
    t.expect(ACM);
    t.send(response(180).with(part(national(acm_free()))));
    t.expect(CPG).has(event::ALERTING).has((UNKNOWN, [0, 13, 10, 0]));
    let answer = CON.with(connected(NATIONAL, CALLED).allowed());
    t.send(response(200).with(part(answer)).with(("Privacy", "id")));
    t.expect(ACK);
    t.expect(ANM).has(connected(NATIONAL, CALLED).restricted());
    t.clear_from_sip();
    t.finish();
}

#[test]
fn the_cause_in_a_body_outranks_the_status_but_not_a_reason() {
    for (header, indicators) in
        [(None, [0x84, 0xa2]), (Some(reason(34)), [0x84, 0xa2]), (Some(reason(21)), [0x8a, 0x95])]
    {
        let mut t = Ladder::new(SIP_I);
        t.dial_from_isup(iam());
        t.send(response(486).with(part(rel(4, 34))).with(header));
        t.expect(ACK);
        t.expect_release().has((CAUSE_INDICATORS, indicators));
        t.finish();
    }
}

#[test]
fn a_refusal_of_our_own_carries_a_rel() {
    let mut t = Ladder::new(SIP_I);
    t.send(invite_with(part(iam())).dialling("+491"));
    assert_carries(&t.expect_refusal(484), rel(10, 28));
    t.finish();
}

#[test]
fn a_template_that_is_of_no_use_is_ignored_with_an_event() {
    let untrusted = "[[peer]]\ntrusted = false";
    let ansi = body("application/ISUP;version=x;base=ansi00", &national(iam()).encode()[2..]);
    for (configuration, template, fault) in [
        (SIP_I, part(national(ANM)), BodyFault::WrongType),
        (SIP_I, body(ISUP_TYPE, [1, 0, 0]), BodyFault::Malformed),
        (
            SIP_I,
            body(ISUP_TYPE, [national(iam()).encode().split_off(2), vec![0; 5000]].concat()),
            BodyFault::Malformed,
        ),
        (SIP_I, ansi, BodyFault::OtherVariant),
        (untrusted, part(national(iam())), BodyFault::NotConfigured),
    ] {
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite_with(template)).has(called(NATIONAL, "30123456F")).lacks(UNKNOWN);
        assert_ignored(&t, fault);
        assert_eq!(carried(&t.ring_from_isup()).is_some(), configuration == SIP_I);
        t.cancel_from_sip();
        t.finish();
    }
}

#[test]
fn encapsulation_for_an_untrusted_peer_or_a_trunk_is_refused_by_key() {
    for (text, key) in [
        (format!("[[peer]]\n{SIP_I}"), "peer[0].options.encapsulation"),
        (format!("{SIP_T}\n[[peer]]"), "peer[0].options.encapsulation"),
        (format!("[[trunk]]\n{SIP_I}"), "trunk[0].options.encapsulation"),
    ] {
        let config: Config = toml::from_str(&text).expect("a configuration");
        assert_eq!(config.check().expect_err(&text).key(), key);
    }
}

#[test]
fn mid_call_messages_pass_in_info_and_get_no_answer_from_us() {
    let mut t = answered(SIP_I);
    let usr = USR.with((USER_TO_USER_INFORMATION, b"\0\r\n--x\r\n"));
    let (hold, retrieval) = (notification::REMOTE_HOLD, notification::REMOTE_RETRIEVAL);
    let far = FAR.with((FACILITY_INDICATOR, [2]));
    let lop = LOP.with(loop_prevention::REQUEST);
    for message in
        [SUS.into(), RES.into(), usr, national(FAC), far, lop, CPG.with(hold), CPG.with(retrieval)]
    {
        t.send(message.clone());
        assert_carries(&t.expect(INFO), message.clone());
        t.send(ok(INFO));
        inform(&mut t, message.clone());
        assert_same(t.expect(message.kind), message);
    }
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_hold_by_sdp_and_cpg_reaches_the_exchange_once() {
    let mut t = answered(SIP_I);
    let hold = CPG.with(notification::REMOTE_HOLD);
    t.send(INVITE.with(reoffer().line("a=sendonly")).with(part(hold)));
    t.expect(200);
    t.expect(CPG).has(notification::REMOTE_HOLD);
    t.send(ACK);
    t.send(INVITE.with(reoffer().line("a=sendrecv")));
    t.expect(200);
    t.expect(CPG).has(notification::REMOTE_RETRIEVAL);
    t.send(ACK);
    inform(&mut t, CPG.with(notification::REMOTE_RETRIEVAL));
    t.clear_from_sip();
    t.finish();
}

#[test]
fn an_idr_before_the_acm_goes_in_a_183() {
    let (idr, irs) = (IDR.with(mcid_request::REQUESTED), IRS.with(mcid_response::INCLUDED));
    let mut t = Ladder::new(SIP_I);
    t.dial_from_sip(invite_with(part(iam())));
    t.send(idr.clone());
    assert_carries(&t.expect(183), idr.clone());
    inform(&mut t, irs.clone());
    assert_same(t.expect(IRS), irs.clone());
    t.cancel_from_sip();

    t.call(1).dial_from_isup(iam());
    t.send(response(183).with(part(idr.clone())));
    assert_same(t.expect(IDR), idr);
    t.send(irs.clone());
    assert_carries(&t.expect(INFO), irs);
    t.send(ok(INFO));
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn a_closed_user_group_and_essential_user_signalling_are_left_to_the_far_end() {
    let confined = iam()
        .with((OPTIONAL_FORWARD_CALL_INDICATORS, [3]))
        .with((CUG_INTERLOCK_CODE, [0x04, 0x90, 0, 7]));
    for message in [confined, iam().with((USER_TO_USER_INDICATORS, [0x06]))] {
        let mut t = Ladder::new(SIP_T);
        let invite = t.dial_from_isup(message.clone());
        assert_carries(&invite, message);
        assert!(invite.text().contains("signal;handling=required"));
        t.ring_from_sip().lacks(USER_TO_USER_INDICATORS);
        t.cancel_from_isup();
        t.finish();
    }
}

#[test]
fn sip_t_sends_a_phone_no_more_isup() {
    let mut t = Ladder::new(SIP_T);
    assert!(t.dial_from_isup(iam()).text().contains("signal;handling=optional"));
    t.ring_from_sip();
    t.answer_from_sip();
    assert_eq!(t.clear_from_isup().body, "");
    t.call(1).dial_from_sip(invite());
    assert_eq!(carried(&t.ring_from_isup()), None);
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn the_compatibility_procedure_follows_the_peer() {
    let mixed = format!(
        "[[peer]]\n[[peer]]\naddress = '127.0.0.2:5060'\nprefixes = ['+33']\ntrusted = true\n{SIP_I}"
    );
    let instructed =
        |octet: u8| national(iam()).with((PARAMETER_COMPATIBILITY, [UNKNOWN.0, octet]));
    let refusal = (CAUSE_INDICATORS, [0x8a, 0x80 | 99, UNKNOWN.0]);
    // Pass on, or else release: only the peer without ISUP releases.
    let mut t = Ladder::new(&mixed);
    t.send(instructed(0x81));
    t.expect_release().has(refusal);
    let abroad = instructed(0x81).with(called(INTERNATIONAL, "331234567F"));
    assert_carries(&t.call(1).dial_from_isup(abroad.clone()), abroad);
    t.ring_from_sip();
    t.cancel_from_isup();
    // No instructions: the peer without ISUP discards, and says so.
    t.call(2).send(national(iam()));
    t.expect(CFN).has(refusal);
    assert_eq!(carried(&t.expect(INVITE)), None);
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();

    // Discard the parameter, even in transit.
    let mut t = Ladder::new(SIP_I);
    assert_carries(&t.dial_from_isup(instructed(0x91)), instructed(0x91).without(UNKNOWN));
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn a_message_of_unknown_type_passes_both_ways() {
    let message = Isup::from(MessageType(0xd3)).with((UNKNOWN, [1]));
    let mut t = answered(SIP_I);
    t.send(message.clone());
    assert_carries(&t.expect(INFO), message.clone());
    t.send(ok(INFO));
    inform(&mut t, message.clone());
    assert_same(t.expect(message.kind), message);
    t.clear_from_sip();
    t.finish();
}

#[test]
fn an_announcement_in_a_template_takes_the_place_of_the_ringing_tone() {
    let mut t = Ladder::new(SIP_I);
    t.dial_from_isup(iam());
    t.send(response(180).with(answer()).with(part(acm_free())));
    t.expect(ACM);
    t.media().is_ringing();
    t.send(response(183).with(part(CPG.with(event::IN_BAND))));
    t.expect(CPG).has(event::IN_BAND);
    t.media().passes_early_media();
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn an_ansi_iam_travels_in_its_own_variant() {
    let configuration =
        format!("numbering.country_code = '1'\n{SIP_I}\n[[trunk]]\nvariant = 'ansi'");
    // Speech, to 212 555 0100, with originating line information 27.
    let iam = b"\x01\x00\x01\x00\x60\x01\x0a\x03\x06\x0d\x03\x80\x90\xa2\
        \x07\x03\x10\x12\x52\x55\x10\x00\xea\x01\x1b\x00";
    let invite = pass(&configuration, Input::isup(TrunkId::FIRST, iam[..].into()));
    assert!(position(&invite, b"version=ansi00").and(position(&invite, &iam[2..])).is_some());
    assert_eq!(pass(&configuration, from_peer(invite)), iam);
}

/// Gives a new gateway one input, and returns its first INVITE or ISUP message.
fn pass(configuration: &str, input: Input) -> Vec<u8> {
    let config = toml::from_str(configuration).expect("a configuration");
    let mut mgcf = Mgcf::new(config, [1; 32]).expect("a valid configuration");
    mgcf.handle(Time::ZERO, input);
    let sent = std::iter::from_fn(|| mgcf.poll_output()).find_map(|output| match output {
        Output::Sip { message, .. } if message.starts_with(b"INVITE") => Some(message),
        Output::Isup { message, .. } => Some(message),
        _ => None,
    });
    sent.expect("an INVITE or an IAM").to_vec()
}

fn from_peer(message: Vec<u8>) -> Input {
    let from = "127.0.0.1:5070".parse().expect("an address");
    Input::sip(from, Transport::Udp, message.into())
}

fn iam_for(configuration: &str, invite: Vec<u8>) -> Isup {
    Isup::decode(&pass(configuration, from_peer(invite))).expect("a well-formed IAM")
}

#[test]
fn the_iams_of_real_equipment_are_templates() {
    for name in ["sipi-invite-iam.sip", "sipi-alcatel-mgc8-invite-iam.sip"] {
        let Some(path) = common::shared(&format!("data/sip/{name}")) else { return };
        let invite = std::fs::read(path).expect("a message");
        iam_for(&format!("numbering.country_code = '33'\n{SIP_I}"), invite)
            .has((FORWARD_CALL_INDICATORS, [0x20, 0x01]))
            .has(tmr::SPEECH)
            .has((Parameter(0x3f), [0x83, 0x13, 0x16, 0x44, 0x07, 0x08, 0x01]))
            .has(calling(INTERNATIONAL, "33707690265").allowed());
    }
}

fn any_contents() -> impl Strategy<Value = Vec<u8>> {
    let awkward: Vec<&[u8]> = vec![b"\0", b"\r\n", b"\r\n\r\n", b"\r\n--boundary-00000000--\r\n"];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 0..20),
        prop::sample::select(awkward).prop_map(<[u8]>::to_vec),
    ]
}

fn any_party(name: Parameter) -> impl Strategy<Value = Number> {
    (prop::sample::select(vec![NATIONAL, INTERNATIONAL]), "[1-9][0-9]{5,10}", 0..2u8)
        .prop_map(move |(nature, digits, shown)| number(name, nature, &digits).presentation(shown))
}

prop_compose! {
    fn any_iam()(
        nature in prop::sample::select(vec![SUBSCRIBER, UNKNOWN_NATURE, NATIONAL, INTERNATIONAL]),
        digits in "[2-9][0-9]{4,10}F",
        indicators in any::<[u8; 4]>(),
        medium in prop::sample::select(vec![0u8, 2, 3]),
        caller in prop::option::of((any_party(CALLING_PARTY_NUMBER), 0..4u8)),
        additional in prop::option::of(("[1-9][0-9]{7}", 0..2u8)),
        diverted in prop::option::of((any_party(REDIRECTING_NUMBER), any_party(ORIGINAL_CALLED_NUMBER))),
        unknown in prop::collection::vec((0xd0..=0xffu8, any_contents()), 1..5),
    ) -> Isup {
        let mut iam = IAM
            .with(called(nature, &digits))
            .with((NATURE_OF_CONNECTION, [indicators[0] & 0xf3]))
            .with((FORWARD_CALL_INDICATORS, [indicators[1], indicators[2]]))
            .with((CALLING_PARTYS_CATEGORY, [indicators[3] % 20]))
            .with((TMR, [medium]))
            .with(caller.map(|(number, screening)| number.screening(screening)))
            .with(additional.map(|(digits, shown)| additional_calling(NATIONAL, &digits).presentation(shown)));
        if let Some((last, first)) = diverted {
            iam = iam.with(last).with(first).with((REDIRECTION_INFORMATION, [0x13, 0x32]));
        }
        iam.parameters.extend(unknown.into_iter().map(|(code, octets)| (Parameter(code), octets)));
        iam
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 512,
        rng_seed: RngSeed::Fixed(3204),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_iam_comes_through_two_gateways_with_the_same_parameters(iam in any_iam()) {
        let message = Isup { cic: 1, ..iam.clone() }.encode().into();
        let invite = pass(SIP_I, Input::isup(TrunkId::FIRST, message));
        prop_assert_eq!(sorted(iam_for(SIP_I, invite)), sorted(iam));
    }
}
