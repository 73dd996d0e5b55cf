//! RFC 3262.

use super::*;

/// A call from SIP whose reliable 180 waits for its PRACK.
fn ringing(t: &mut Ladder, invite: Draft) -> Sip {
    t.dial_from_sip(invite.with(SUPPORTS_100REL));
    t.send(acm_free());
    t.expect(180).is_reliable().clone()
}

#[test]
fn the_caller_and_the_option_decide_on_reliability() {
    let rows = [
        (true, None, false),
        (true, Some("Supported"), true),
        (false, Some("Supported"), false),
        (false, Some("Require"), true),
    ];
    for (option, header, is_reliable) in rows {
        let mut t = Ladder::new(&format!("options.reliable_provisionals = {option}"));
        t.dial_from_sip(invite().with(header.map(|name| (name, "100rel"))));
        assert_eq!(t.ring_from_isup().find("RSeq").is_some(), is_reliable);
        t.cancel_from_sip();
        t.finish();
    }
}

#[test]
fn without_a_prack_the_interval_doubles_and_the_invite_gets_a_5xx() {
    let mut t = Ladder::new("");
    let ringing = ringing(&mut t, invite());
    assert!((1..1 << 31).contains(&ringing.header("RSeq").parse::<u64>().unwrap()));
    t.expect_repeats(&ringing, &DOUBLING);
    t.expire_since(ringing.at, TIMEOUT);
    t.expect(REL);
    t.expect_refusal(504);
    t.send(RLC);
    t.finish();
}

#[test]
fn a_prack_for_anything_else_gets_481() {
    let mut t = Ladder::new("");
    let ringing = ringing(&mut t, invite());
    let rseq = ringing.header("RSeq");
    for rack in ["0 1 INVITE".into(), format!("{rseq} 2 INVITE"), format!("{rseq} 1 BYE")] {
        t.send(PRACK.with(("RAck", rack)));
        t.expect((481, PRACK));
    }
    t.expect_repeats(&ringing, &[500]);
    t.prack();
    t.wait(TIMEOUT);
    t.send(PRACK);
    t.expect((481, PRACK));
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn the_200_waits_for_the_prack_of_the_answer_and_repeats_it() {
    let mut t = Ladder::new("");
    let ringing = ringing(&mut t, invite());
    ringing.has_sdp("m=audio *");
    t.send(ANM);
    t.prack();
    assert_eq!(t.expect_answer().sdp(), ringing.sdp());
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_second_provisional_waits_its_turn_and_does_not_hold_up_the_200() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with([SUPPORTS_100REL, SUPPORTS_EARLY_MEDIA]));
    t.send(ACM.with(obci::IN_BAND));
    let first = t.expect(183);
    t.send(CPG.with(event::ALERTING));
    t.prack();
    let second = t.expect(180);
    let rseq = |response: &Sip| response.header("RSeq").parse::<u32>().unwrap();
    assert_eq!(rseq(second.lacks_sdp("*")), rseq(&first) + 1);
    t.watch_repeats().answer_from_isup();
    t.wait(1000);
    t.prack();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_failure_does_not_wait_for_the_prack() {
    let mut t = Ladder::new("");
    ringing(&mut t, invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect_refusal(486);
    t.finish();
}

#[test]
fn an_offer_in_a_prack_is_answered_in_its_200() {
    let mut t = Ladder::new("");
    ringing(&mut t, invite());
    t.send(PRACK.with(reoffer()));
    t.expect(ok(PRACK)).has_sdp("m=audio * RTP/AVP 8");
    t.answer_from_isup().lacks_sdp("*");
    t.clear_from_sip();
    t.finish();
}

#[test]
fn our_offer_in_a_reliable_response_is_answered_in_the_prack() {
    let mut t = Ladder::new("");
    ringing(&mut t, invite().without_sdp()).has_sdp("m=audio *");
    t.send(PRACK.with(answer()));
    t.expect(ok(PRACK)).lacks_sdp("*");
    t.answer_from_isup().lacks_sdp("*");
    t.clear_from_sip();
    t.finish();
}

#[test]
fn we_acknowledge_each_reliable_response_once_and_in_order() {
    let mut t = Ladder::new("");
    let invite = t.dial_from_isup(iam());
    let numbered = |rseq| response(180).with([("Require", "100rel"), ("RSeq", rseq)]);
    let first = t.send(numbered("700"));
    t.expect(ACM);
    assert_eq!(t.expect_prack().cseq(), invite.cseq() + 1);
    t.send(&first);
    assert_faults!(t);
    t.send(numbered("702"));
    assert_faults!(t, SipFault::ProvisionalOutOfOrder);
    t.send(numbered("701"));
    assert_eq!(t.expect_prack().cseq(), invite.cseq() + 2);
    t.answer_from_sip();
    assert_eq!(t.clear_from_isup().cseq(), invite.cseq() + 3);
    t.finish();
}

#[test]
fn a_481_to_our_prack_ends_an_early_call_but_not_an_answered_one() {
    for is_answered in [false, true] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.send(response(180).reliable());
        t.expect(ACM);
        t.expect(PRACK);
        if is_answered {
            t.answer_from_sip();
            t.send((481, PRACK));
            t.clear_from_isup();
        } else {
            t.send((481, PRACK));
            t.expect(REL);
            t.expect_cancel();
            t.send(RLC);
        }
        t.finish();
    }
}
