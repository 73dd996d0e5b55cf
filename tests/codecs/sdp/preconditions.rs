//! The status table of RFC 3312.

use super::*;

/// A peer's stream with these attributes.
fn peer(attributes: &[&str]) -> Stream {
    read(&format!("m=audio 2 RTP/AVP 8\na={}", attributes.join("\na=")))
}

/// Writes the table, checks its lines, and returns what the other end reads.
#[track_caller]
fn send(table: &mut StatusTable, expected: &[&str]) -> Stream {
    let mut stream = Stream::audio(address(), Vec::new());
    table.write_to(&mut stream);
    let text = written(stream);
    let lines = text.lines().filter(|line| line.contains(":qos"));
    assert_eq!(lines.map(|line| &line[2..]).collect::<Vec<_>>(), expected);
    read(&text)
}

#[test]
fn a_segmented_exchange_waits_for_both_sides() {
    const LOCAL: &str = "des:qos mandatory local sendrecv";
    const REMOTE: &str = "des:qos mandatory remote sendrecv";
    const CONFIRM: &str = "conf:qos remote sendrecv";
    let mut caller = StatusTable::segmented(Strength::Mandatory, Strength::None);
    let mut callee = StatusTable::default();

    let lines =
        ["curr:qos local none", "curr:qos remote none", LOCAL, "des:qos none remote sendrecv"];
    callee.receive(&send(&mut caller, &lines));
    callee.upgrade(Strength::Mandatory, Strength::None);
    let lines = ["curr:qos local none", "curr:qos remote none", LOCAL, REMOTE, CONFIRM];
    caller.receive(&send(&mut callee, &lines));
    assert!(!caller.is_confirmation_due() && !callee.is_remote_met());

    caller.set_local_ready();
    assert!(caller.is_confirmation_due() && !caller.is_met());
    let lines = ["curr:qos local sendrecv", "curr:qos remote none", LOCAL, REMOTE, CONFIRM];
    callee.receive(&send(&mut caller, &lines));
    assert!(!caller.is_confirmation_due());
    assert!(callee.is_remote_met() && !callee.is_met());

    callee.set_local_ready();
    let lines = ["curr:qos local sendrecv", "curr:qos remote sendrecv", LOCAL, REMOTE];
    caller.receive(&send(&mut callee, &lines));
    assert!(caller.is_met() && callee.is_met());
    assert!(!caller.is_confirmation_due() && !callee.is_confirmation_due());
}

#[test]
fn an_end_to_end_answerer_follows_rfc_3312_section_13_1() {
    const DESIRED: &str = "des:qos mandatory e2e sendrecv";
    let mut table = StatusTable::default();
    table.receive(&peer(&["curr:qos e2e none", DESIRED]));
    send(&mut table, &["curr:qos e2e none", DESIRED, "conf:qos e2e recv"]);
    table.set_local_ready();
    assert!(!table.is_met() && !table.is_confirmation_due());
    table.receive(&peer(&["curr:qos e2e send", DESIRED]));
    assert!(table.is_met());
    send(&mut table, &["curr:qos e2e sendrecv", DESIRED]);
}

#[test]
fn tags_are_inverted_and_strengths_only_rise() {
    let mut table = StatusTable::segmented(Strength::Optional, Strength::None);
    table.receive(&peer(&[
        "curr:qos local recv",
        "des:qos none remote sendrecv",
        "DES:QoS Mandatory Local Send",
    ]));
    let lines = [
        "curr:qos local none",
        "curr:qos remote send",
        "des:qos optional local sendrecv",
        "des:qos none remote send",
        "des:qos mandatory remote recv",
        "conf:qos remote recv",
    ];
    send(&mut table, &lines);
}

#[test]
fn each_side_decides_its_own_current_status() {
    let mut table = StatusTable::segmented(Strength::Mandatory, Strength::Mandatory);
    table.receive(&peer(&["curr:qos local sendrecv", "curr:qos remote sendrecv"]));
    assert!(!table.is_met());
    table.set_local_ready();
    table.receive(&peer(&["curr:qos local sendrecv", "curr:qos remote none"]));
    assert!(table.is_met());
    // RFC 4032 section 4.1: a peer that moves its stream starts again.
    table.receive(&peer(&["curr:qos local none", "curr:qos remote none"]));
    assert!(!table.is_met());
}

#[test]
fn a_peer_that_keeps_asking_is_told_once() {
    let asking = peer(&["curr:qos remote none", "conf:qos remote sendrecv"]);
    let mut table = StatusTable::default();
    table.set_local_ready();
    table.receive(&asking);
    assert!(table.is_confirmation_due());
    table.write_to(&mut Stream::audio(address(), Vec::new()));
    table.receive(&asking);
    assert!(!table.is_confirmation_due());
}

#[test]
fn nothing_waits_for_a_stream_without_preconditions_or_with_port_0() {
    let rejected = read("m=audio 0 RTP/AVP 8\na=des:qos mandatory local sendrecv");
    for answer in [peer(&["sendrecv"]), rejected] {
        let mut table = StatusTable::segmented(Strength::Mandatory, Strength::Mandatory);
        table.receive(&answer);
        assert!(table.is_met() && !table.is_in_use());
        send(&mut table, &[]);
    }
}

#[test]
fn only_a_mandatory_precondition_of_unknown_type_is_refused() {
    let harmless = peer(&["des:sec optional e2e sendrecv", "des:qos mandatory e2e send"]);
    assert!(!harmless.has_unknown_mandatory_precondition());
    let offer = peer(&["curr:sec e2e none", "des:sec mandatory e2e recv"]);
    assert!(offer.has_unknown_mandatory_precondition());
    assert_eq!(
        written(offer.refused_for_unknown_preconditions()),
        "m=audio 0 RTP/AVP 8\na=rtpmap:8 PCMA/8000\na=des:sec unknown e2e send\n"
    );
}
