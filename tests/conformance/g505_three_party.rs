//! Clause 6.3.1.5: the three-party service, in a call from SIP.

use crate::focus::*;
use crate::harness::notification::*;
use crate::harness::*;
use crate::mid_call::*;

// Reading: table 38 and the flow differ. As in the flow, a held stream becomes sendrecv (VA_01),
// and an active one needs no re-INVITE (VA_02).
#[test]
fn tp505001_conference_established_resumes_a_held_party() {
    let mut t = talking_from_sip("");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.exchange_notifies(CONFERENCE_ESTABLISHED, INVITE, "sendrecv");
    t.notify_unmapped(&[CONFERENCE_DISCONNECTED]);

    // The table's other states: inactive, and then recvonly.
    t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
    t.exchange_notifies(REMOTE_HOLD, INVITE, "inactive");
    t.exchange_notifies(CONFERENCE_ESTABLISHED, INVITE, "recvonly");
    t.notify_unmapped(&[CONFERENCE_DISCONNECTED]);
    t.peer_offers(INVITE, "sendrecv", "sendrecv", Some(REMOTE_RETRIEVAL));
    t.media().is_through();
    t.hang_up();
}

// Reading: the flow maps no hold either, so that option is off too. It is also run with hold on.
#[test]
fn tp505002_notifications_not_mapped() {
    let mut t = talking_from_sip("options = { hold = false, three_party = false }");
    t.notify_unmapped(&[REMOTE_HOLD, CONFERENCE_ESTABLISHED, CONFERENCE_DISCONNECTED]);
    t.media().is_through();
    t.hang_up();

    let mut t = talking_from_sip("options.three_party = false");
    t.exchange_notifies(REMOTE_HOLD, INVITE, "sendonly");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED, CONFERENCE_DISCONNECTED]);
    t.hang_up();
}

// Reading: the flow shows no CPG for the focus's offer, but one that ends a hold gives a retrieval
// (TP502001). The schema spells the joining method `dialed-out`.
#[test]
fn tp505003_active_gives_conference_established() {
    let mut t = talking_from_sip("");
    t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
    t.join_focus(Some(REMOTE_RETRIEVAL));
    t.focus_opens(&party(&phone(CALLED_E164), "connected"), Some(CONFERENCE_ESTABLISHED));
    t.talk_and_clear();
}
