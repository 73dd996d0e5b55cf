//! Writes History-Info or Diversion.

use super::{History, REASONS};
use crate::config::{DiversionForm, Settings};
use crate::isup::RedirectingReason;
use crate::map::number;
use crate::map::party::{NOBODY, Party};
use crate::sip::{Content, HeaderName, NameAddrBuf, UriBuf};

impl History {
    /// Adds the header that the `diversion_form` option names. A withheld number goes only to a
    /// trusted peer, marked as private.
    pub fn add_to_sip(&self, content: &mut Content, settings: &Settings<'_>) {
        let mut history = self.clone();
        for party in self.diversions.iter().map(|diversion| &diversion.by).chain([&self.target]) {
            history.heed(party);
        }
        let (name, entries) = match settings.options.diversion_form {
            DiversionForm::Rfc5806 => (HeaderName::DIVERSION, history.diversion_entries(settings)),
            _ => (HeaderName::HISTORY_INFO, history.history_entries(settings)),
        };
        let entries: Vec<_> = entries.iter().map(NameAddrBuf::as_str).collect();
        if !self.diversions.is_empty() {
            content.header(name, entries.join(", "));
        }
    }

    /// One entry a party, each with the cause for which the call came to it.
    fn history_entries(&self, settings: &Settings<'_>) -> Vec<NameAddrBuf> {
        let parties = self.diversions.iter().map(|diversion| &diversion.by).chain([&self.target]);
        let reasons = self.diversions.iter().map(|diversion| Some(diversion.reason));
        let mut index = String::new();
        let entry = |(party, reason): (&Party, Option<RedirectingReason>)| {
            let mut uri = uri(party, settings);
            if let Some(reason) = reason {
                uri = uri.param("cause", Some(&row(reason).1.to_string()));
            }
            if party.is_withheld() {
                uri = uri.header("Privacy", "history");
            }
            let parent = index.clone();
            index.push_str(if parent.is_empty() { "1" } else { ".1" });
            let entry = NameAddrBuf::new(uri).param("index", Some(&index));
            match settings.options.diversion_form {
                DiversionForm::Rfc7044 if reason.is_some() => entry.param("mp", Some(&parent)),
                _ => entry,
            }
        };
        parties.zip([None].into_iter().chain(reasons)).map(entry).collect()
    }

    /// Newest first. A later entry counts the unknown parties before it (RFC 5806 9.2.4).
    fn diversion_entries(&self, settings: &Settings<'_>) -> Vec<NameAddrBuf> {
        let mut entries = Vec::new();
        let mut counted = 0;
        for (count, diversion) in (1..).zip(&self.diversions) {
            if diversion.by.number.is_some() || count == 1 || count == self.diversions.len() {
                let privacy = if diversion.by.is_withheld() { "full" } else { "off" };
                entries.push(
                    NameAddrBuf::new(uri(&diversion.by, settings))
                        .param("reason", Some(row(diversion.reason).2))
                        .param("counter", Some(&(count - counted).to_string()))
                        .param("privacy", Some(privacy)),
                );
                counted = count;
            }
        }
        entries.reverse();
        entries
    }
}

/// A spare reason counts as unknown.
fn row(reason: RedirectingReason) -> (RedirectingReason, u16, &'static str) {
    let [unknown, ..] = REASONS;
    REASONS.into_iter().find(|row| row.0 == reason).unwrap_or(unknown)
}

/// Always a SIP URI, because a tel URI can carry neither `cause` nor Privacy (RFC 7544 5).
fn uri(party: &Party, settings: &Settings<'_>) -> UriBuf {
    match party.number_for_peer(settings) {
        Some(number) => number::to_sip_uri(number, settings),
        None if party.is_withheld() => UriBuf::sip("anonymous", NOBODY),
        None => UriBuf::sip("unknown", "unknown.invalid"),
    }
}
