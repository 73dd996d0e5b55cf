//! Clause 6.3.1.4: conference calling, in a call from SIP.

use crate::focus::*;
use crate::harness::notification::*;
use crate::harness::*;
use crate::mid_call::*;

/// The party on the circuit.
fn served() -> String {
    phone(CALLED_E164)
}

/// TP504005, up to the CPG.
#[track_caller]
fn conference() -> Ladder {
    let mut t = talking_from_sip("");
    t.join_focus(None);
    t.focus_opens(&party(&served(), "connected"), Some(CONFERENCE_ESTABLISHED));
    t
}

#[test]
fn tp504001_established_and_disconnected_leave_the_session() {
    let mut t = talking_from_sip("");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED, CONFERENCE_DISCONNECTED]);
    t.media().is_through();
    t.hang_up();
}

#[test]
fn tp504002_isolated_holds_and_reattached_resumes() {
    let mut t = talking_from_sip("");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED]);
    t.exchange_notifies(ISOLATED, INVITE, "sendonly");
    t.exchange_notifies(REATTACHED, INVITE, "sendrecv");

    // The text's other states: sendrecv needs no offer, and inactive does.
    t.notify_unmapped(&[REATTACHED]);
    t.peer_offers(INVITE, "sendonly", "recvonly", Some(REMOTE_HOLD));
    t.exchange_notifies(ISOLATED, INVITE, "inactive");
    t.exchange_notifies(REATTACHED, INVITE, "recvonly");
    t.peer_offers(INVITE, "sendrecv", "sendrecv", Some(REMOTE_RETRIEVAL));

    t.notify_unmapped(&[CONFERENCE_DISCONNECTED]);
    t.media().is_through();
    t.hang_up();
}

#[test]
fn tp504003_isolated_and_reattached_not_mapped() {
    let mut t = talking_from_sip("options.conference = false");
    t.notify_unmapped(&[CONFERENCE_ESTABLISHED, ISOLATED, REATTACHED, CONFERENCE_DISCONNECTED]);
    t.media().is_through();
    t.hang_up();
}

