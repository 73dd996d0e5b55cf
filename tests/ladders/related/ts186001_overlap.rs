//! TS 186 001-1: overlap sending. `ts186001_media.rs` says what is left to other nodes.
//!
//! The text at hand ends before the purposes for calls from SIP, so the tests for overlap into
//! ISUP mirror those for calls from ISDN, and rest on RFC 3578 3.5 and TS 24.229 7.12.1.2.

use crate::harness::*;

const BY_INVITES: &str = "options.overlap_to_sip = true";
const BY_INFO: &str = "options = { overlap_to_sip = true, overlap_method = 'info' }";
const INTO_ISUP: &str = "options.overlap_from_sip = true";
const SESSION_INFO: &str = "application/session-info";

fn sam(digits: &str) -> Isup {
    SAM.with(subsequent(digits))
}

fn digits(text: &str) -> Draft {
    INFO.with(body(SESSION_INFO, format!("SubsequentDigit: {text}\r\n")))
}

fn dial(configuration: &str) -> (Ladder, Sip) {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam().with(called(NATIONAL, "3012")));
    invite.calls("+493012");
    (t, invite)
}

#[track_caller]
fn expect_digits(t: &mut Ladder, text: &str) {
    let info = t.expect(INFO);
    info.has(("Content-Disposition", "signal;handling=optional"));
    let line = info.part(SESSION_INFO).map(str::trim_end);
    assert_eq!(line, Some(&*format!("SubsequentDigit: {text}")));
    t.send(ok(INFO));
}

#[track_caller]
fn talk_and_clear(mut t: Ladder) {
    t.ring_from_sip();
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn is_sp_08_digits_are_collected_for_one_invite() {
    let mut t = Ladder::new("");
    t.send(iam().with(called(NATIONAL, "3012")));
    t.send(sam("34"));
    t.send(sam("56F"));
    t.expect(INVITE).calls(CALLED_E164);
    talk_and_clear(t);
}

#[test]
fn is_sp_08a_digits_go_in_info() {
    let (mut t, _) = dial(BY_INFO);
    t.send(response(183).reliable());
    t.expect_prack();
    t.send(sam("34"));
    expect_digits(&mut t, "34");
    t.send(sam("5CF"));
    expect_digits(&mut t, "5#");
    talk_and_clear(t);
}

#[test]
fn is_sp_08a_digits_wait_for_the_early_dialog() {
    let (mut t, _) = dial(BY_INFO);
    t.send(100);
    t.send(sam("3"));
    t.send(sam("4"));
    t.send(183);
    expect_digits(&mut t, "34");
    t.send(sam("F"));
    talk_and_clear(t);
}

#[test]
fn is_sp_08a_a_484_before_any_dialog_brings_the_waiting_digits_in_an_invite() {
    let (mut t, _) = dial(BY_INFO);
    t.send(sam("3456F"));
    t.send(484);
    t.expect(ACK);
    t.expect(INVITE).calls(CALLED_E164);
    talk_and_clear(t);
}

#[test]
fn is_sp_08b_each_484_waits_for_more_digits() {
    for configuration in [BY_INVITES, BY_INFO] {
        let (mut t, first) = dial(configuration);
        for (more, number) in [("34", "+49301234"), ("56", CALLED_E164)] {
            t.send(484);
            t.expect(ACK);
            t.send(sam(more));
            let further = t.expect(INVITE);
            further.calls(number).has(("Call-ID", first.header("Call-ID")));
        }
        talk_and_clear(t);
    }
}

#[test]
fn is_sp_08c_the_484_comes_after_the_further_invite() {
    let (mut t, first) = dial(BY_INVITES);
    t.send(sam("3456"));
    t.expect(INVITE).calls(CALLED_E164);
    t.send(response(484).about(&first));
    t.expect(ACK);
    t.send(sam("F"));
    talk_and_clear(t);
}

#[test]
fn is_xx_u08_a_number_that_ends_too_soon_is_released() {
    let (mut t, _) = dial(BY_INVITES);
    t.send(484);
    t.expect(ACK);
    t.send(sam("F"));
    t.expect_release().has(cause(28));
    t.finish();
}

#[test]
fn digits_in_info_become_sams_until_the_acm() {
    let mut t = Ladder::new(INTO_ISUP);
    let iam = t.dial_from_sip(invite().dialling("+493012").with(SUPPORTS_100REL));
    iam.has(called(NATIONAL, "3012"));
    t.expect(183).is_reliable();
    t.prack();
    let by_old_name = INFO.with(body("application/x-session-info", "subsequentdigit:5#"));
    for (info, signals) in [(digits("34"), "34"), (by_old_name, "5C")] {
        t.wait(timer::T7 - 1);
        t.send(info);
        t.expect(ok(INFO));
        t.expect(SAM).has(subsequent(signals));
    }
    t.ring_from_isup();
    t.send(digits("7"));
    t.expect(ok(INFO));
    t.answer_from_isup();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn bad_digits_in_info_are_ignored_and_too_many_end_the_call() {
    let mut t = Ladder::new(INTO_ISUP);
    t.dial_from_sip(invite().dialling("+493012").with(SUPPORTS_100REL));
    t.expect(183);
    t.prack();
    for text in ["", "x", "1F2", "123456789012"] {
        t.send(digits(text));
        t.expect(ok(INFO));
    }
    t.expect(REL).has(cause(28));
    t.expect_refusal(484);
    t.send(RLC);
    t.finish();
}

#[test]
fn further_invites_become_sams_on_the_same_circuit() {
    let mut t = Ladder::new(INTO_ISUP);
    t.send(invite().dialling("+4930"));
    t.expect_refusal(484);
    t.dial_from_sip(invite().dialling("+493012")).has(called(NATIONAL, "3012"));
    for (number, more) in [("+49301234", "34"), (CALLED_E164, "56")] {
        let further = t.send(invite().dialling(number).outside_dialog());
        t.expect(SAM).has(subsequent(more));
        assert_eq!(t.expect_refusal(484).cseq(), further.cseq() - 1);
    }
    t.ring_from_isup();
    t.answer_from_isup().has_sdp("m=audio * RTP/AVP 8");
    t.clear_from_sip();
    assert_eq!(t.record().called.as_ref().unwrap().reveal(), CALLED_E164);
    t.finish();
}

#[test]
fn a_further_invite_for_another_number_is_refused_and_the_first_goes_on() {
    let mut t = Ladder::new(INTO_ISUP);
    t.dial_from_sip(invite().dialling("+493012"));
    t.send(invite().dialling("+4940123").outside_dialog());
    assert_eq!(t.expect_refusal(484).cseq(), 2);
    t.ring_from_isup();
    assert_eq!(t.answer_from_isup().cseq(), 1);
    t.clear_from_isup();
    t.finish();
}

#[test]
fn digits_in_info_start_the_wait_for_the_acm_again() {
    let (mut t, _) = dial(BY_INFO);
    t.send(183);
    t.wait(3_000);
    t.send(sam("34"));
    expect_digits(&mut t, "34");
    t.expire(timer::TIW2);
    t.expect(ACM);
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}
