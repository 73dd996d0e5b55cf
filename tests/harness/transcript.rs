//! The ladder that a failing test prints.

use std::fmt;

/// How many of the latest messages are also printed in full.
const IN_FULL: usize = 4;

/// Where a line of the ladder stands.
#[derive(Clone, Copy)]
pub enum Arrow {
    FromSip,
    ToSip,
    FromIsup,
    ToIsup,
    Host,
}

struct Rung {
    at: u64,
    arrow: Arrow,
    label: String,
    detail: String,
}

#[derive(Default)]
pub struct Transcript(Vec<Rung>);

impl Transcript {
    pub fn add(&mut self, at: u64, arrow: Arrow, label: impl ToString, detail: impl ToString) {
        self.0.push(Rung { at, arrow, label: label.to_string(), detail: detail.to_string() });
    }
}

impl fmt::Display for Transcript {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>8}  {:<27}MGCF{:>24}", "ms", "SIP", "ISUP")?;
        for Rung { at, arrow, label, .. } in &self.0 {
            let on_arrow = format!(" {label} ");
            match arrow {
                Arrow::FromSip => writeln!(f, "{at:>8}  -{on_arrow:-^26}>|"),
                Arrow::ToSip => writeln!(f, "{at:>8}  <{on_arrow:-^26}-|"),
                Arrow::FromIsup => writeln!(f, "{at:>8}  {:28}|<{on_arrow:-^24}-", ""),
                Arrow::ToIsup => writeln!(f, "{at:>8}  {:28}|-{on_arrow:-^24}>", ""),
                Arrow::Host => writeln!(f, "{at:>8}  {:28}| {label}", ""),
            }?;
        }
        let messages: Vec<_> = self.0.iter().filter(|rung| !rung.detail.is_empty()).collect();
        for rung in &messages[messages.len().saturating_sub(IN_FULL)..] {
            let sender = match rung.arrow {
                Arrow::ToSip | Arrow::ToIsup => "gateway",
                _ => "test",
            };
            let detail = rung.detail.replace('\r', "");
            writeln!(f, "\n--- {}, from the {sender}\n{}", rung.label, detail.trim_end())?;
        }
        Ok(())
    }
}
