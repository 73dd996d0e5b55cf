//! CSeq (RFC 3261 §20.16) and RAck (RFC 3262 §7.2).

use serde::{Deserialize, Serialize};

use super::syntax::{TOKEN, decimal};
use super::{HeaderValue, Method, ValueWriter};

/// A request's place in its dialog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CSeq {
    /// The sequence number.
    pub number: u32,
    /// The request's method.
    pub method: Method,
}

impl CSeq {
    /// The CSeq `number method`.
    pub const fn new(number: u32, method: Method) -> Self {
        Self { number, method }
    }

    /// Reads a header value.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, name) = leading_number(text)?;
        let method = Method::from_name(name);
        (method != Method::Other || TOKEN.spells(name)).then_some(Self { number, method })
    }
}

/// The number that `text` begins with, and what follows the white space after it.
fn leading_number(text: &str) -> Option<(u32, &str)> {
    let text = text.trim_ascii();
    let end = text.bytes().position(|octet| matches!(octet, b' ' | b'\t'))?;
    let (number, rest) = text.split_at_checked(end)?;
    Some((decimal(number)?, rest.trim_ascii_start()))
}

impl HeaderValue for CSeq {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push((self.number, " ", self.method));
    }
}

/// The reliable provisional response that a PRACK acknowledges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RAck {
    /// The response's RSeq.
    pub rseq: u32,
    /// The response's CSeq.
    pub cseq: CSeq,
}

impl RAck {
    /// The RAck `rseq cseq`.
    pub const fn new(rseq: u32, cseq: CSeq) -> Self {
        Self { rseq, cseq }
    }

    /// Reads a header value.
    pub fn parse(text: &str) -> Option<Self> {
        let (rseq, rest) = leading_number(text)?;
        Some(Self { rseq, cseq: CSeq::parse(rest)? })
    }
}

impl HeaderValue for RAck {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push((self.rseq, " ", self.cseq));
    }
}
