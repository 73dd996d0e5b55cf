//! CANCEL, BYE and their races (RFC 3261 §9 and §15, RFC 5407).

use super::*;

fn release(t: &mut Ladder) {
    t.send(REL.with(cause(31)));
    t.expect(RLC);
}

#[test]
fn a_cancel_waits_for_a_provisional_response() {
    let mut t = Ladder::new("");
    let invite = t.dial_from_isup(iam());
    release(&mut t);
    t.expect_repeats(&invite, &DOUBLING[..2]);
    t.send(100);
    let cancel = t.expect_cancel();
    cancel.has_uri(invite.uri()).has_cause(31);
    cancel.has(["Via", "From", "To", "Call-ID"].map(|name| (name, invite.header(name))));
    assert_eq!(cancel.cseq(), invite.cseq());
    t.finish();
}

#[test]
fn a_held_cancel_is_never_sent_if_the_invite_fails_or_times_out() {
    for is_refused in [true, false] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        release(&mut t);
        if is_refused {
            t.send(486);
            t.expect(ACK);
        }
        t.wait(TIMEOUT);
        assert_eq!(t.mgcf.next_deadline(), None);
        t.finish();
    }
}

#[test]
fn a_200_that_crosses_our_cancel_gets_ack_and_bye() {
    for has_rung in [true, false] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        if has_rung {
            t.ring_from_sip();
        }
        release(&mut t);
        if has_rung {
            t.expect(CANCEL);
            t.send(ok(CANCEL));
        }
        t.send(200);
        t.expect(ACK);
        t.expect_bye().has_cause(31);
        t.finish();
    }
}

#[test]
fn a_cancelled_invite_is_dropped_after_64_t1_whatever_else_comes() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    release(&mut t);
    t.expect(CANCEL);
    t.send(ok(CANCEL));
    t.wait(TIMEOUT - 1);
    t.send(183);
    t.finish();
    assert_eq!(t.now(), TIMEOUT);
}

#[test]
fn the_200_to_a_cancel_has_the_tag_of_the_487() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    let ringing = t.ring_from_isup();
    let cancel = t.send(CANCEL);
    let success = t.expect(ok(CANCEL));
    t.expect(REL);
    assert_eq!(t.expect_refusal(487).tag("To"), ringing.tag("To"));
    assert_eq!(success.tag("To"), ringing.tag("To"));
    t.send(RLC);
    t.send(&cancel);
    t.expect_again(&success);
    t.finish();
}

#[test]
fn a_cancel_that_crosses_our_200_changes_nothing() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(ANM);
    t.expect(200);
    t.send(CANCEL);
    t.expect(ok(CANCEL));
    t.send(ACK);
    t.media().is_through();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_cancel_for_another_branch_gets_481() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(Draft::from(CANCEL).edit("z9hG4bK", "z9hG4bKother"));
    t.expect((481, CANCEL));
    assert_faults!(t, SipFault::NoTransaction { .. });
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn a_bye_in_an_early_dialog_ends_the_invite_with_487() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
    t.expect_refusal(487);
    t.send(RLC);
    t.finish();
}

#[test]
fn our_bye_waits_for_the_ack_or_for_its_timeout() {
    for is_acknowledged in [true, false] {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.ring_from_isup();
        t.send(ANM);
        t.expect(200);
        release(&mut t);
        if is_acknowledged {
            t.send(ACK);
        } else {
            t.expire(TIMEOUT);
        }
        t.expect_bye().has_cause(31);
        t.finish();
    }
}

#[test]
fn a_bye_before_the_ack_stops_the_200() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(ANM);
    t.expect(200);
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_bye_that_crosses_ours_gets_200_and_anything_else_481() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    release(&mut t);
    t.expect(BYE);
    t.send(INVITE.with(reoffer()));
    t.expect_refusal(481);
    t.send(BYE);
    t.expect(ok(BYE));
    t.send(ok(BYE));
    t.finish();
}

#[test]
fn a_200_to_our_reinvite_is_acknowledged_after_our_bye() {
    let mut t = Ladder::new("");
    t.refreshed_by_reinvite();
    t.clear_from_isup();
    t.send(200);
    t.expect(ACK);
    t.finish();
}

#[test]
fn a_reinvite_that_is_never_finished_does_not_outlive_the_call_for_ever() {
    let mut t = Ladder::new("");
    t.refreshed_by_reinvite();
    t.send(100);
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_bye_ends_the_call_whatever_its_body() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.send(BYE.with(body("application/unknown", "x")));
    t.expect(ok(BYE));
    t.expect_release();
    t.finish();
}
