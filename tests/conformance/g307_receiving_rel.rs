//! Clause 6.2.2.7: receipt of the REL.

use crate::from_isup::*;
use crate::harness::*;

/// The causes of table 12, with their definitions in Q.850.
const CAUSES: [(u8, &str); 6] = [
    (16, "Normal call clearing"),
    (31, "Normal, unspecified"),
    (41, "Temporary failure"),
    (95, "Invalid message, unspecified"),
    (102, "Recovery on timer expiry"),
    (111, "Protocol error, unspecified"),
];

/// REL, RLC.
#[track_caller]
fn release(t: &mut Ladder, value: u8) {
    t.send(REL.with([cause(value), cause::USER]));
    t.expect(RLC);
}

/// The Reason header of table 13.
fn reason_with_text(value: u8, text: &str) -> (&'static str, String) {
    ("Reason", format!("Q.850;cause={value};text=\"{text}\""))
}

#[test]
fn tp307001_rel_before_invite() {
    for (value, _) in CAUSES {
        let mut t = Ladder::new("");
        t.send(open_iam());
        release(&mut t, value);
        t.finish();
    }
}

#[test]
fn tp307002_rel_before_any_response_waits_for_200() {
    for (value, text) in CAUSES {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        release(&mut t, value);
        t.wait(1_000);
        t.send(200);
        t.expect(ACK);
        t.expect_bye().has(reason_with_text(value, text));
        t.finish();
    }
}

#[test]
fn tp307003_200_crossing_cancel_sends_bye() {
    for (value, text) in CAUSES {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        release(&mut t, value);
        t.send(100);
        t.answer_across_cancel(|request| request.has(reason_with_text(value, text)));
        t.finish();
    }
}

#[test]
fn tp307004_rel_before_early_dialog_holds_cancel() {
    for status in PROVISIONALS {
        for (value, text) in CAUSES {
            let mut t = Ladder::new("");
            t.dial_from_isup(iam());
            release(&mut t, value);
            t.wait(1_000);
            t.send(status);
            t.expect_cancel().has(reason_with_text(value, text));
            t.finish();
        }
    }
}

// Reading: the flow draws the ACK after the REL; it need only come before the BYE.
#[test]
fn tp307005_rel_after_answer_sends_bye() {
    for (value, text) in CAUSES {
        let mut t = Ladder::new("");
        t.answered_call_from_isup();
        release(&mut t, value);
        t.expect_bye().has(reason_with_text(value, text));
        t.finish();
    }
}

// Reading: the title says BYE; text, values and flow say CANCEL.
#[test]
fn tp307006_rel_in_early_dialog_sends_cancel() {
    for status in PROVISIONALS {
        for (value, text) in CAUSES {
            let mut t = Ladder::new(NO_DIVERSION);
            t.dial_from_isup(iam());
            t.make_early_dialog(status);
            release(&mut t, value);
            t.expect_cancel().has(reason_with_text(value, text));
            t.finish();
        }
    }
}
