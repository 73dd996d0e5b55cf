//! Finds the header fields of a message or body part (RFC 3261 §7.3).

use std::ops::Range;

use bytes::Bytes;
use bytestring::ByteString;

use super::header_name::Fingerprint;
use super::syntax::{TOKEN, decimal};
use super::{HeaderName, ParseErrorKind};

/// The most octets that an index covers: a [`Span`] still reaches them after repair has tripled their number.
pub(super) const MAX_INDEXED: usize = (u32::MAX / 4) as usize;

/// A stretch of a buffer.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(super) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn octets(self, buffer: &[u8]) -> &[u8] {
        buffer.get(self.range()).unwrap_or_default()
    }

    fn of(self, text: &str) -> &str {
        text.get(self.range()).unwrap_or_default()
    }

    pub(super) fn text(self, buffer: &[u8]) -> &str {
        str::from_utf8(self.octets(buffer).trim_ascii()).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Field {
    fingerprint: Fingerprint,
    name: Span,
    value: Span,
}

impl Field {
    /// Reads `name: value` from the `line` that stands at offset `at`.
    fn read(line: &[u8], at: usize) -> Option<Self> {
        let (name, rest) = line.split_at_checked(TOKEN.prefix_len(line))?;
        let value = rest.trim_ascii_start().strip_prefix(b":")?;
        let end = at + line.len();
        (!name.is_empty()).then(|| Self {
            fingerprint: Fingerprint::of_written(name),
            name: Span::new(at, at + name.len()),
            value: Span::new(end - value.len(), end),
        })
    }
}

/// The header fields, in order.
#[derive(Clone)]
pub(super) struct Index {
    /// The input's lines, or a repaired copy of the fields when one is folded or is not UTF-8.
    text: ByteString,
    fields: Vec<Field>,
    /// The [`Fingerprint::bit`] of each field. Most headers that are asked for are absent.
    present: u64,
}

/// What [`Index::scan`] found.
pub(super) struct Scan {
    pub(super) index: Index,
    /// The offset after the empty line, if that was reached.
    pub(super) body_start: Option<usize>,
    /// The first fault and its offset.
    pub(super) fault: Option<(ParseErrorKind, usize)>,
}

impl Index {
    /// Indexes the lines from `start` to the first empty one. It reads on after a malformed line, because the
    /// response that reports the fault needs the other headers.
    pub(super) fn scan(input: &Bytes, start: usize, limit: usize) -> Scan {
        let block = input.get(start..input.len().min(MAX_INDEXED)).unwrap_or_default();
        let mut fields = Vec::with_capacity(32);
        let (mut body_start, mut fault, mut folded) = (None, None, false);
        let mut at = 0;
        for line_feed in memchr::memchr_iter(b'\n', block) {
            let next = line_feed + 1;
            let line = block.get(at..next).unwrap_or_default();
            if matches!(line, b"\r\n" | b"\n") {
                body_start = Some(start + next);
                break;
            }
            if matches!(block.get(next), Some(b' ' | b'\t')) {
                folded = true;
                continue;
            }
            if fields.len() == limit {
                fault.get_or_insert((ParseErrorKind::TooManyHeaders { limit }, start + at));
                break;
            }
            match Field::read(line, at) {
                Some(field) => fields.push(field),
                None => fault = fault.or(Some((ParseErrorKind::HeaderLine, start + at))),
            }
            at = next;
        }
        let lines = block.get(..at).unwrap_or_default();
        let intact = if folded { None } else { ByteString::try_from(input.slice_ref(lines)).ok() };
        let text = intact.unwrap_or_else(|| repair(lines, &mut fields));
        let present = fields.iter().fold(0, |bits, field| bits | field.fingerprint.bit());
        Scan { index: Self { text, fields, present }, body_start, fault }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (HeaderName<'_>, &str)> {
        let text: &str = &self.text;
        let read = |field: &Field| (field.name.of(text).into(), field.value.of(text).trim_ascii());
        self.fields.iter().map(read)
    }

    #[inline]
    pub(super) fn values<'a>(&'a self, name: HeaderName<'_>) -> impl Iterator<Item = &'a str> {
        let (text, wanted): (&str, _) = (&self.text, name.fingerprint());
        let fields = if self.present & wanted.bit() == 0 { &[] } else { self.fields.as_slice() };
        fields
            .iter()
            .filter(move |field| field.fingerprint == wanted)
            .filter(move |field| name.matches(field.name.octets(text.as_bytes())))
            .map(|field| field.value.of(text).trim_ascii())
    }

    /// The first value of `name`, sharing the buffer.
    pub(super) fn shared(&self, name: HeaderName<'_>) -> Option<Bytes> {
        self.values(name).next().map(|value| self.text.as_bytes().slice_ref(value.as_bytes()))
    }

    /// The value on which all Content-Length headers agree.
    pub(super) fn content_length(&self) -> Result<Option<usize>, ParseErrorKind> {
        self.values(HeaderName::CONTENT_LENGTH).try_fold(None, |earlier, value| {
            match decimal(value) {
                Some(length) if earlier.is_none_or(|earlier| earlier == length) => Ok(Some(length)),
                _ => Err(ParseErrorKind::ContentLength),
            }
        })
    }
}

/// Copies the fields with each fold as one space (RFC 3261 §7.3.1) and U+FFFD for what is not UTF-8.
#[cold]
fn repair(input: &[u8], fields: &mut [Field]) -> ByteString {
    let mut text = String::new();
    for field in fields {
        let start = text.len();
        text.push_str(field.name.text(input));
        let name_end = text.len();
        let lines = field.value.octets(input).split(|&octet| octet == b'\n');
        for line in lines.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()) {
            text.push(' ');
            text.push_str(&String::from_utf8_lossy(line));
        }
        (field.name, field.value) = (Span::new(start, name_end), Span::new(name_end, text.len()));
    }
    text.into()
}
