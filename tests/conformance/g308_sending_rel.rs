//! Clause 6.2.2.8: sending of the REL, for a BYE or a failure response.

use crate::from_isup::*;
use crate::harness::*;

/// The statuses of tables 15 and 16, with the causes of table 15.
#[rustfmt::skip]
const FAILURES: [(u16, u8); 36] = [
    (400, 127), (401, 127), (402, 127), (403, 127), (405, 127), (406, 127), (407, 127), (408, 127), (410, 22),
    (413, 127), (414, 127), (415, 127), (416, 127), (420, 127), (421, 127), (423, 127), (480, 20), (481, 127),
    (482, 127), (483, 127), (485, 127), (486, 17), (488, 127), (493, 127), (500, 127), (501, 127), (502, 127),
    (503, 127), (504, 127), (505, 127), (513, 127), (580, 127), (600, 17), (603, 21), (604, 1), (606, 127),
];

/// Causes for the Reason header. No status gives any of them by itself.
const STATED_CAUSES: [u8; 3] = [19, 34, 88];

/// The call up to the conversation, with the ringing tone before it.
#[track_caller]
fn conversation() -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.media().is_ringing();
    t.answer_from_sip();
    t
}

#[test]
fn tp308001_bye_gives_cause_16() {
    let mut t = conversation();
    t.clear_from_sip().has([cause(16), cause::BEYOND_INTERWORKING]);
    t.finish();
}

#[test]
fn tp308002_reason_in_bye_gives_the_cause() {
    for value in STATED_CAUSES {
        let mut t = conversation();
        t.send(BYE.with(reason(value)));
        t.expect(ok(BYE));
        t.expect_release().has([cause(value), cause::BEYOND_INTERWORKING]);
        t.finish();
    }
}

#[test]
fn tp308003_failure_status_to_cause() {
    for (status, value) in FAILURES {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.refuse_invite(status);
        let release = t.expect_release();
        release.has(cause(value));
        if value == 22 {
            assert_eq!(release.octets(CAUSE_INDICATORS).len(), 2, "VA_09 is without diagnostic");
        }
        t.finish();
    }
}

// Reading: the title says "without Reason header"; the text and the table have one.
#[test]
fn tp308004_reason_in_failure_gives_the_cause() {
    for (status, _) in FAILURES {
        for value in STATED_CAUSES {
            let mut t = Ladder::new("");
            t.dial_from_isup(iam());
            t.send(response(status).with(reason(value)));
            t.expect(ACK);
            t.expect_release().has([cause(value), cause::BEYOND_INTERWORKING]);
            t.finish();
        }
    }
}

#[test]
fn tp308005_reason_in_failure_after_early_dialog_gives_the_cause() {
    for provisional in PROVISIONALS {
        for ((status, _), value) in FAILURES.into_iter().zip(STATED_CAUSES.into_iter().cycle()) {
            let mut t = Ladder::new(NO_DIVERSION);
            t.dial_from_isup(iam());
            t.make_early_dialog(provisional);
            t.send(response(status).with(reason(value)));
            t.expect(ACK);
            t.expect_release().has([cause(value), cause::BEYOND_INTERWORKING]);
            t.finish();
        }
    }
}

#[test]
fn tp308006_redirection_gives_cause_127() {
    for status in [300, 301, 302, 305, 380] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.send(response(status).with(("Contact", format!("<{}>", phone("+4930999999")))));
        t.expect(ACK);
        t.expect_release().has(cause(127));
        t.finish();
    }
}
