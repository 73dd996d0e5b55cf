//! RFC 3261 §17 and §18, RFC 3581 and RFC 6026.

use super::*;

#[test]
fn an_invite_is_repeated_until_timer_b() {
    let mut t = Ladder::new(PATIENT);
    let invite = t.dial_from_isup(iam());
    t.expect_repeats(&invite, &DOUBLING);
    t.expire_since(invite.at, TIMEOUT);
    t.expect_release();
    t.finish();
}

#[test]
fn over_tcp_an_invite_is_sent_once_and_still_times_out() {
    let mut t = Ladder::new(&format!("{PATIENT}{OVER_TCP}"));
    let invite = t.watch_repeats().dial_from_isup(iam());
    invite.has([("Via", "SIP/2.0/TCP 127.0.0.1:5060;*"), ("Contact", "*;transport=tcp>")]);
    t.expire(TIMEOUT);
    t.expect_release();
    t.finish();
}

#[test]
fn a_100_stops_timers_a_and_b() {
    let mut t = Ladder::new(PATIENT);
    t.watch_repeats().dial_from_isup(iam());
    t.send(100);
    t.wait(2 * TIMEOUT);
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn a_failure_is_acknowledged_each_time_until_timer_d() {
    let mut t = Ladder::new("");
    let invite = t.dial_from_isup(iam());
    let busy = t.send(486);
    let ack = t.expect(ACK);
    ack.has_uri(invite.uri()).has([("Via", invite.header("Via")), ("To", busy.header("To"))]);
    assert_eq!(ack.cseq(), invite.cseq());
    t.expect_release();
    t.wait(TIMEOUT - 1);
    t.send(&busy);
    t.expect_again(&ack);
    assert_faults!(t);
    t.wait(1);
    t.send(&busy);
    assert_faults!(t, SipFault::StrayResponse { .. });
    t.finish();
}

#[test]
fn a_2xx_is_acknowledged_each_time_in_a_transaction_of_its_own() {
    let mut t = Ladder::new("");
    let invite = t.dial_from_isup(iam());
    t.ring_from_sip();
    let success = t.send(200);
    let ack = t.expect(ACK);
    t.expect(ANM);
    assert_ne!(ack.branch(), invite.branch());
    assert_eq!(ack.cseq(), invite.cseq());
    t.wait(TIMEOUT - 1);
    t.send(&success);
    t.expect_again(&ack);
    t.clear_from_isup();
    assert_faults!(t);
    t.finish();
}

#[test]
fn a_bye_is_repeated_until_timer_f() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.send(REL);
    t.expect(RLC);
    let bye = t.expect(BYE);
    t.expect_repeats(&bye, &CAPPED);
    t.finish();
    assert_eq!(t.now(), bye.at + TIMEOUT);
}

#[test]
fn after_a_100_a_bye_is_repeated_at_t2() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.send(REL);
    t.expect(RLC);
    let bye = t.expect(BYE);
    t.send((100, BYE));
    t.expect_repeats(&bye, &[500, 4500, 8500]);
    let success = t.send(ok(BYE));
    t.wait(4999);
    t.send(&success);
    assert_faults!(t);
    t.finish();
}

#[test]
fn a_repeated_invite_gets_the_latest_response_and_makes_no_second_call() {
    let mut t = Ladder::new("");
    let invite = t.send(invite().with(("Timestamp", "54")));
    let trying = t.expect(100);
    trying.has(("Timestamp", "54"));
    t.expect(IAM);
    t.send(&invite);
    t.expect_again(&trying);
    let ringing = t.ring_from_isup();
    t.send(&invite);
    t.expect_again(&ringing);
    t.answer_from_isup();
    t.send(&invite);
    t.clear_from_sip();
    assert_faults!(t);
    t.finish();
}

#[test]
fn a_failure_is_repeated_until_timer_h() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    let busy = t.expect(486);
    t.expect_repeats(&busy, &CAPPED);
    t.finish();
    assert_eq!(t.now(), busy.at + TIMEOUT);
}

#[test]
fn the_ack_of_a_failure_is_absorbed_until_timer_i() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect(486);
    let ack = t.send(ACK);
    t.send(&ack);
    assert_faults!(t);
    t.finish();
    assert_eq!(t.now(), 5000);
}

