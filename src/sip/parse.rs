//! Reads a message and checks its framing (RFC 3261 §7, §18.3).

use bytes::{Buf, Bytes};
use serde::{Deserialize, Deserializer, de};
use thiserror::Error;

use super::body::BodyLimits;
use super::index::{Index, MAX_INDEXED, Scan};
use super::start_line::StartLine;
use super::{Message, ParseErrorKind};
use crate::support::search::find;

/// How much a peer may send in one message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most octets, body included. The default, 65,535, admits any datagram (RFC 3261 §18.1.1).
    pub max_size: usize,
    /// The most header fields; 256 by default.
    pub max_headers: usize,
    /// The most leaves of a multipart body; 32 by default.
    pub max_parts: u8,
    /// The most levels of multipart bodies; 4 by default, and never more than 16.
    pub max_depth: u8,
}

impl Limits {
    /// Each level of a body is searched anew, so depth multiplies its cost.
    pub(crate) const DEEPEST: u8 = 16;

    /// For a message that we wrote ourselves, or have accepted before.
    pub(crate) const WIDEST: Self = Self {
        max_size: usize::MAX,
        max_headers: usize::MAX,
        max_parts: u8::MAX,
        max_depth: Self::DEEPEST,
    };

    /// Limits of `max_size` octets and `max_headers` header fields.
    pub const fn new(max_size: usize, max_headers: usize) -> Self {
        Self { max_size, max_headers, max_parts: 32, max_depth: 4 }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new(65_535, 256)
    }
}

/// Why octets are not a SIP message.
#[derive(Clone, Debug, Error)]
#[error("{kind} at octet {offset}")]
#[non_exhaustive]
pub struct ParseError {
    /// The first fault.
    pub kind: ParseErrorKind,
    /// Where it is, from the start of the input.
    pub offset: usize,
    /// The start line and the readable headers, without a body: enough to refuse the request, never to act on it.
    pub partial: Option<Box<Message>>,
}

impl Message {
    /// Reads one datagram, or one frame of a stream, under the default [`Limits`].
    ///
    /// Only the framing is checked. Whether the mandatory headers are there and well formed shows when they are
    /// asked for. Without Content-Length the body is the rest of the input; with it, any excess is dropped.
    pub fn parse(input: Bytes) -> Result<Self, ParseError> {
        Self::parse_with_limits(input, Limits::default())
    }

    /// Like [`Message::parse`], under the given limits.
    pub fn parse_with_limits(mut input: Bytes, limits: Limits) -> Result<Self, ParseError> {
        let limit = limits.max_size.min(MAX_INDEXED);
        let too_large =
            (input.len() > limit).then_some((ParseErrorKind::TooLarge { limit }, limit));
        input.truncate(limit);
        let unreadable = |kind, offset| {
            let (kind, offset) = too_large.unwrap_or((kind, offset));
            ParseError { kind, offset, partial: None }
        };

        // RFC 3261 §7.5: line ends before the start line are ignored.
        let skipped = input.iter().position(|octet| !matches!(octet, b'\r' | b'\n'));
        let skipped = skipped.ok_or_else(|| unreadable(ParseErrorKind::Empty, 0))?;
        input.advance(skipped);
        let line_end = find(&input, |octet| octet.is(b'\n')).unwrap_or(input.len());
        let start_line = input.get(..line_end).and_then(StartLine::read);
        let (start_line, line_fault) =
            start_line.ok_or_else(|| unreadable(ParseErrorKind::StartLine, skipped))?;

        let body_limits =
            BodyLimits { parts: limits.max_parts, depth: limits.max_depth.min(Limits::DEEPEST) };
        let scan = Index::scan(&input, line_end + 1, limits.max_headers);
        let body = line_fault
            .map_or_else(|| locate_body(&scan, input.len()), |kind| Err((kind, 0)))
            .map_err(|(kind, offset)| (kind, skipped + offset));
        match too_large.map_or(body, Err) {
            Ok((start, end)) => {
                input.truncate(end);
                let body = input.slice(start..);
                Ok(Self::new(input, start_line, scan.index, body, body_limits))
            }
            Err((kind, offset)) => {
                let has_headers = scan.index.iter().next().is_some();
                let partial = Self::new(input, start_line, scan.index, Bytes::new(), body_limits);
                Err(ParseError { kind, offset, partial: has_headers.then(|| Box::new(partial)) })
            }
        }
    }
}

/// Where the body starts and ends in a message of `size` octets, or else the fault and its offset.
fn locate_body(scan: &Scan, size: usize) -> Result<(usize, usize), (ParseErrorKind, usize)> {
    if let Some(fault) = scan.fault {
        return Err(fault);
    }
    let start = scan.body_start.ok_or((ParseErrorKind::UnterminatedHeaders, size))?;
    let present = size - start;
    let declared = scan.index.content_length().map_err(|kind| (kind, start))?.unwrap_or(present);
    if declared > present {
        return Err((ParseErrorKind::TruncatedBody { declared, present }, size));
    }
    Ok((start, start + declared))
}

impl<'de> Deserialize<'de> for Message {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse_with_limits(Bytes::deserialize(deserializer)?, Limits::WIDEST)
            .map_err(de::Error::custom)
    }
}
