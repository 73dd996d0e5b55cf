//! Q.785.2, the ISUP supplementary services, for a gateway on the path of a call.
//!
//! Another node's job: every purpose for a local exchange that serves the user (invoking a service,
//! subscriptions, recording a malicious call, running a conference or a transfer, the barring
//! tables of a group), the international gateway's bilateral agreements, passing user-to-user
//! services 2 and 3 on to another exchange, and the TCAP groups CCBS_ASE and CCNR_ASE.
//! Groups 501 to 614 of TS 186 009-2 cover identities, subaddresses, diversion, hold and
//! conferences, and they win where the two documents differ.

use crate::harness::*;
use crate::mid_call::*;

const BOTH_SIDES: [fn(&str) -> Ladder; 2] = [talking_from_sip, talking_from_isup];

#[track_caller]
fn suspend_by_user(t: &mut Ladder) {
    t.send(SUS.with(suspend::BY_USER));
    t.accept_direction(INVITE, "sendonly");
}

#[track_caller]
fn suspend_and_resume(mut t: Ladder) {
    suspend_by_user(&mut t);
    t.wait(timer::T2 - 1);
    t.send(RES.with(suspend::BY_USER));
    t.accept_direction(INVITE, "sendrecv");
    t.wait(timer::T2);
    t.talk_and_clear();
}

#[track_caller]
fn expect_release_on_expiry(t: &mut Ladder) {
    t.expect(REL).has(cause(102));
    t.expect_bye().has_cause(102);
    t.send(RLC);
    t.finish();
}

#[test]
fn iss_v_5_2_called_party_suspends_and_resumes() {
    suspend_and_resume(talking_from_sip(""));
}

#[test]
fn iss_i_5_3_t2_releases_with_cause_102() {
    for talking in BOTH_SIDES {
        let mut t = talking("");
        suspend_by_user(&mut t);
        t.expire(timer::T2);
        expect_release_on_expiry(&mut t);
    }
}

#[test]
fn iss_v_5_4_either_side_releases_a_suspended_call() {
    let mut t = talking_from_sip("");
    suspend_by_user(&mut t);
    t.clear_and_finish();

    let mut t = talking_from_sip("");
    suspend_by_user(&mut t);
    t.clear_from_sip().has(cause(16));
    t.finish();
}

#[test]
fn iss_v_5_7_calling_party_suspends_and_resumes() {
    suspend_and_resume(talking_from_isup(""));
}

#[test]
fn iss_i_5_9_without_the_service_nobody_is_told() {
    let mut t = talking_from_isup("options.terminal_portability = false");
    t.send(SUS.with(suspend::BY_USER));
    t.send(RES.with(suspend::BY_USER));
    t.wait(timer::T2);
    t.talk_and_clear();
}

#[test]
fn the_networks_resume_stops_t6() {
    let mut t = talking_from_sip("");
    t.send(SUS.with(suspend::BY_NETWORK));
    t.wait(timer::T6 - 1);
    t.send(RES.with(suspend::BY_NETWORK));
    t.wait(timer::T6);
    t.talk_and_clear();
}

#[test]
fn t6_releases_in_spite_of_a_second_sus_and_a_users_res() {
    let mut t = talking_from_sip("");
    t.send(SUS.with(suspend::BY_NETWORK));
    t.wait(1_000);
    t.send(SUS.with(suspend::BY_NETWORK));
    t.send(RES.with(suspend::BY_USER));
    t.expire(timer::T6 - 1_000);
    expect_release_on_expiry(&mut t);
}

#[test]
fn a_held_call_that_is_resumed_stays_held() {
    let mut t = talking_from_sip("");
    t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
    t.send(SUS.with(suspend::BY_USER));
    t.send(RES.with(suspend::BY_USER));
    t.exchange_notifies(notification::REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn a_sus_before_the_answer_is_ignored() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(SUS.with(suspend::BY_NETWORK));
    t.answer_from_isup();
    t.wait(timer::T6);
    t.talk_and_clear();
}

/// The IAM and the INVITE, and the ACM, of two calls with this much user data after the
/// protocol discriminator.
#[track_caller]
fn calls_with_user_data(length: usize) -> (Isup, Sip, Isup) {
    let mut t = Ladder::new("");
    let sent = t.dial_from_sip(invite().with(user_to_user(&"5A".repeat(length + 1))));
    t.answer_from_isup();
    t.talk_and_clear();

    let mut t = Ladder::new("");
    let invite = t.dial_from_isup(iam().with((USER_TO_USER_INFORMATION, vec![0x5a; length + 1])));
    let acm = t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
    (sent, invite, acm)
}

#[test]
fn iss_v_6_1_1_32_and_128_octets_pass() {
    for length in [32, 128] {
        let (iam, sent, acm) = calls_with_user_data(length);
        iam.has((USER_TO_USER_INFORMATION, vec![0x5a; length + 1]));
        sent.has(user_to_user(&"5A".repeat(length + 1)));
        acm.lacks(USER_TO_USER_INDICATORS);

        let data = (USER_TO_USER_INFORMATION, vec![0x5a; length + 1]);
        let header = user_to_user(&"5A".repeat(length + 1));
        let mut t = Ladder::new("");
        t.dial_from_sip(invite().with(header.clone()));
        t.send(acm_free().with(data.clone()));
        t.expect(180).has(header.clone());
        t.send(ANM.with(data.clone()));
        t.expect_answer().has(header.clone());
        t.send(REL.with(data));
        t.expect(RLC);
        t.expect_bye().has(header);
        t.finish();
    }
}

#[test]
fn iss_i_6_1_3_a_discard_indication_keeps_the_call() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(user_to_user(USER_DATA_HEX))).has(USER_DATA);
    t.send(acm_free().with([uus::RESPONSE, uus::DISCARDED_BY_NETWORK]));
    t.expect(180).lacks("User-to-User");
    t.answer_from_isup();
    t.talk_and_clear();
}

