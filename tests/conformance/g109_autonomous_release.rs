//! Clause 6.2.1.9: autonomous release at the I-MGCF.

use crate::harness::*;

/// The instruction indicators "release call" (Q.763 3.33 and 3.41).
const RELEASE_CALL: u8 = 0x82;

#[test]
fn tp109001_too_few_digits_give_484() {
    let mut t = Ladder::new("options.overlap_from_sip = false\nnumbering.min_digits = 6");
    t.send(invite().dialling("+49301"));
    t.expect_refusal(484);
    t.finish();
}

#[test]
fn tp109002_congestion_gives_480() {
    let mut t = Ladder::new("trunk = [{ circuits = [[1, 1]] }]");
    t.answered_call_from_sip();
    t.call(1).send(invite());
    t.expect_refusal(480);
    t.call(0).hang_up();
}

// Reading: the flow's "Expiry of T7" is copied from TP109004; the ACM itself causes the release.
#[test]
fn tp109003_unknown_parameter_gives_500() {
    let unknown = Parameter(0x5c);
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.send(
        acm_free().with((unknown, [0])).with((PARAMETER_COMPATIBILITY, [unknown.0, RELEASE_CALL])),
    );
    t.expect(REL).has(cause(99));
    t.expect_refusal(500);
    t.send(RLC);
    t.finish();
}

#[test]
fn tp109004_t7_gives_484() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.expire(timer::T7);
    t.expect(REL);
    t.expect_refusal(484);
    t.send(RLC);
    t.finish();
}

#[test]
fn tp109005_t9_gives_480() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.expire(timer::T9);
    t.expect(REL).has(cause(19));
    t.expect_refusal(480);
    t.send(RLC);
    t.finish();
}

#[test]
fn tp109006_unknown_message_gives_500() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.send(MessageType(0x7e).with((MESSAGE_COMPATIBILITY, [RELEASE_CALL])));
    t.expect(REL).has(cause(97));
    t.expect_refusal(500);
    t.send(RLC);
    t.finish();
}
