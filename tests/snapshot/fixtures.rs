//! The stored snapshots, which every later release must open. `replay` tests the stored trace.
//!
//! Until a version is released, this writes its files in `tests/fixtures` afresh:
//!
//! ```sh
//! cargo test --test snapshot write_fixtures -- --ignored
//! ```
//!
//! After that they never change. For the next version, change [`FOLDER`], and add a test for it.

use std::fs;
use std::path::Path;
use std::time::Duration;

use mgcf::{Config, Input, Mgcf, Output, Time};
use serde_json::json;

use crate::aftermath::{ENDINGS, FULL, INCREMENT, RESUMED, TAKEN};
use crate::harness::*;
use crate::scenes::{ANSWERED, SCENES};

const FOLDER: &str = "tests/fixtures/v1";

#[test]
#[ignore = "overwrites the fixtures"]
fn write_fixtures() {
    let mut t = Ladder::new("");
    let mut full = Vec::new();
    for (index, (begin, _)) in SCENES.iter().enumerate() {
        if index == SCENES.len() / 2 {
            full = t.snapshot();
        }
        begin(t.call(index).on(31 - index as u16));
    }
    t.wait(TAKEN);
    let increment = t.changes().unwrap();
    t.wait(RESUMED - TAKEN);
    SCENES.iter().enumerate().for_each(|(index, (_, end))| end(t.call(index)));
    t.finish();

    let inputs = t.inputs.iter().filter_map(|(at, input)| match input {
        Input::Sip { from, message, .. } => {
            Some(json!({"at": at, "from": from, "sip": str::from_utf8(message).unwrap()}))
        }
        Input::Isup { message, .. } => Some(json!({"at": at, "isup": hex::encode(message)})),
        _ => None,
    });
    let header = json!({"version": 1, "seed": hex::encode([7; 32])});
    let lines = [header].into_iter().chain(inputs).chain([json!({"at": 100_000})]);
    let trace: String = lines.map(|line| format!("{line}\n")).collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(FOLDER);
    fs::write(folder.join("full.snapshot"), full).unwrap();
    fs::write(folder.join("increment.snapshot"), increment).unwrap();
    fs::write(folder.join("trace.jsonl"), trace).unwrap();
}

#[test]
fn the_calls_of_version_1_go_on_to_their_end() {
    let age = Duration::from_millis(RESUMED - TAKEN);
    let restored = Mgcf::restore(Config::default(), [9; 32], Time::ZERO, age, [FULL, INCREMENT]);
    let mut mgcf = restored.expect("state may change only as src/gateway/snapshot/mod.rs says");
    // One call has ended, and its circuit waits for RLC.
    assert_eq!((mgcf.calls(), mgcf.busy_circuits()), (SCENES.len() - 1, SCENES.len()));

    ENDINGS.iter().for_each(|input| mgcf.handle(Time::ZERO, input.clone()));
    assert_eq!((mgcf.calls(), mgcf.busy_circuits()), (0, 0));
    while let Some(deadline) = mgcf.next_deadline() {
        assert!(deadline.as_millis() < 100_000);
        mgcf.handle(deadline, Input::Timeout);
    }
    assert_eq!((mgcf.sip_legs(), mgcf.sip_transactions()), (0, 0));

    let (mut records, mut isup) = (Vec::new(), Vec::new());
    while let Some(output) = mgcf.poll_output() {
        match output {
            Output::Event(Event::CallEnded { record, .. }) => records.push(record),
            // With a new seed, the stored answers to our BYEs match no branch.
            Output::Event(Event::Sip { fault: SipFault::StrayResponse { .. }, .. }) => {}
            Output::Event(event) => panic!("{event}"),
            Output::Isup { message, .. } => isup.extend(Isup::decode(&message)),
            _ => {}
        }
    }
    let talks = records.iter().filter(|record| record.answered.is_some());
    assert_eq!((records.len(), talks.count()), (SCENES.len() - 1, ANSWERED - 1));
    for record in records {
        assert_eq!((record.cause.value(), record.ended.since(record.started).as_secs()), (16, 2));
        assert_eq!(record.calling.unwrap().reveal(), CALLING_E164);
    }
    let sent = |kind| isup.iter().find(|message| message.kind == kind).unwrap();
    sent(CPG).has(notification::REMOTE_RETRIEVAL);
    sent(ANM).has(connected(NATIONAL, "30222333"));
}
