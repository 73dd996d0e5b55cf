//! The basic call in both directions.

use mgcf::{Config, Mgcf};

use super::*;

#[test]
fn a_call_from_sip() {
    let mut t = ladder("");
    let iam = t.dial_from_sip(ansi_invite().with(("From", "<tel:+13125550199>")));
    #[rustfmt::skip]
    let expected = [
        0x01, 0x00, 0x01, 0x11, 0x48, 0x00, 0x0a, 0x03, 0x06, 0x0d,
        0x03, 0x90, 0x90, 0xa2,                                 // 3.1 kHz audio, µ-law
        0x07, 0x03, 0x10, 0x12, 0x52, 0x55, 0x10, 0x32,         // no end of pulsing, no INN
        0x0a, 0x07, 0x03, 0x13, 0x13, 0x52, 0x55, 0x10, 0x99,
        0x3d, 0x01, 0x17,                                       // 70 / 3 hops
        0x00,
    ];
    assert_eq!(iam.encode_as(mgcf::isup::Variant::Ansi), expected);
    t.send(EXM);
    t.ring_from_isup();
    t.answer_from_isup().has_sdp("m=audio * RTP/AVP 0");
    t.clear_from_sip().has((CAUSE_INDICATORS, [0x8a, 0x90]));
    t.finish();
}

#[test]
fn an_anm_may_come_without_an_acm() {
    let mut t = ladder("");
    t.dial_from_sip(ansi_invite());
    t.answer_from_isup();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_call_from_isup_is_complete_at_once() {
    let mut t = ladder("");
    let invite = t.dial_from_isup(ansi_iam());
    invite.calls("+12125550123").has_sdp("m=audio * RTP/AVP 0 8*");
    t.ring_from_sip();
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn an_answer_without_an_acm_is_an_anm() {
    let mut t = ladder("");
    t.dial_from_isup(ansi_iam());
    t.answer_from_sip().lacks(CONNECTED_NUMBER).lacks(PARAMETER_COMPATIBILITY);
    t.clear_from_sip();
    t.finish();
}

#[test]
fn the_bearer_is_in_the_user_service_information() {
    let digital = ansi_iam().with((USI, [0x88, 0x90]));
    invite_for("", digital).has_sdp("a=rtpmap:* CLEARMODE/8000");
    let clearmode = INVITE.with(audio("97").line("a=rtpmap:97 CLEARMODE/8000"));
    iam_for("", clearmode).has((USI, [0x88, 0x90])).lacks(TMR);
    iam_for("", ansi_invite()).has((USI, AUDIO)).lacks(TMR);
    iam_for("options.law = 'a'", ansi_invite()).has((USI, [0x90, 0x90, 0xa3]));

    let mut t = ladder("");
    let rate_384k = [0x88, 0x93];
    t.send(ansi_iam().with((USI, rate_384k)));
    t.expect_release().has(cause(65));
    t.finish();
}

#[test]
fn hold_travels_in_the_notification_indicator() {
    let remote_hold = (NOTIFICATION_INDICATOR, [0xf9]);
    let mut t = ladder("");
    t.dial_from_sip(ansi_invite());
    t.answer_from_isup();
    t.send(UPDATE.with(reoffer().line("a=sendonly")));
    t.expect(ok(UPDATE));
    t.expect(CPG).has(remote_hold).lacks(GENERIC_NOTIFICATION);
    t.clear_from_isup();

    t.call(1).dial_from_sip(ansi_invite());
    t.answer_from_isup();
    t.send(CPG.with(remote_hold));
    t.expect(INVITE).has_direction("sendonly");
    t.send(200);
    t.expect(ACK);
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_short_code_is_a_subscriber_number() {
    iam_for("", ansi_invite().dialling("911")).has((CALLED_PARTY_NUMBER, [0x81, 0x10, 0x19, 0x01]));
}

#[test]
fn causes_in_ansi_coding_have_their_own_meaning() {
    // Octet 1: 0x84 is ITU-T's coding, 0xc4 is ANSI's.
    for (coding, value, status, reason) in [
        (0x84, 27, 502, 27),
        (0xc4, 27, 404, 1),
        (0xc4, 26, 404, 1),
        (0xc4, 23, 404, 1),
        (0xc4, 24, 480, 31),
        (0xc4, 17, 486, 17),
    ] {
        let mut t = ladder("");
        t.dial_from_sip(ansi_invite());
        t.send(REL.with((CAUSE_INDICATORS, [coding, 0x80 | value])));
        t.expect(RLC);
        t.expect_refusal(status).has_cause(reason);
        t.finish();
    }
}

#[test]
fn a_routing_loop_is_reported_in_ansi_coding() {
    let mut t = ladder("");
    t.send(ansi_iam().with((HOP_COUNTER, [0])));
    t.expect_release().has((CAUSE_INDICATORS, [0xca, 0x99]));
    t.finish();
}

#[test]
fn what_only_the_other_variant_has_is_unknown() {
    let mut t = ladder("");
    t.send(ansi_iam().with((LOCATION_NUMBER, [0x03, 0x13, 0x21])));
    t.expect(CFN).has((CAUSE_INDICATORS, [0x8a, 0xe3, 0x3f]));
    t.expect(INVITE);
    t.send(SAM.with(subsequent("4")));
    t.expect(CFN).has((CAUSE_INDICATORS, [0x8a, 0xe1, 0x02]));
    t.ring_from_sip();
    // An RLC has no room to complain.
    t.send(REL.with((ACCESS_DELIVERY_INFORMATION, [0])));
    t.expect(RLC);
    t.expect_cancel();
    t.finish();

    let mut t = Ladder::new("");
    t.send(iam().with((CHARGE_NUMBER, [0x03, 0x10, 0x21])));
    t.expect(CFN).has((CAUSE_INDICATORS, [0x8a, 0xe3, 0xeb]));
    t.expect(INVITE).lacks("P-Charge-Info");
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn each_trunk_has_its_own_variant() {
    let mut t = ladder("prefixes = ['+1']\n[[trunk]]\nprefixes = ['+49']");
    t.dial_from_sip(ansi_invite()).has((USI, AUDIO)).lacks(TMR);
    t.cancel_from_sip();
    t.call(1).dial_from_sip(invite()).has(tmr::AUDIO).has(called(INTERNATIONAL, "4930123456F"));
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn an_option_that_the_variant_lacks_is_refused() {
    let config: Config =
        toml::from_str(&format!("{TRUNK}options.overlap_from_sip = true")).unwrap();
    let error = Mgcf::new(config, [0; 32]).expect_err("a refusal");
    assert_eq!(error.key(), "trunk[0].options.overlap_from_sip");
}
