//! Clause 6.3.2.5: the three-party service, in a call from ISUP.

use crate::harness::notification::*;
use crate::harness::*;
use crate::mid_call::*;

// Reading: the values give "sendrecv" as a notification; the text and the flow have "conference established".
#[test]
fn tp605001_conference_established_resumes_a_held_party() {
    let mut t = talking_from_isup("");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.exchange_notifies(CONFERENCE_ESTABLISHED, INVITE, "sendrecv");
    t.notify_unmapped(&[CONFERENCE_DISCONNECTED]);
    t.talk_and_clear();
}

// Reading: the flow maps no hold either, so that option is off too. It is also run with hold on.
#[test]
fn tp605003_notifications_not_mapped() {
    let mut t = talking_from_isup("options = { hold = false, three_party = false }");
    t.notify_unmapped(&[REMOTE_HOLD, CONFERENCE_ESTABLISHED, CONFERENCE_DISCONNECTED]);
    t.talk_and_clear();

    let mut t = talking_from_isup("options.three_party = false");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED, CONFERENCE_DISCONNECTED]);
    t.clear_and_finish();
}
