//! Draws a trace for people: SIP on the left, ISUP on the right. It shows no whole number.

use std::io::{self, Write};

use bytes::Bytes;
use mgcf::{Config, Input, Output, TrunkId, isup, sip};

use crate::player::Step;

/// The room between two rails.
const WIDTH: usize = 32;

enum Rung {
    FromSip(String),
    ToSip(String),
    FromIsup(String),
    ToIsup(String),
    Note(String),
}

/// Names the rails.
pub fn heading(out: &mut impl Write) -> io::Result<()> {
    let step = WIDTH + 1;
    writeln!(out, "  seconds SIP {:>step$}{:>step$}", "MGCF", "ISUP")
}

/// Draws one line for each step.
pub fn draw(out: &mut impl Write, steps: &[Step], config: &Config) -> io::Result<()> {
    let (gap, shaft) = (" ".repeat(WIDTH), WIDTH - 1);
    for step in steps {
        let (Step::In(at, _) | Step::Out(at, _)) = step;
        let line = match rung(step, config) {
            Some(Rung::FromSip(label)) => format!("|{label:-^shaft$}>|{gap}|"),
            Some(Rung::ToSip(label)) => format!("|<{label:-^shaft$}|{gap}|"),
            Some(Rung::FromIsup(label)) => format!("|{gap}|<{label:-^shaft$}|"),
            Some(Rung::ToIsup(label)) => format!("|{gap}|{label:-^shaft$}>|"),
            Some(Rung::Note(note)) => format!("|{gap}|{gap}| {note}"),
            None => continue,
        };
        writeln!(
            out,
            "{:5}.{:03}  {line}",
            at.as_millis() / 1000,
            at.as_millis() % 1000
        )?;
    }
    Ok(())
}

fn rung(step: &Step, config: &Config) -> Option<Rung> {
    Some(match step {
        Step::In(_, Input::Sip { message, .. }) => Rung::FromSip(sip_label(message)),
        Step::Out(_, Output::Sip { message, .. }) => Rung::ToSip(sip_label(message)),
        Step::In(_, Input::Isup { trunk, message }) => {
            Rung::FromIsup(isup_label(message, *trunk, config))
        }
        Step::Out(_, Output::Isup { trunk, message, .. }) => {
            Rung::ToIsup(isup_label(message, *trunk, config))
        }
        Step::In(_, Input::Command(command)) => Rung::Note(format!("host: {command:?}")),
        Step::In(_, Input::Media(report)) => Rung::Note(format!("media reports: {report:?}")),
        Step::Out(_, Output::Media { command, .. }) => Rung::Note(format!("media: {command:?}")),
        Step::Out(_, Output::Event(event)) => Rung::Note(event.to_string()),
        _ => return None,
    })
}

fn sip_label(octets: &Bytes) -> String {
    let Ok(message) = sip::Message::parse(octets.clone()) else {
        return " malformed ".into();
    };
    match (message.status(), message.cseq()) {
        (Some(status), Some(cseq)) => format!(" {} ({}) ", status.code(), cseq.method.as_str()),
        (Some(status), None) => format!(" {} ", status.code()),
        (None, _) => format!(
            " {} ",
            message.method_name().unwrap_or_default().escape_debug()
        ),
    }
}

fn isup_label(octets: &Bytes, trunk: TrunkId, config: &Config) -> String {
    let variant = config
        .trunks
        .get(trunk.index())
        .map_or(isup::Variant::Itu, |t| t.variant);
    let Ok(message) = isup::Message::decode(octets.clone(), variant) else {
        return " malformed ".into();
    };
    let (name, cic) = (message.message_type(), message.cic());
    match config.trunks.len() {
        1 => format!(" {name} (CIC {cic}) "),
        _ => format!(" {name} (trunk {}, CIC {cic}) ", trunk.index()),
    }
}
