//! Body parts, and the reading of multipart bodies (RFC 2046 §5.1).

use std::fmt;

use bytes::Bytes;
use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::index::Index;
use super::syntax::Charset;
use super::{BodyError, HeaderName, Parameterized, Parts};
use crate::support::search::cut;

const MAX_PART_HEADERS: usize = 32;

/// The most leaves and levels of a body.
#[derive(Clone, Copy)]
pub(super) struct BodyLimits {
    pub(super) parts: u8,
    pub(super) depth: u8,
}

/// What a receiver does with a part that it does not understand (RFC 3261 §20.11).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Handling {
    /// It refuses the request with 415.
    Required,
    /// It ignores the part.
    Optional,
}

/// A plain body, or one leaf of a multipart body.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    content_type: Bytes,
    disposition: Option<Bytes>,
    /// The handling of the multipart body around this part.
    enclosing: Handling,
    body: Bytes,
}

impl Part {
    /// A part with these values of Content-Type and Content-Disposition.
    pub fn new(content_type: &str, disposition: Option<&str>, body: Bytes) -> Self {
        let copy = |text: &str| Bytes::copy_from_slice(text.as_bytes());
        Self {
            content_type: copy(content_type),
            disposition: disposition.map(copy),
            enclosing: Handling::Required,
            body,
        }
    }

    /// The same, without a copy of the texts.
    pub(crate) fn from_static(
        content_type: &'static str,
        disposition: Option<&'static str>,
        body: Bytes,
    ) -> Self {
        Self {
            content_type: content_type.into(),
            disposition: disposition.map(Bytes::from),
            enclosing: Handling::Required,
            body,
        }
    }

    /// Content-Type: the media type and its parameters.
    pub fn content_type(&self) -> Parameterized<'_> {
        parameterized(&self.content_type)
    }

    /// Whether the media type is this one, in any case and whatever its parameters.
    pub fn is(&self, media_type: &str) -> bool {
        if is_bare_leaf_type(&self.content_type) {
            return self.content_type.eq_ignore_ascii_case(media_type.as_bytes());
        }
        let (kind, subtype) = self.kind_and_subtype();
        media_type.split_once('/').is_some_and(|wanted| {
            kind.eq_ignore_ascii_case(wanted.0) && subtype.eq_ignore_ascii_case(wanted.1)
        })
    }

    /// Whether the media type has the suffix `+xml` (RFC 7303).
    pub(crate) fn is_xml(&self) -> bool {
        if !self.content_type.contains(&b'+') {
            return false;
        }
        let suffix = self.kind_and_subtype().1.rsplit_once('+');
        suffix.is_some_and(|(_, suffix)| suffix.eq_ignore_ascii_case("xml"))
    }

    /// Content-Disposition: its type, such as `session` or `signal`, and its parameters.
    pub fn disposition(&self) -> Option<Parameterized<'_>> {
        self.disposition.as_deref().map(parameterized)
    }

    /// Required, unless this part or a multipart body around it is marked `handling=optional`.
    pub fn handling(&self) -> Handling {
        match self.disposition().and_then(|disposition| disposition.param("handling")) {
            Some(handling) if handling.eq_ignore_ascii_case("optional") => Handling::Optional,
            _ => self.enclosing,
        }
    }

    /// The octets.
    pub fn body(&self) -> &Bytes {
        &self.body
    }

    /// The octets, owned.
    pub fn into_body(self) -> Bytes {
        self.body
    }

    fn is_multipart(&self) -> Result<bool, BodyError> {
        if is_bare_leaf_type(&self.content_type) {
            return Ok(false);
        }
        let (kind, subtype) = self.kind_and_subtype();
        // Written again, with spaces in their place, these could make it another type.
        if kind.bytes().chain(subtype.bytes()).any(|octet| octet.is_ascii_control()) {
            return Err(BodyError::PartHeaders);
        }
        Ok(kind.eq_ignore_ascii_case("multipart"))
    }

    /// The values of Content-Type and Content-Disposition, as written.
    pub(super) fn description(&self) -> (&str, Option<&str>) {
        (text(&self.content_type), self.disposition.as_deref().map(text))
    }

    /// RFC 3261 §25.1 allows white space around the slash.
    fn kind_and_subtype(&self) -> (&str, &str) {
        let (kind, subtype) = cut(self.content_type().value(), b'/').unwrap_or_default();
        (kind.trim_ascii(), subtype.trim_ascii())
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("media_type", &self.content_type().value())
            .field("body_len", &self.body.len())
            .finish_non_exhaustive()
    }
}

/// Whether a Content-Type is just `kind/subtype`, and not multipart. That needs no parsing.
pub(super) fn is_bare_leaf_type(value: &[u8]) -> bool {
    static BARE: Charset = Charset::alphanumeric_and("/-.+");
    let is_multipart = |kind: &[u8; 9]| kind.eq_ignore_ascii_case(b"multipart");
    BARE.prefix_len(value) == value.len() && !value.first_chunk().is_some_and(is_multipart)
}

