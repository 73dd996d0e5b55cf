//! Clause 6.3.2.12: anonymous call rejection, in a call from ISUP.

use crate::harness::*;

/// The REL when the peer refuses a withheld caller with this status.
#[track_caller]
fn release_for(status: u16) -> Isup {
    let mut t = Ladder::new("");
    t.dial_from_isup(IAM.with(calling(NATIONAL, CALLING).restricted()));
    t.send(100);
    t.send(status);
    t.expect(ACK);
    let rel = t.expect_release();
    t.finish();
    rel
}

// Reading: the flow shows cause 24; the title, the text and the values say 21.
#[test]
fn tp612002_603_gives_cause_21() {
    release_for(603).has(cause(21));
}

/// RFC 5079 section 5.
#[test]
fn anonymity_disallowed_gives_cause_24() {
    release_for(433).has(cause(24));
}
