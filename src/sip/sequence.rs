//! CSeq (RFC 3261 §20.16) and RAck (RFC 3262 §7.2).

use nom::bytes::complete::take_while1;
use nom::character::complete::{space1, u32};
use nom::combinator::all_consuming;
use nom::sequence::separated_pair;
use nom::{IResult, Parser};
use serde::{Deserialize, Serialize};

use super::syntax::is_token_char;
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
        cseq(text.trim_ascii()).ok().map(|(_, cseq)| cseq)
    }
}

fn cseq(text: &str) -> IResult<&str, CSeq> {
    all_consuming(separated_pair(u32, space1, take_while1(is_token_char)))
        .map(|(number, name)| CSeq::new(number, Method::from_name(name)))
        .parse(text)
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
        let (_, (rseq, cseq)) = separated_pair(u32, space1, cseq).parse(text.trim_ascii()).ok()?;
        Some(Self { rseq, cseq })
    }
}

impl HeaderValue for RAck {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push((self.rseq, " ", self.cseq));
    }
}