#[test]
fn iss_i_6_1_6_without_the_service_the_first_backward_message_says_discarded() {
    for (status, first) in [(180, ACM), (200, CON)] {
        let mut t = Ladder::new("options.user_to_user = false");
        t.dial_from_isup(iam().with(USER_DATA)).lacks("User-to-User");
        t.send(status);
        t.expect(first).has([uus::RESPONSE, uus::DISCARDED_BY_NETWORK]);
        if first == ACM {
            t.answer_from_sip();
        } else {
            t.expect(ACK);
        }
        t.talk_and_clear();
    }
}

#[test]
fn iss_i_6_1_6_129_octets_are_discarded_with_an_indication() {
    let (iam, invite, acm) = calls_with_user_data(129);
    iam.lacks(USER_TO_USER_INFORMATION);
    invite.lacks("User-to-User");
    acm.has([uus::RESPONSE, uus::DISCARDED_BY_NETWORK]);
}

#[test]
fn iss_i_6_1_10_con_says_not_provided() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(USER_DATA).with([uus::SERVICE_1.is(2), uus::SERVICE_3.is(2)]));
    t.send(200);
    t.expect(ACK);
    t.expect(CON).has([
        uus::RESPONSE,
        uus::SERVICE_1.is(1),
        uus::SERVICE_2.is(0),
        uus::SERVICE_3.is(1),
    ]);
    t.talk_and_clear();
}

#[test]
fn iss_i_6_2_12_service_2_is_rejected_and_its_usr_discarded() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(uus::SERVICE_2.is(2)));
    t.ring_from_sip().has([uus::RESPONSE, uus::SERVICE_2.is(1)]);
    t.send(USR.with(USER_DATA));
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn iss_i_6_3_13_faa_frj_and_usr_are_discarded() {
    for talking in BOTH_SIDES {
        let mut t = talking("");
        t.send(FAA.with((FACILITY_INDICATOR, [2])).with([uus::RESPONSE, uus::SERVICE_3.is(2)]));
        t.send(FRJ.with((FACILITY_INDICATOR, [2])).with(cause(29)));
        t.send(USR.with(USER_DATA));
        t.reported(CallFault::Ignored(mgcf::isup::MessageType::USR));
        t.talk_and_clear();
    }
}

#[test]
fn iss_i_6_3_14_service_3_is_rejected_during_the_call() {
    for talking in BOTH_SIDES {
        let mut t = talking("");
        t.send(service_3_request());
        t.expect_service_3_rejection();
        t.talk_and_clear();
    }
}

#[test]
fn a_cfn_about_the_user_data_keeps_the_call() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(user_to_user(USER_DATA_HEX)));
    // Cause 99 names the parameter that was discarded.
    t.send(CFN.with((CAUSE_INDICATORS, [0x84, 0x80 | 99, USER_TO_USER_INFORMATION.0])));
    t.ring_from_isup();
    t.answer_from_isup();
    t.talk_and_clear();
}

#[track_caller]
fn is_a_protocol_error(iam: Isup) {
    for configuration in ["", "options.send_xml = true", "options.closed_user_group = false"] {
        let mut t = Ladder::new(configuration);
        t.send(iam.clone().with(fci::ISUP_REQUIRED));
        t.expect_release().has(cause(111));
        t.finish();
    }
}

#[test]
fn iss_i_7_22_ordinary_call_with_an_interlock_code() {
    is_a_protocol_error(iam().with(ofci::NON_CUG).with(INTERLOCK_CODE));
    is_a_protocol_error(iam().with(INTERLOCK_CODE));
}

