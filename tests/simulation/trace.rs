//! A run's inputs in the format that the `replay` example reads.

use mgcf::{Input, Output};
use serde_json::{Value, json};

pub fn header(seed: [u8; 32]) -> Value {
    json!({"version": 1, "seed": hex::encode(seed)})
}

pub fn input(at: u64, input: &Input) -> Value {
    match input {
        Input::Sip { from, transport, message, .. } => match str::from_utf8(message) {
            Ok(text) => json!({"at": at, "from": from, "transport": transport, "sip": text}),
            Err(_) => {
                json!({"at": at, "from": from, "transport": transport, "sip_hex": hex::encode(message)})
            }
        },
        Input::Isup { trunk, message, .. } => {
            json!({"at": at, "trunk": trunk, "isup": hex::encode(message)})
        }
        Input::Media(report) => json!({"at": at, "media": report}),
        Input::Command(command) => json!({"at": at, "command": command}),
        Input::Timeout => json!({"at": at, "late": true}),
        _ => unreachable!("the simulation gives no other input"),
    }
}

/// An output in full, to compare runs.
pub fn output(at: u64, output: &Output) -> Value {
    match output {
        Output::Sip { to, transport, message, .. } => {
            json!([at, to, transport, hex::encode(message)])
        }
        Output::Isup { trunk, message, .. } => json!([at, trunk, hex::encode(message)]),
        Output::Media { circuit, call, command, .. } => json!([at, circuit, call, command]),
        Output::Event(event) => json!([at, event]),
        _ => unreachable!("the simulation knows every output"),
    }
}
