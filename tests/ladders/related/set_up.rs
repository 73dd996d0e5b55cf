//! Calls of which only the first message matters.

use crate::harness::*;

pub const UNTRUSTED: &str = "[[peer]]\ntrusted = false";

/// Runs a call from SIP, and returns its IAM.
#[track_caller]
pub fn iam_for(configuration: &str, invite: Draft) -> Isup {
    let mut t = Ladder::new(configuration);
    let iam = t.dial_from_sip(invite);
    t.cancel_from_sip();
    t.finish();
    iam
}

/// Runs a call from ISUP, and returns its INVITE.
#[track_caller]
pub fn invite_for(configuration: &str, iam: Isup) -> Sip {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam);
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();
    invite
}
