//! What the two groups on diversion share.

use crate::harness::*;

pub const NO_DIVERSION: &str = "options.diversion = false";

/// Each redirecting reason, with its cause in History-Info.
pub const REASONS: [(u8, u16); 7] =
    [(0, 404), (3, 302), (1, 486), (2, 408), (4, 487), (5, 480), (6, 503)];

/// The parties beside the usual called one, as national numbers.
pub const FIRST: &str = "30111000";
pub const SECOND: &str = "30222000";
pub const TARGET: &str = "30777000";

/// A History-Info entry: a national number, its cause and its escaped Privacy.
pub type Entry<'a> = (&'a str, Option<u16>, Option<&'a str>);

pub const PRIVATE: Option<&str> = Some("history");

fn index(place: usize) -> String {
    format!("1{}", ".1".repeat(place))
}

pub fn history_info(entries: &[Entry<'_>]) -> (&'static str, String) {
    let write = |(place, (number, cause, privacy)): (usize, &Entry<'_>)| {
        let cause = cause.map(|cause| format!(";cause={cause}")).unwrap_or_default();
        let privacy = privacy.map(|value| format!("?Privacy={value}")).unwrap_or_default();
        format!("<{}{cause}{privacy}>;index={}", phone(&format!("+49{number}")), index(place))
    };
    ("History-Info", entries.iter().enumerate().map(write).collect::<Vec<_>>().join(", "))
}

/// History-Info has exactly these entries. An empty number stands for a dummy entry.
#[track_caller]
pub fn has_history(message: &Sip, expected: &[Entry<'_>]) {
    let mut actual = Vec::new();
    for (place, entry) in message.values("History-Info").into_iter().enumerate() {
        assert_eq!(parameter(entry, "index"), Some(&*index(place)), "{entry}");
        let (uri, headers) = uri_in(entry).split_once('?').unwrap_or((uri_in(entry), ""));
        let number =
            if user_in(uri) == "unknown" { Some("") } else { user_in(uri).strip_prefix("+49") };
        let cause = parameter(uri, "cause").map(|cause| cause.parse().expect("a status"));
        actual.push((number.expect("a global number"), cause, headers.strip_prefix("Privacy=")));
    }
    assert_eq!(actual, expected);
}

#[track_caller]
pub fn lacks_diversion(message: &Isup) {
    for name in [
        REDIRECTION_INFORMATION,
        REDIRECTING_NUMBER,
        ORIGINAL_CALLED_NUMBER,
        REDIRECTION_NUMBER,
        REDIRECTION_NUMBER_RESTRICTION,
        CALL_DIVERSION_INFORMATION,
        GENERIC_NOTIFICATION,
    ] {
        message.lacks(name);
    }
}
