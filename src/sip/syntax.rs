//! The lexical rules of RFC 3261 §25.1: tokens, quoted strings, escapes and lists.

use std::borrow::Cow;
use std::str::FromStr;

/// What `Debug` and `Display` show in place of personal data.
pub(super) const MASK: &str = "***";

/// The letters, the digits and some marks.
pub(super) struct Charset([bool; 256]);

impl Charset {
    pub(super) const fn alphanumeric_and(marks: &str) -> Self {
        let mut members = [false; 256];
        let mut octet = 0;
        while octet < members.len() {
            members[octet] = (octet as u8).is_ascii_alphanumeric();
            octet += 1;
        }
        let mut marks = marks.as_bytes();
        while let [mark, rest @ ..] = marks {
            members[*mark as usize] = true;
            marks = rest;
        }
        Self(members)
    }

    #[inline]
    pub(super) fn contains(&self, octet: u8) -> bool {
        self.0[usize::from(octet)]
    }

    /// The members that `text` begins with, and the rest.
    #[inline]
    pub(super) fn split<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        text.split_at_checked(self.prefix_len(text.as_bytes())).unwrap_or(("", text))
    }

    /// The number of members that `octets` begins with.
    #[inline]
    pub(super) fn prefix_len(&self, octets: &[u8]) -> usize {
        let outsider = octets.iter().position(|&octet| !self.contains(octet));
        outsider.unwrap_or(octets.len())
    }

    /// Whether `text` is one or more members.
    pub(super) fn spells(&self, text: &str) -> bool {
        !text.is_empty() && self.prefix_len(text.as_bytes()) == text.len()
    }
}

pub(super) static TOKEN: Charset = Charset::alphanumeric_and("-.!%*_+`'~");

pub(super) fn is_token_char(c: char) -> bool {
    u8::try_from(c).is_ok_and(|octet| TOKEN.contains(octet))
}

/// Whether `text` has such an octet. It tests whole blocks, which compiles to vector instructions.
#[inline]
pub(super) fn has_octet(text: &str, is_sought: impl Fn(u8) -> bool) -> bool {
    let any = |block: &[u8]| block.iter().fold(false, |found, &octet| found | is_sought(octet));
    let octets = text.as_bytes();
    match octets.last_chunk::<16>() {
        Some(last) => any(last) || octets.as_chunks::<16>().0.iter().any(|block| any(block)),
        None => any(octets),
    }
}

/// Reads `1*DIGIT`. Unlike `str::parse`, it refuses a sign.
pub(super) fn decimal<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// Splits at the first `separator`, an ASCII character, and drops it.
#[inline]
pub(crate) fn cut(text: &str, separator: u8) -> Option<(&str, &str)> {
    // Below the size of a vector, `memchr` loops too, but only after two calls.
    let at = match text.len() {
        ..16 => text.bytes().position(|octet| octet == separator),
        _ => memchr::memchr(separator, text.as_bytes()),
    }?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The pieces between the separators. On header values it is quicker than `str::split`.
pub(crate) fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let pieces = cut(rest?, separator);
        let piece = pieces.map_or(rest, |(piece, _)| Some(piece));
        rest = pieces.map(|(_, rest)| rest);
        piece
    })
}

/// Like [`cut`], but passes over quoted strings and `<..>`.
pub(super) fn cut_unquoted(text: &str, separator: u8) -> Option<(&str, &str)> {
    let octets = text.as_bytes();
    let mut at = 0;
    loop {
        let rest = octets.get(at..)?;
        at += match rest.len() {
            ..16 => {
                rest.iter().position(|&octet| octet == separator || matches!(octet, b'"' | b'<'))
            }
            _ => memchr::memchr3(separator, b'"', b'<', rest),
        }?;
        let (&found, rest) = octets.get(at..)?.split_first()?;
        if found == separator {
            return Some((text.get(..at)?, text.get(at + 1..)?));
        }
        let enclosed = match found {
            b'"' => closing_quote(rest),
            _ => memchr::memchr(b'>', rest),
        };
        at += enclosed? + 2;
    }
}

fn closing_quote(octets: &[u8]) -> Option<usize> {
    let mut escaped = false;
    octets.iter().position(|&octet| {
        let closes = octet == b'"' && !escaped;
        escaped = octet == b'\\' && !escaped;
        closes
    })
}

/// The trimmed, non-empty items between the places where `cut` splits.
pub(super) fn items<'a>(
    mut text: &'a str,
    cut: impl Fn(&'a str) -> Option<(&'a str, &'a str)>,
) -> impl Iterator<Item = &'a str> {
    std::iter::from_fn(move || {
        while !text.is_empty() {
            let (item, rest) = cut(text).unwrap_or((text, ""));
            text = rest;
            if !item.trim_ascii().is_empty() {
                return Some(item.trim_ascii());
            }
        }
        None
    })
}

/// The elements of a comma-separated header value. Commas in quoted strings and in `<..>` separate nothing.
pub fn split_list(value: &str) -> impl Iterator<Item = &str> {
    items(value, |rest| cut_unquoted(rest, b','))
}

/// What stands between the quotes, if `text` is a quoted string.
pub(super) fn inside_quotes(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

/// The meaning of a token or quoted string.
pub(super) fn unquote(text: &str) -> Cow<'_, str> {
    match inside_quotes(text) {
        Some(inner) if inner.contains('\\') => {
            let mut chars = inner.chars();
            let next = || match chars.next()? {
                '\\' => chars.next(),
                plain => Some(plain),
            };
            Cow::Owned(std::iter::from_fn(next).collect())
        }
        inner => Cow::Borrowed(inner.unwrap_or(text)),
    }
}

/// Resolves the `%XX` escapes of a URI component. A stray `%` stays, and what is not UTF-8 becomes U+FFFD.
pub fn unescape(text: &str) -> Cow<'_, str> {
    if !has_octet(text, |octet| octet == b'%') {
        return Cow::Borrowed(text);
    }
    let nibble = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    let mut octets = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [first, tail @ ..] = rest {
        rest = tail;
        if let (b'%', [high, low, tail @ ..]) = (first, tail)
            && let (Some(high), Some(low)) = (nibble(high), nibble(low))
        {
            octets.push(high << 4 | low);
            rest = tail;
        } else {
            octets.push(*first);
        }
    }
    Cow::Owned(String::from_utf8_lossy(&octets).into_owned())
}

/// Appends `text`, with each octet outside `allowed` as `%XX`.
pub(super) fn push_escaped(out: &mut String, text: &str, allowed: &Charset) {
    const HEX: &[u8; 16] = b"0123456789ABCDEF";
    if allowed.spells(text) {
        return out.push_str(text);
    }
    for octet in text.bytes() {
        if allowed.contains(octet) {
            out.push(char::from(octet));
        } else {
            out.push('%');
            out.extend(
                [octet >> 4, octet & 0xf].map(|nibble| char::from(HEX[usize::from(nibble)])),
            );
        }
    }
}
