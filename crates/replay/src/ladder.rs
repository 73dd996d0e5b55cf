//! Draws steps for people, as text or as a Mermaid sequence diagram: SIP left, ISUP right.

use std::io::{self, Write};

use mgcf::Config;

use crate::player::Step;
use crate::rung::{Arrow, Numbers, Rung};

/// The room between two rails.
const WIDTH: usize = 32;

/// The language of a ladder.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Format {
    #[default]
    Text,
    Mermaid,
}

/// How to draw.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Ladder {
    pub format: Format,
    pub numbers: Numbers,
}

impl Ladder {
    /// Names the rails.
    pub fn heading(self, out: &mut impl Write) -> io::Result<()> {
        let step = WIDTH + 1;
        match self.format {
            Format::Text => writeln!(out, "  seconds SIP {:>step$}{:>step$}", "MGCF", "ISUP"),
            Format::Mermaid => {
                writeln!(out, "sequenceDiagram")?;
                let rails = ["SIP", "MGCF", "ISUP"];
                rails.iter().try_for_each(|rail| writeln!(out, "    participant {rail}"))
            }
        }
    }

    /// Writes a line across the rails.
    pub fn remark(self, out: &mut impl Write, remark: &str) -> io::Result<()> {
        match self.format {
            Format::Text => writeln!(out, "{}", printable(remark)),
            Format::Mermaid => writeln!(out, "    Note over SIP,ISUP: {}", mermaid_text(remark)),
        }
    }

    /// Draws one line for each step.
    pub fn draw(self, out: &mut impl Write, steps: &[Step], config: &Config) -> io::Result<()> {
        for step in steps {
            let Some(rung) = Rung::of(step, config, self.numbers) else { continue };
            let (Step::In(at, _) | Step::Out(at, _)) = step;
            let seconds = format!("{}.{:03}", at.as_millis() / 1000, at.as_millis() % 1000);
            let line = match self.format {
                Format::Text => format!("{seconds:>9}  {}", printable(&as_text(rung))),
                Format::Mermaid => format!("    {}", as_mermaid(&seconds, rung)),
            };
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn as_text(rung: Rung) -> String {
    let (gap, shaft) = (" ".repeat(WIDTH), WIDTH - 1);
    match rung {
        Rung::Note(note) => format!("|{gap}|{gap}| {note}"),
        Rung::Message { arrow, name, detail } => {
            let name = format!(" {name} ");
            match arrow {
                Arrow::FromSip => format!("|{name:-^shaft$}>|{gap}| {detail}"),
                Arrow::ToSip => format!("|<{name:-^shaft$}|{gap}| {detail}"),
                Arrow::FromIsup => format!("|{gap}|<{name:-^shaft$}| {detail}"),
                Arrow::ToIsup => format!("|{gap}|{name:-^shaft$}>| {detail}"),
            }
        }
    }
}

fn as_mermaid(seconds: &str, rung: Rung) -> String {
    let (statement, text) = match rung {
        Rung::Note(note) => ("Note over MGCF", note),
        Rung::Message { arrow, name, detail } => {
            let statement = match arrow {
                Arrow::FromSip => "SIP->>MGCF",
                Arrow::ToSip => "MGCF->>SIP",
                Arrow::FromIsup => "ISUP->>MGCF",
                Arrow::ToIsup => "MGCF->>ISUP",
            };
            (statement, format!("{name} {detail}"))
        }
    };
    format!("{statement}: {seconds} {}", mermaid_text(&text))
}

/// Keeps a peer's text on its line, and away from the terminal's controls.
fn printable(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

/// In Mermaid `;` ends a statement, `#` and `%%` begin comments, and `<`, `$$` and backticks are
/// markup. So all but plain text is written as entity codes.
fn mermaid_text(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " ,.:()+-*/=_".contains(c);
    let escape = |c: char| if is_plain(c) { c.into() } else { format!("#{};", u32::from(c)) };
    printable(text).chars().map(escape).collect()
}