#[test]
fn the_ack_of_a_failure_counts_even_with_a_new_branch() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect(486);
    t.send(Draft::from(ACK).edit("z9hG4bK", "z9hG4bKnew"));
    t.finish();
}

#[test]
fn over_tcp_a_failure_is_sent_once_and_nothing_outlives_its_ack() {
    let mut t = Ladder::new(OVER_TCP);
    t.watch_repeats().dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect(486);
    t.wait(10_000);
    t.send(ACK);
    assert_eq!(t.mgcf.next_deadline(), None);
    t.finish();
}

#[test]
fn a_2xx_is_repeated_over_any_transport_and_then_the_call_is_cleared() {
    for configuration in ["", OVER_TCP] {
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite());
        t.ring_from_isup();
        t.send(ANM);
        let success = t.expect(200);
        t.expect_repeats(&success, &CAPPED);
        t.expire_since(success.at, TIMEOUT);
        t.expect(BYE);
        t.expect_release();
        t.send(ok(BYE));
        t.finish();
    }
}

#[test]
fn a_repeated_bye_gets_its_200_until_timer_j() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    let bye = t.send(BYE);
    let success = t.expect(ok(BYE));
    t.expect_release();
    t.wait(TIMEOUT - 1);
    t.send(&bye);
    t.expect_again(&success);
    t.wait(1);
    t.send(&bye);
    t.expect((481, BYE));
    t.finish();
}

#[test]
fn requests_without_the_magic_cookie_match_their_transaction() {
    let mut t = Ladder::new("");
    let invite = t.send(invite().with(("Via", "SIP/2.0/UDP 127.0.0.1:5070")));
    t.expect(IAM);
    t.send(&invite);
    t.cancel_from_sip();
    assert_faults!(t);
    t.finish();
}

#[test]
fn a_response_goes_to_the_source_host_whatever_via_says() {
    let rows = [
        ("127.0.0.1:5080", "", 5080, ""),
        ("127.0.0.1", "", 5060, ""),
        ("proxy.example:5080", "", 5080, ";received=127.0.0.1"),
        ("192.0.2.9:5080", ";maddr=192.0.2.9", 5080, ";maddr=192.0.2.9;received=127.0.0.1"),
        ("192.0.2.9:5080", ";received=192.0.2.9", 5080, ";received=127.0.0.1"),
        ("127.0.0.1:5080", ";rport", 40000, ";rport=40000;received=127.0.0.1"),
    ];
    for (sent_by, sent, port, returned) in rows {
        let mut t = Ladder::new("");
        let via = format!("SIP/2.0/UDP {sent_by};branch=z9hG4bK1");
        let lower = "SIP/2.0/TCP caller.example;branch=z9hG4bK2";
        t.peer("127.0.0.1:40000")
            .send(OPTIONS.with(("Via", format!("{via}{sent}"))).with(("Via", lower)));
        let response = t.expect(ok(OPTIONS));
        assert_eq!(response.peer, ([127, 0, 0, 1], port).into());
        assert_eq!(response.values("Via"), [&format!("{via}{returned}"), lower]);
        t.finish();
    }
}

#[test]
fn over_tcp_everything_uses_the_callers_connection() {
    let mut t = Ladder::new(OVER_TCP);
    t.peer("127.0.0.1:40000").dial_from_sip(invite().with([
        ("Via", "SIP/2.0/TCP 127.0.0.1:5080;branch=z9hG4bK1"),
        ("Contact", "<sip:127.0.0.1:5080;transport=tcp>"),
    ]));
    for message in [t.ring_from_isup(), t.answer_from_isup(), t.clear_from_isup()] {
        assert_eq!((message.peer.port(), message.transport), (40000, Transport::Tcp));
    }
    t.finish();
}

#[test]
fn a_response_that_is_not_ours_changes_nothing() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(486).edit("z9hG4bK", "z9hG4bK0"));
    t.send(response(486).edit("1 INVITE", "2 INVITE"));
    t.send(response(486).edit("From:", "Via: SIP/2.0/UDP other.example\r\nFrom:"));
    t.peer("192.0.2.9:5070").send(486);
    use SipFault::{StrayResponse, UnknownPeer};
    assert_faults!(
        t,
        StrayResponse { .. },
        StrayResponse { .. },
        StrayResponse { .. },
        UnknownPeer
    );
    t.peer("127.0.0.1:5070").ring_from_sip();
    t.cancel_from_isup();
    t.finish();
}
