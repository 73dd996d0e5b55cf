//! The request line and the status line (RFC 3261 §7.1, §7.2).

use super::index::Span;
use super::syntax::{TOKEN, decimal};
use super::{Method, ParseErrorKind, Status};
use crate::support::search::{cut, has_octet};

#[derive(Clone, Copy)]
pub(super) enum StartLine {
    Request { method: Method, name: Span, uri: Span },
    Response { status: Status, phrase: Span },
}

impl StartLine {
    /// Reads `line`, and with it any fault that still leaves it recognisable as SIP.
    pub(super) fn read(line: &[u8]) -> Option<(Self, Option<ParseErrorKind>)> {
        let line = line.trim_ascii_end();
        // Only a reason phrase may lie beyond the valid UTF-8, and nothing depends on it.
        let text =
            str::from_utf8(line).ok().or_else(|| Some(line.utf8_chunks().next()?.valid()))?;
        let (first, rest) = cut(text, b' ')?;
        if let Some(version) = version_number(first) {
            let rest = rest.trim_ascii_start();
            let (code, phrase) = cut(rest, b' ').unwrap_or((rest, ""));
            let status = Status::new(decimal(code).filter(|_| code.len() == 3)?)?;
            let phrase = Span::new(text.len() - phrase.len(), text.len());
            return Some((Self::Response { status, phrase }, version_fault(version)));
        }
        if !TOKEN.spells(first) || text.len() != line.len() {
            return None;
        }
        let (uri, version) = rest.split_at_checked(rest.bytes().rposition(|c| c == b' ')?)?;
        let request = Self::Request {
            method: Method::from_name(first),
            name: Span::new(0, first.len()),
            uri: Span::new(first.len(), first.len() + 1 + uri.len()),
        };
        let uri = uri.trim_ascii();
        let malformed = uri.is_empty() || has_octet(uri, |octet| octet.within(0..=b' '));
        let fault = version_fault(version_number(version.get(1..)?)?);
        Some((request, fault.or(malformed.then_some(ParseErrorKind::StartLine))))
    }
}

fn version_number(word: &str) -> Option<&str> {
    let (name, number) = word.split_at_checked("SIP/".len())?;
    name.eq_ignore_ascii_case("SIP/").then_some(number)
}

fn version_fault(number: &str) -> Option<ParseErrorKind> {
    (number != "2.0").then_some(ParseErrorKind::Version)
}
