//! Clause 6.3.2.4: conference calling, in a call from ISUP.

use crate::focus::*;
use crate::harness::notification::*;
use crate::harness::*;
use crate::mid_call::*;

/// The party on the circuit.
fn served() -> String {
    phone(CALLING_E164)
}

fn first_parties() -> String {
    party(&served(), "connected")
        + &party_with(SIP_PARTY, "connected", "<joining-method>dialed-in</joining-method>")
}

/// TP604005, up to the CPG. The flows of this group print the ANM as a second ACM.
#[track_caller]
fn conference() -> Ladder {
    let mut t = talking_from_isup("");
    t.focus_opens(&first_parties(), Some(CONFERENCE_ESTABLISHED));
    t
}

/// A later document, with this count of users.
fn report(version: u32, count: u32, users: &str) -> String {
    document("full", version, &format!("<user-count>{count}</user-count>"), users)
}

#[test]
fn tp604003_isolated_and_reattached_not_mapped() {
    let mut t = talking_from_isup("options.conference = false");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED, ISOLATED, REATTACHED, CONFERENCE_DISCONNECTED]);
    t.talk_and_clear();
}

// Reading: the values are a copy of TP604003; the text and the flow name the notifications.
#[test]
fn tp604004_news_of_other_parties_not_mapped() {
    for configuration in ["options.conference = false", ""] {
        let mut t = talking_from_isup(configuration);
        t.notify_unmapped(&[
            CONFERENCE_ESTABLISHED,
            OTHER_PARTY_ADDED,
            OTHER_PARTY_ISOLATED,
            OTHER_PARTY_REATTACHED,
            OTHER_PARTY_SPLIT,
            OTHER_PARTY_DISCONNECTED,
            CONFERENCE_FLOATING,
            CONFERENCE_DISCONNECTED,
        ]);
        t.talk_and_clear();
    }
}

#[test]
fn tp604005_active_gives_conference_established() {
    conference().talk_and_clear();
}

// Reading: NOTIFY 1 is that of TP604005, and the party that joins is not the one already there.
#[test]
fn tp604006_connected_gives_other_party_added() {
    let mut t = conference();
    t.focus_reports(2, &party(SECOND_SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
    t.talk_and_clear();
}

#[test]
fn tp604007_on_hold_gives_isolated() {
    let mut t = conference();
    t.focus_sends(&report(2, 2, &party(&served(), "on-hold")), Some(ISOLATED));
    t.talk_and_clear();
}

#[test]
fn tp604008_on_hold_gives_other_party_isolated() {
    let mut t = conference();
    t.focus_sends(&report(2, 2, &party(SIP_PARTY, "on-hold")), Some(OTHER_PARTY_ISOLATED));
    t.talk_and_clear();
}

#[test]
fn tp604009_connected_again_gives_reattached() {
    let mut t = conference();
    t.focus_sends(&report(2, 2, &party(&served(), "on-hold")), Some(ISOLATED));
    t.focus_sends(&report(3, 2, &party(&served(), "connected")), Some(REATTACHED));
    t.talk_and_clear();
}

#[test]
fn tp604010_connected_again_gives_other_party_reattached() {
    let mut t = conference();
    t.focus_sends(&report(2, 2, &party(SIP_PARTY, "on-hold")), Some(OTHER_PARTY_ISOLATED));
    t.focus_sends(&report(3, 2, &party(SIP_PARTY, "connected")), Some(OTHER_PARTY_REATTACHED));
    t.talk_and_clear();
}

#[test]
fn tp604011_disconnected_gives_other_party_disconnected() {
    let mut t = conference();
    t.focus_reports(2, &party(SECOND_SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
    let gone = party_gone(SECOND_SIP_PARTY, "booted");
    t.focus_sends(&report(3, 1, &gone), Some(OTHER_PARTY_DISCONNECTED));
    t.talk_and_clear();
}

// Reading: the values name a CPG, but the text and the flow have none.
#[test]
fn tp604012_documents_not_mapped() {
    let mut t = talking_from_isup("options.conference_events = false");
    t.focus_opens(&first_parties(), None);
    t.focus_reports(2, &party(SECOND_SIP_PARTY, "connected"), None);
    t.talk_and_clear();
}

// Reading: the values name a CPG, but the text and the flow leave the ISUP side alone.
#[test]
fn tp604013_refer_gets_403() {
    let mut t = talking_from_isup("");
    t.send(refer_to(CALLING_E164).uri("sip:conference1@mgcf.example"));
    t.expect((403, REFER));
    t.talk_and_clear();
}

#[test]
fn isolated_holds_and_reattached_resumes() {
    let mut t = talking_from_isup("");
    t.exchange_notifies(ISOLATED, INVITE, "sendonly");
    t.exchange_notifies(REATTACHED, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn a_focus_that_answers_is_subscribed_to() {
    let mut t = Ladder::new("options.conference_subscription = true");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.send(response(200).with(FOCUS_CONTACT));
    t.expect(ACK);
    t.expect(ANM);
    t.expect(SUBSCRIBE).has(("Event", "conference"));
    t.send(ok(SUBSCRIBE));
    t.focus_opens(&first_parties(), Some(CONFERENCE_ESTABLISHED));
    t.send(
        NOTIFY.with([
            ("Event", "conference"),
            ("Subscription-State", "terminated;reason=noresource"),
        ]),
    );
    t.expect(ok(NOTIFY));
    t.expect_notification(CONFERENCE_DISCONNECTED);
    t.talk_and_clear();
}