#[test]
fn iss_i_7_23_group_call_without_an_interlock_code() {
    for kind in [ofci::CUG_WITH_OUTGOING_ACCESS, ofci::CUG_WITHOUT_OUTGOING_ACCESS] {
        is_a_protocol_error(iam().with(kind));
        is_a_protocol_error(iam().with(kind).with((CUG_INTERLOCK_CODE, [0x04, 0x90])));
    }
}

/// A call whose called side has asked for the caller's identity, up to the IDR.
#[track_caller]
fn identity_requested() -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_isup(IAM.into());
    t.ring_from_sip();
    t.send(mcid_info(0));
    t.expect(ok(INFO));
    t.expect(IDR);
    t
}

#[track_caller]
fn expect_no_identity(t: &mut Ladder) {
    t.expect(INFO).has_xml("McidResponseIndicator", "0").never_mentions("OrigPartyIdentity");
    t.send(ok(INFO));
}

#[test]
fn iss_i_9_12_irs_without_identity() {
    let mut t = identity_requested();
    t.send(IRS.with(mcid_response::NOT_INCLUDED));
    expect_no_identity(&mut t);
    t.wait(timer::T39);
    t.answer_from_sip();
    t.talk_and_clear();

    // Case b: the indicator promises a number that is not there.
    let mut t = identity_requested();
    t.send(IRS.with(mcid_response::INCLUDED));
    t.expect(INFO).never_mentions("OrigPartyIdentity");
    t.send(ok(INFO));
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn iss_i_9_13_t39_expires_and_the_call_goes_on() {
    let mut t = identity_requested();
    t.expire(timer::T39);
    expect_no_identity(&mut t);
    t.send(IRS.with(mcid_response::INCLUDED).with(calling(NATIONAL, CALLING)));
    t.answer_from_sip();
    t.talk_and_clear();
}

/// The held SIP party is resumed by `notice`, and learns nothing of its new partner.
#[track_caller]
fn is_transferred_by(notice: Isup) {
    for talking in BOTH_SIDES {
        let mut t = talking("");
        t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
        // National, E.164, restricted, network provided: 89555001.
        t.send(notice.clone().with((CALL_TRANSFER_NUMBER, [0x03, 0x17, 0x98, 0x55, 0x05, 0x10])));
        t.accept_direction(INVITE, "sendrecv").never_mentions("89555001");
        t.talk_and_clear();
    }
}

#[test]
fn iss_v_11_14_transfer_notified_in_fac() {
    is_transferred_by(transfer_active());
    is_transferred_by(FAC.with((SERVICE_ACTIVATION, [1])).with(notification::TRANSFER_ALERTING));
}

#[test]
fn iss_v_11_15_transfer_notified_in_cpg() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.send(CPG.with((SERVICE_ACTIVATION, [1])).with(notification::TRANSFER_ACTIVE));
    t.answer_from_sip();
    t.talk_and_clear();
    is_transferred_by(CPG.with((SERVICE_ACTIVATION, [1])).with(notification::TRANSFER_ACTIVE));
}

const WITH_CALL_WAITING: &str = "options.call_waiting = true";
const WAITING: (&str, &str) = ("Alert-Info", "<urn:alert:service:call-waiting>");

#[test]
fn iss_v_14_3_call_waiting_in_acm() {
    let mut t = Ladder::new(WITH_CALL_WAITING);
    t.dial_from_sip(invite());
    t.send(acm_free().with(notification::CALL_WAITING));
    t.expect(180).has(WAITING);
    t.answer_from_isup();
    t.talk_and_clear();

    for (configuration, told) in [(WITH_CALL_WAITING, &[notification::CALL_WAITING][..]), ("", &[])]
    {
        let mut t = Ladder::new(configuration);
        t.dial_from_isup(iam());
        t.send(response(180).with(WAITING));
        assert_eq!(t.expect(ACM).notifications(), told);
        t.answer_from_sip();
        t.talk_and_clear();
    }
}

#[test]
fn iss_v_14_4_call_waiting_in_cpg() {
    let mut t = Ladder::new(WITH_CALL_WAITING);
    t.dial_from_sip(invite());
    t.send(ACM);
    t.send(CPG.with(event::ALERTING).with(notification::CALL_WAITING));
    t.expect(180).has(WAITING);
    t.answer_from_isup();
    t.talk_and_clear();

    let mut t = Ladder::new(WITH_CALL_WAITING);
    t.dial_from_isup(iam());
    t.send(100);
    t.expire(timer::TIW2);
    t.expect(ACM);
    t.send(response(180).with(WAITING));
    t.expect(CPG).has(event::ALERTING).has(notification::CALL_WAITING);
    t.answer_from_sip();
    t.talk_and_clear();
}
