//! The record that each call ends with, and the cause in it.

use crate::harness::*;

/// The cause, the status and who released.
fn ending(t: &Ladder) -> (u8, Option<u16>, Releaser) {
    let record = t.record();
    (record.cause.value(), record.status.map(|status| status.code()), record.released_by)
}

#[test]
fn an_answered_call_has_its_numbers_and_times() {
    for origin in [Origin::Sip, Origin::Isup] {
        let mut t = Ladder::new("");
        t.wait(1_000);
        if origin == Origin::Sip {
            t.dial_from_sip(invite());
            t.wait(2_000);
            t.answer_from_isup();
        } else {
            t.dial_from_isup(iam());
            t.ring_from_sip();
            t.wait(2_000);
            t.answer_from_sip();
        }
        t.wait(60_000);
        t.clear_from_sip();
        let record = t.record();
        let times = [Some(record.started), record.answered, Some(record.ended)];
        assert_eq!(
            times.map(|time| time.map(|time| time.as_millis())),
            [1_000, 3_000, 63_000].map(Some)
        );
        let numbers = [&record.calling, &record.called]
            .map(|number| number.as_ref().map(|number| number.reveal()));
        assert_eq!(numbers, [CALLING_E164, CALLED_E164].map(|number| Some(number.to_string())));
        assert_eq!((record.origin, record.calling_withheld), (origin, false));
        assert!(!format!("{record} {record:?}").contains(CALLING));
        assert_eq!(ending(&t), (16, None, Releaser::Sip));
        t.finish_with(&[]);
    }
}

#[test]
fn a_failed_call_from_sip_has_the_status_that_we_gave() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect_refusal(486);
    assert_eq!((ending(&t), t.record().answered), ((17, Some(486), Releaser::Isup), None));
    t.call(1).dial_from_sip(invite());
    t.cancel_from_sip();
    assert_eq!(ending(&t), (31, Some(487), Releaser::Sip));
    t.call(2).send(invite().dialling("+491"));
    t.expect_refusal(484);
    assert_eq!(ending(&t), (28, Some(484), Releaser::Gateway));
    t.finish();
}

#[test]
fn a_failed_call_from_isup_has_a_status_only_if_the_peer_gave_one() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.refuse_invite(603);
    t.expect_release();
    assert_eq!(ending(&t), (21, Some(603), Releaser::Sip));
    t.call(1).dial_from_isup(iam());
    t.ring_from_sip();
    t.cancel_from_isup();
    assert_eq!(ending(&t), (16, None, Releaser::Isup));
    t.finish();
}

#[test]
fn configured_causes_replace_those_of_the_tables() {
    let mut t = Ladder::new("causes = { to_status = { 17 = 600 }, to_cause = { 486 = 21 } }");
    t.dial_from_sip(invite());
    t.send(REL.with(cause(17)));
    t.expect(RLC);
    t.expect_refusal(600);
    t.call(1).dial_from_isup(iam());
    t.refuse_invite(486);
    t.expect_release().has(cause(21));
    t.finish();
}

#[test]
fn a_reason_that_is_no_cause_is_ignored() {
    for value in ["Q.850;cause=0", "Q.850;cause=128", "SIP;cause=21"] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.send(response(486).with(("Reason", value)));
        t.expect(ACK);
        t.expect_release().has(cause(17));
        t.finish();
    }
}
