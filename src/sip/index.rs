//! Finds the header fields of a message or body part (RFC 3261 §7.3).

use bytes::Bytes;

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
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    #[inline]
    fn octets(self, buffer: &[u8]) -> &[u8] {
        buffer
            .get(self.start as usize..self.end as usize)
            .unwrap_or_default()
    }

    pub(super) fn text(self, buffer: &[u8]) -> &str {
        str::from_utf8(self.octets(buffer).trim_ascii()).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Field {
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
            name: Span::new(at, at + name.len()),
            value: Span::new(end - value.len(), end),
        })
    }
}

/// The header fields, in order.
#[derive(Clone)]
pub(super) struct Index {
    /// The input itself, or a repaired copy of the fields when one is folded or is not UTF-8.
    text: Bytes,
    fields: Vec<Field>,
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
    pub(super) fn scan(input: Bytes, start: usize, limit: usize) -> Scan {
        let block = input
            .get(start..input.len().min(MAX_INDEXED))
            .unwrap_or_default();
        let mut fields = Vec::with_capacity(32);
        let (mut body_start, mut fault, mut folded) = (None, None, false);
        let mut at = start;
        for line_feed in memchr::memchr_iter(b'\n', block) {
            let next = start + line_feed + 1;
            let line = Span::new(at, next).octets(&input);
            if matches!(line, b"\r\n" | b"\n") {
                body_start = Some(next);
                break;
            }
            if matches!(input.get(next), Some(b' ' | b'\t')) {
                folded = true;
                continue;
            }
            if fields.len() == limit {
                fault.get_or_insert((ParseErrorKind::TooManyHeaders { limit }, at));
                break;
            }
            match Field::read(line, at) {
                Some(field) => fields.push(field),
                None => fault = fault.or(Some((ParseErrorKind::HeaderLine, at))),
            }
            at = next;
        }
        let lines = Span::new(start, at).octets(&input);
        let needs_repair = folded || !(lines.is_ascii() || str::from_utf8(lines).is_ok());
        let text = if needs_repair {
            repair(&input, &mut fields)
        } else {
            input
        };
        Scan {
            index: Self { text, fields },
            body_start,
            fault,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (HeaderName<'_>, &str)> {
        self.fields.iter().map(|field| {
            (
                field.name.text(&self.text).into(),
                field.value.text(&self.text),
            )
        })
    }

    pub(super) fn values<'a>(&'a self, name: HeaderName<'_>) -> impl Iterator<Item = &'a str> {
        let text: &[u8] = &self.text;
        self.fields
            .iter()
            .filter(move |field| name.matches(field.name.octets(text)))
            .map(|field| field.value.text(text))
    }

    /// The first value of `name`, sharing the buffer.
    pub(super) fn shared(&self, name: HeaderName<'_>) -> Option<Bytes> {
        self.values(name)
            .next()
            .map(|value| self.text.slice_ref(value.as_bytes()))
    }

    /// The value on which all Content-Length headers agree.
    pub(super) fn content_length(&self) -> Result<Option<usize>, ParseErrorKind> {
        self.values(HeaderName::CONTENT_LENGTH)
            .try_fold(None, |earlier, value| match decimal(value) {
                Some(length) if earlier.is_none_or(|earlier| earlier == length) => Ok(Some(length)),
                _ => Err(ParseErrorKind::ContentLength),
            })
    }
}

/// Copies the fields with each fold as one space (RFC 3261 §7.3.1) and U+FFFD for what is not UTF-8.
#[cold]
fn repair(input: &[u8], fields: &mut [Field]) -> Bytes {
    let mut text = Vec::new();
    for field in fields {
        let start = text.len();
        text.extend_from_slice(field.name.octets(input));
        let name_end = text.len();
        let lines = field.value.octets(input).split(|&octet| octet == b'\n');
        for line in lines
            .map(<[u8]>::trim_ascii)
            .filter(|line| !line.is_empty())
        {
            text.push(b' ');
            text.extend_from_slice(String::from_utf8_lossy(line).as_bytes());
        }
        *field = Field {
            name: Span::new(start, name_end),
            value: Span::new(name_end, text.len()),
        };
    }
    text.into()
}
