//! RFC 4916: the answer that waits for the callee's identity.

use crate::harness::*;

const FROM_CHANGE: (&str, &str) = ("Supported", "from-change");

fn ringing(ringing: Draft) -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(ofci::CONNECTED_LINE_REQUESTED));
    t.send(ringing);
    t.expect(ACM);
    t
}

fn holding() -> Ladder {
    let mut t = ringing(response(180));
    t.send(response(200).with(FROM_CHANGE));
    t.expect(ACK);
    t
}

#[test]
fn a_held_answer_goes_before_our_rel() {
    let mut t = holding();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(ANM);
    t.expect_release();
    t.finish();
}

#[test]
fn a_held_answer_does_not_follow_the_exchanges_rel() {
    let mut t = holding();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn an_early_update_spares_the_wait() {
    let mut t = ringing(response(180).with(FROM_CHANGE));
    t.send(UPDATE.with(("From", "<tel:+4989555777>")));
    t.expect(ok(UPDATE));
    t.answer_from_sip().has(additional_connected(NATIONAL, "89555777"));
    t.clear_from_isup();
    t.finish();
}

#[test]
fn another_forks_identity_is_not_the_connected_one() {
    let mut t =
        ringing(response(180).with([FROM_CHANGE, ("P-Asserted-Identity", "<tel:+4930222333>")]));
    t.fork("other").answer_from_sip().has(connected(0, "").presentation(NOT_AVAILABLE));
    t.clear_from_isup();
    t.finish();
}
