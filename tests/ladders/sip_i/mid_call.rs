//! Messages and services that pass between the two exchanges.

use super::*;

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
