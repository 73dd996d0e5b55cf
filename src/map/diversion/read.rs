//! Reads History-Info (RFC 4244, RFC 7044) and Diversion (RFC 5806), as RFC 7544 explains them.

use super::{History, MAX_DIVERSIONS, REASONS};
use crate::config::Settings;
use crate::isup::{Presentation, RedirectingReason};
use crate::map::number;
use crate::map::party::Party;
use crate::sip::{self, HeaderName, NameAddr, Privacy, Reason};

/// What withholds every entry when the message asks for it (RFC 4244 3.3).
const ALL_PRIVATE: Privacy = Privacy::HISTORY.union(Privacy::HEADER).union(Privacy::SESSION);

/// How far back we look for the entry that `mp` names, which keeps the cost linear.
const MOST_BETWEEN: usize = 32;

impl History {
    /// The diversions that a request or response reports, if any. Diversion is read only in the
    /// absence of History-Info, and names no target. An untrusted peer is not believed.
    pub fn from_sip(message: &sip::Message, settings: &Settings<'_>) -> Option<Self> {
        if !settings.trusts_peer() {
            return None;
        }
        let has_history_info = message.header(HeaderName::HISTORY_INFO).is_some();
        let name = if has_history_info { HeaderName::HISTORY_INFO } else { HeaderName::DIVERSION };
        let entries: Vec<_> = message.addresses(name).collect();
        if entries.is_empty() {
            return None;
        }
        let is_all_private = message.privacy().intersects(ALL_PRIVATE);
        let party = |entry: NameAddr<'_>| {
            let mut party =
                Party::new(number::from_uri(entry.uri(), settings).ok(), Presentation::ALLOWED);
            party.withhold_if(is_all_private || is_private(entry));
            party
        };
        let mut history = if has_history_info {
            from_history_info(&entries, party)
        } else {
            from_diversion(&entries, party)
        };
        // A number may stand in several entries, of which only one is marked.
        for entry in entries {
            history.heed(&party(entry));
        }
        (!history.diversions.is_empty()).then_some(history)
    }
}

fn from_history_info<'a>(
    entries: &[NameAddr<'a>],
    party: impl Fn(NameAddr<'a>) -> Party,
) -> History {
    let mut history = History::new(Party::default());
    for (place, &entry) in entries.iter().enumerate().skip(1) {
        let mut earlier = entries.iter().take(place).rev().take(MOST_BETWEEN).copied();
        let Some(previous) = earlier.clone().next() else {
            continue;
        };
        let mapped_from = entry.params().raw("mp");
        // A contact of the same user is no new target, though it may repeat the cause.
        let is_same_user = entry.params().has("rc")
            || entry.params().has("np")
            || (mapped_from.is_none()
                && entry.uri().user() == previous.uri().user()
                && !is_placeholder(entry));
        if is_same_user {
            history.target.withhold_if(is_private(entry));
        } else if let Some(reason) = reason(previous, entry) {
            let by = mapped_from
                .and_then(|index| earlier.find(|by| by.params().raw("index") == Some(index)));
            let mut by = party(by.unwrap_or(previous));
            by.withhold_if(is_private(previous));
            history.push(by, reason);
            history.target = party(entry);
        }
    }
    history
}

fn from_diversion<'a>(entries: &[NameAddr<'a>], party: impl Fn(NameAddr<'a>) -> Party) -> History {
    let mut history = History::new(Party::default());
    for &entry in entries.iter().rev() {
        let name = entry.param("reason").unwrap_or_default();
        let row = REASONS.iter().find(|row| row.2.eq_ignore_ascii_case(&name));
        let reason = row.map_or(RedirectingReason::UNKNOWN, |row| row.0);
        let counter = entry.param("counter").and_then(|counter| counter.parse().ok());
        // The counter also stands for earlier diversions that have no entry (RFC 5806 9.2.4).
        for _ in 1..counter.unwrap_or(1).min(MAX_DIVERSIONS) {
            history.push(Party::default(), RedirectingReason::UNKNOWN);
        }
        history.push(party(entry), reason);
    }
    history
}

/// Why the call went on to `entry`: its own `cause`, or else the Reason why `previous` failed.
fn reason(previous: NameAddr<'_>, entry: NameAddr<'_>) -> Option<RedirectingReason> {
    let cause = match entry.uri().param("cause").or_else(|| entry.param("cause")) {
        Some(cause) => cause.parse().ok()?,
        None => previous
            .uri()
            .headers()
            .iter()
            .filter(|(name, _)| name.eq_ignore_ascii_case("Reason"))
            .find_map(|(_, list)| list.split(',').find_map(|value| Reason::parse(value)?.status()))?
            .code(),
    };
    REASONS.iter().find(|row| row.1 == cause).map(|row| row.0)
}

/// Whether an entry stands for somebody unknown or anonymous, so that two alike are two parties.
fn is_placeholder(entry: NameAddr<'_>) -> bool {
    entry.uri().host().is_some_and(|host| host.ends_with(".invalid"))
}

/// Anything but an explicit "no privacy" withholds, wherever in the entry it is written.
fn is_private(entry: NameAddr<'_>) -> bool {
    let uri = entry.uri();
    [uri.headers(), uri.params(), entry.params()]
        .into_iter()
        .flat_map(|params| params.iter())
        .filter(|(name, _)| name.eq_ignore_ascii_case("privacy"))
        .any(|(_, value)| !["none", "off"].iter().any(|open| value.eq_ignore_ascii_case(open)))
}