#[test]
fn tp504004_news_of_other_parties_not_mapped() {
    let mut t = talking_from_sip("");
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

#[test]
fn tp504005_active_gives_conference_established() {
    conference().talk_and_clear();
}

#[test]
fn tp504006_connected_gives_other_party_added() {
    let mut t = conference();
    t.focus_reports(2, &party(SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
    t.talk_and_clear();
}

#[test]
fn tp504007_on_hold_gives_isolated() {
    let mut t = conference();
    t.focus_reports(2, &party(&served(), "on-hold"), Some(ISOLATED));
    t.talk_and_clear();
}

// Reading: the text has the party connected before, and the flow has no NOTIFY that says so. Both are run.
#[test]
fn tp504008_on_hold_gives_other_party_isolated() {
    for was_connected in [false, true] {
        let mut t = conference();
        if was_connected {
            t.focus_reports(2, &party(SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
        }
        let version = if was_connected { 3 } else { 2 };
        t.focus_reports(version, &party(SIP_PARTY, "on-hold"), Some(OTHER_PARTY_ISOLATED));
        t.talk_and_clear();
    }
}

#[test]
fn tp504009_connected_again_gives_reattached() {
    let mut t = conference();
    t.focus_reports(2, &party(&served(), "on-hold"), Some(ISOLATED));
    t.focus_reports(3, &party(&served(), "connected"), Some(REATTACHED));
    t.talk_and_clear();
}

#[test]
fn tp504010_connected_again_gives_other_party_reattached() {
    let mut t = conference();
    t.focus_reports(2, &party(SIP_PARTY, "on-hold"), Some(OTHER_PARTY_ISOLATED));
    t.focus_reports(3, &party(SIP_PARTY, "connected"), Some(OTHER_PARTY_REATTACHED));
    t.talk_and_clear();
}

#[test]
fn tp504011_disconnected_gives_other_party_disconnected() {
    let mut t = conference();
    t.focus_reports(2, &party(SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
    t.focus_reports(3, &party_gone(SIP_PARTY, "departed"), Some(OTHER_PARTY_DISCONNECTED));
    t.talk_and_clear();
}

// Reading: the flow shows CPGs, but the text and the selection say that nothing is mapped.
#[test]
fn tp504012_documents_not_mapped() {
    let mut t = talking_from_sip("options.conference_events = false");
    t.join_focus(None);
    t.focus_opens(&party(&served(), "connected"), None);
    t.focus_reports(2, &party(SIP_PARTY, "connected"), None);
    t.talk_and_clear();
}

#[test]
fn tp504013_refer_in_a_call_gets_403() {
    let mut t = talking_from_sip("");
    t.send(refer().uri("sip:conference1@mgcf.example"));
    t.expect((403, REFER));
    t.talk_and_clear();
}

#[test]
fn tp504014_refer_outside_a_call_gets_403() {
    let mut t = Ladder::new("");
    t.send(refer().uri("sip:conference1@mgcf.example"));
    t.expect((403, REFER));
    t.finish();
}

/// The good documents hold every form of conference state and of user that a test sends.
#[test]
#[ignore = "needs ../shared"]
fn the_schema_tells_good_documents_from_bad() {
    let joined = |how| format!("<joining-method>{how}</joining-method>");
    let users = [
        party(&served(), "alerting"),
        party(&served(), "connected"),
        party(SIP_PARTY, "on-hold"),
        party_with(SIP_PARTY, "connected", &joined("dialed-in")),
        party_with(SIP_PARTY, "disconnected", &joined("focus-owner")),
        party_gone(SIP_PARTY, "departed"),
        party_gone(SIP_PARTY, "booted"),
        format!(r#"<user entity="{SIP_PARTY}" state="deleted"/>"#),
    ]
    .concat();
    for good in [
        document("full", 1, "<user-count>2</user-count><active>true</active>", &users),
        document("full", 2, "<user-count>3</user-count>", &users),
        document("partial", 3, "", &users),
        document("partial", 4, "<active>false</active>", ""),
    ] {
        assert!(is_valid(&good), "the schema refuses\n{good}");
    }
    assert!(!is_valid(&document("full", 1, "", &party(SIP_PARTY, "on hold"))));
}

#[test]
fn a_reattached_party_that_is_also_held_stays_held() {
    let mut t = talking_from_sip("");
    t.exchange_notifies(ISOLATED, INVITE, "sendonly");
    t.notify_unmapped(&[REMOTE_HOLD, REATTACHED]);
    t.exchange_notifies(REMOTE_RETRIEVAL, INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn a_conference_without_the_active_element_is_established() {
    let mut t = talking_from_sip("");
    t.focus_reports(1, &party(&served(), "alerting"), None);
    t.focus_reports(2, &party(&served(), "connected"), Some(CONFERENCE_ESTABLISHED));
    t.focus_sends(
        &document("partial", 3, "<active>false</active>", ""),
        Some(CONFERENCE_DISCONNECTED),
    );
    t.talk_and_clear();
}

#[test]
fn repeated_and_older_documents_give_no_news() {
    let mut t = conference();
    t.focus_reports(3, &party(SIP_PARTY, "connected"), Some(OTHER_PARTY_ADDED));
    t.focus_reports(4, &party(SIP_PARTY, "connected"), None);
    t.focus_reports(2, &party(SIP_PARTY, "on-hold"), None);
    t.talk_and_clear();
}

#[test]
fn partial_documents_build_on_earlier_ones() {
    let mut t = conference();
    let partial = |version, users: &str| document("partial", version, "", users);
    t.focus_sends(&partial(2, &party(SIP_PARTY, "connected")), Some(OTHER_PARTY_ADDED));
    t.focus_sends(&partial(3, &party(SECOND_SIP_PARTY, "connected")), Some(OTHER_PARTY_ADDED));
    let deleted = format!(r#"<user entity="{SIP_PARTY}" state="deleted"/>"#);
    t.focus_sends(&partial(4, &deleted), Some(OTHER_PARTY_DISCONNECTED));
    t.focus_sends(&partial(5, &deleted), None);
    let owner = party_with(
        SECOND_SIP_PARTY,
        "disconnected",
        "<joining-method>focus-owner</joining-method>",
    );
    t.focus_sends(&partial(6, &owner), None);
    t.talk_and_clear();
}

#[test]
fn no_more_than_64_other_parties_are_followed() {
    let mut t = conference();
    let uri = |n: u32| format!("sip:guest{n}@ims.example");
    let guests: String = (0..64).map(|n| party(&uri(n), "connected")).collect();
    t.focus_reports(2, &guests, Some(OTHER_PARTY_ADDED));
    t.focus_sends(&document("partial", 3, "", &party(&uri(64), "connected")), None);
    t.focus_sends(
        &document("partial", 4, "", &party(&uri(63), "on-hold")),
        Some(OTHER_PARTY_ISOLATED),
    );
    t.talk_and_clear();
}

#[test]
fn a_malformed_document_keeps_the_call() {
    let mut t = conference();
    t.focus_sends("<conference-info", None);
    t.reported(CallFault::BadXml);
    t.talk_and_clear();
}

#[test]
fn a_focus_is_subscribed_to_once_and_again_after_a_timeout() {
    let mut t = talking_from_sip("options.conference_subscription = true");
    t.join_focus(None);
    t.expect(SUBSCRIBE)
        .has_uri("sip:conference1@*")
        .has([("Event", "conference"), ("Accept", "application/conference-info+xml")]);
    t.send(response_to(SUBSCRIBE, 200).with(("Expires", "3600")));
    t.join_focus(None);
    t.send(
        NOTIFY.with([("Event", "conference"), ("Subscription-State", "terminated;reason=timeout")]),
    );
    t.expect(ok(NOTIFY));
    t.expect(SUBSCRIBE);
    t.send((481, SUBSCRIBE));
    t.talk_and_clear();
}
