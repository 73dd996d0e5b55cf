//! Several dialogs of one INVITE (RFC 3261 §13.2.2.4), and several INVITEs of one call (RFC 3578).

use super::*;

#[test]
fn each_fork_has_its_own_rseq_and_the_winner_its_own_answer() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("a").send(response(180).reliable().with(sdp(&["m=audio 4000 RTP/AVP 8"])));
    t.expect(ACM);
    assert_eq!(t.expect_prack().tag("To"), Some("a"));
    t.fork("b").send(response(180).reliable().with(sdp(&["m=audio 5000 RTP/AVP 8"])));
    assert_eq!(t.expect_prack().tag("To"), Some("b"));
    t.fork("a").answer_from_sip();
    assert_eq!(t.media().remote.map(|remote| remote.port()), Some(4000));
    t.fork("b").send(UPDATE);
    t.expect((481, UPDATE));
    assert_eq!(t.fork("a").clear_from_isup().tag("To"), Some("a"));
    t.finish();
}

#[test]
fn a_second_2xx_gets_ack_and_bye_even_after_the_call() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("b").send(response(180).reliable());
    t.expect(ACM);
    let prack = t.expect_prack();
    t.fork("a").answer_from_sip();
    let second = t.fork("b").send(200);
    let ack = t.expect(ACK);
    let bye = t.expect_bye();
    assert_eq!(
        (ack.tag("To"), bye.tag("To"), bye.cseq()),
        (Some("b"), Some("b"), prack.cseq() + 1)
    );
    t.send(&second);
    t.expect_again(&ack);
    t.fork("a").clear_from_sip();
    t.fork("c").send(200);
    t.expect(ACK);
    t.expect_bye().has_uri("sip:c@127.0.0.1:5070");
    t.finish();
}

#[test]
fn early_dialogs_are_limited_but_any_may_answer() {
    let mut t = Ladder::new("limits.early_dialogs = 2");
    t.dial_from_isup(iam());
    t.fork("a").ring_from_sip();
    t.fork("b").send(180);
    t.fork("c").send(response(180).reliable());
    assert_faults!(t, SipFault::TooManyDialogs);
    t.answer_from_sip();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn the_failure_of_one_fork_leaves_the_others() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("a").ring_from_sip();
    t.fork("b").send(response(180).reliable());
    t.expect(PRACK);
    t.send((481, PRACK));
    t.fork("a").answer_from_sip();
    t.clear_from_sip();
    t.finish();
}

/// Two INVITEs of ours, both pending.
fn overlapping(t: &mut Ladder) -> (Sip, Sip) {
    let first = t.dial_from_isup(iam().with(called(NATIONAL, "3012")));
    t.send(100);
    t.send(SAM.with(subsequent("34")));
    let second = t.expect(INVITE);
    second.has(["From", "Call-ID"].map(|name| (name, first.header(name))));
    assert!(second.cseq() > first.cseq());
    (first, second)
}

#[test]
fn the_first_2xx_cancels_our_other_invites() {
    let mut t = Ladder::new("options.overlap_to_sip = true");
    let (first, _) = overlapping(&mut t);
    t.ring_from_sip();
    t.send(200);
    t.expect(ACK);
    t.expect(ANM);
    assert_eq!(t.expect(CANCEL).branch(), first.branch());
    t.send(ok(CANCEL));
    t.send(response(487).about(&first));
    t.expect(ACK);
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_late_484_does_not_hide_the_real_failure() {
    let mut t = Ladder::new("options.overlap_to_sip = true");
    let (first, _) = overlapping(&mut t);
    t.send(486);
    t.expect(ACK);
    t.send(response(484).about(&first));
    t.expect(ACK);
    t.expect_release().has(cause(17));
    t.finish();
}

#[test]
fn a_further_invite_takes_the_place_of_the_earlier_and_a_late_one_does_not() {
    let mut t = Ladder::new("options.overlap_from_sip = true");
    t.dial_from_sip(invite().dialling("+493012"));
    t.send(invite().dialling("+49301234").with(("CSeq", "5 INVITE")));
    t.expect(SAM);
    assert_eq!(t.expect_refusal(484).cseq(), 1);
    t.send(invite().dialling("+4930123").with(("CSeq", "4 INVITE")));
    assert_eq!(t.expect_refusal(484).cseq(), 4);
    assert_faults!(t, SipFault::Overtaken);
    t.ring_from_isup();
    assert_eq!(t.answer_from_isup().cseq(), 5);
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_late_provisional_response_does_not_revive_an_ended_fork() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("a").send(response(183).with(sdp(&["m=audio 4000 RTP/AVP 8"])));
    t.fork("b").send(199);
    t.send(response(183).reliable().with(sdp(&["m=audio 5000 RTP/AVP 8"])));
    t.expect_nothing();
    assert_eq!(t.media().remote.map(|remote| remote.port()), Some(4000));
    t.fork("a").cancel_from_isup();
    t.finish();
}

#[test]
fn an_ended_fork_that_answers_after_all_keeps_its_cseq() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(182).reliable());
    t.expect_prack().has(("CSeq", "2 PRACK"));
    t.send(199);
    t.send(200);
    t.expect(ACK);
    t.expect(CON);
    t.clear_from_isup().has(("CSeq", "3 BYE"));
    t.finish();
}

#[test]
fn an_info_does_not_revive_an_ended_fork() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.fork("a").send(182);
    t.fork("b").send(182);
    t.send(199);
    t.send(INFO);
    t.expect((481, INFO));
    t.fork("a").cancel_from_isup();
    t.finish();
}