fn parameterized(value: &[u8]) -> Parameterized<'_> {
    Parameterized::parse(text(value))
}

fn text(value: &[u8]) -> &str {
    str::from_utf8(value).unwrap_or_default()
}

/// The leaves of the `body` that `headers` describe.
pub(super) fn leaves(
    headers: &Index,
    body: &Bytes,
    limits: BodyLimits,
) -> Result<Parts, BodyError> {
    let mut leaves = Parts::default();
    if !body.is_empty() {
        let whole = Part {
            content_type: headers
                .shared(HeaderName::CONTENT_TYPE)
                .ok_or(BodyError::NoContentType)?,
            disposition: headers.shared(HeaderName::CONTENT_DISPOSITION),
            enclosing: Handling::Required,
            body: body.clone(),
        };
        collect_leaves(whole, 0, limits, &mut leaves)?;
    }
    Ok(leaves)
}

fn collect_leaves(
    part: Part,
    depth: u8,
    limits: BodyLimits,
    leaves: &mut Parts,
) -> Result<(), BodyError> {
    if !part.is_multipart()? {
        if leaves.len() == usize::from(limits.parts) {
            return Err(BodyError::TooManyParts { limit: limits.parts.into() });
        }
        leaves.push(part);
        return Ok(());
    }
    if depth == limits.depth {
        return Err(BodyError::TooDeep { limit: limits.depth.into() });
    }
    let boundary = part.content_type().param("boundary").filter(|boundary| !boundary.is_empty());
    let boundary = boundary.ok_or(BodyError::NoBoundary)?;
    let handling = part.handling();
    let mut opening: Option<Delimiter> = None;
    for at in memmem::find_iter(&part.body, format!("--{boundary}").as_bytes()) {
        let Some(delimiter) = Delimiter::read(&part.body, at, boundary.len()) else {
            continue;
        };
        match opening {
            None if delimiter.line_end.is_none() => break,
            None => {}
            Some(opening) => {
                let Some(octets) = opening.part_before(&part.body, at) else {
                    continue;
                };
                collect_leaves(
                    read_part(part.body.slice_ref(octets), handling)?,
                    depth + 1,
                    limits,
                    leaves,
                )?;
                if delimiter.line_end.is_none() {
                    return Ok(());
                }
            }
        }
        opening = Some(delimiter);
    }
    Err(BodyError::MissingDelimiter)
}

/// A line that holds the boundary.
#[derive(Clone, Copy)]
struct Delimiter {
    /// CRLF or LF; `None` on the closing delimiter.
    line_end: Option<&'static [u8]>,
    /// The offset after the line.
    end: usize,
}

impl Delimiter {
    /// Reads the line around the `--boundary` found at offset `at`.
    fn read(body: &[u8], at: usize, boundary_len: usize) -> Option<Self> {
        let (before, line) = body.split_at_checked(at)?;
        if before.last().is_some_and(|&octet| octet != b'\n') {
            return None;
        }
        let rest = line.get("--".len() + boundary_len..)?;
        let closing = rest.strip_prefix(b"--");
        let mut rest = closing.unwrap_or(rest);
        while let [b' ' | b'\t', after_padding @ ..] = rest {
            rest = after_padding;
        }
        let line_end: &[u8] = match rest {
            [b'\r', b'\n', ..] => b"\r\n",
            [b'\n', ..] => b"\n",
            [] if closing.is_some() => b"",
            _ => return None,
        };
        Some(Self {
            line_end: closing.is_none().then_some(line_end),
            end: body.len() - rest.len() + line_end.len(),
        })
    }

    /// The part between this delimiter and one at offset `next`. The line end before that one belongs to it, and
    /// must be of this line's kind, so that a binary part keeps a final CR.
    fn part_before(self, body: &[u8], next: usize) -> Option<&[u8]> {
        match body.get(self.end..next)? {
            [] => Some(&[]),
            octets => octets.strip_suffix(self.line_end?),
        }
    }
}

fn read_part(octets: Bytes, enclosing: Handling) -> Result<Part, BodyError> {
    let scan = Index::scan(&octets, 0, MAX_PART_HEADERS);
    let only_headers = octets.last().is_none_or(|&octet| octet == b'\n');
    let body_start = scan.body_start.or(only_headers.then_some(octets.len()));
    let body_start = body_start.filter(|_| scan.fault.is_none()).ok_or(BodyError::PartHeaders)?;
    Ok(Part {
        content_type: scan
            .index
            .shared(HeaderName::CONTENT_TYPE)
            .unwrap_or(Bytes::from_static(b"text/plain")),
        disposition: scan.index.shared(HeaderName::CONTENT_DISPOSITION),
        enclosing,
        body: octets.slice(body_start..),
    })
}
