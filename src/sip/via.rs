//! The Via header (RFC 3261 §20.42, RFC 3581).

use std::fmt;
use std::net::IpAddr;

use nom::bytes::complete::{tag_no_case, take_while1};
use nom::character::complete::{char, space0, space1};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::host::ip_address;
use super::syntax::{decimal, is_token_char};
use super::{HostPort, Params, Transport};
use crate::support::search::cut;

/// A view of one hop in a Via header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Via<'a> {
    text: &'a str,
    transport: &'a str,
    sent_by: HostPort<'a>,
    params: Params<'a>,
}

impl<'a> Via<'a> {
    /// How every branch of an RFC 3261 peer begins (§8.1.1.7).
    pub const MAGIC_COOKIE: &'static str = "z9hG4bK";

    /// Reads one element of a Via header.
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.trim_ascii();
        let (rest, transport) = sent_protocol(text).ok()?;
        let (sent_by, params) = cut(rest, b';').unwrap_or((rest, ""));
        let sent_by = HostPort::parse(sent_by.trim_ascii_end())?;
        Some(Self { text, transport, sent_by, params: Params::of_header(params) })
    }

    /// The transport, if it is one of ours.
    pub fn transport(self) -> Option<Transport> {
        Transport::from_name(self.transport)
    }

    /// The transport as written.
    pub fn transport_name(self) -> &'a str {
        self.transport
    }

    /// Where the sender says it takes responses.
    pub fn sent_by(self) -> HostPort<'a> {
        self.sent_by
    }

    /// The `branch` parameter, unless it is absent or empty.
    pub fn branch(self) -> Option<&'a str> {
        self.params.raw("branch").filter(|branch| !branch.is_empty())
    }

    /// Whether there is an `rport` parameter, with or without a value.
    pub fn has_rport(self) -> bool {
        self.params.has("rport")
    }

    /// The value of `rport`.
    pub fn rport(self) -> Option<u16> {
        decimal(self.params.raw("rport")?)
    }

    /// The value of `received`.
    pub fn received(self) -> Option<IpAddr> {
        ip_address(self.params.raw("received")?)
    }

    /// All parameters.
    pub fn params(self) -> Params<'a> {
        self.params
    }

    /// The whole text.
    pub fn as_str(self) -> &'a str {
        self.text
    }
}

/// Reads `SIP/2.0/UDP ` and gives the transport. Any version passes, so that a 505 can find its way back.
fn sent_protocol(text: &str) -> IResult<&str, &str> {
    let slash = || (space0, char('/'), space0);
    let token = || take_while1(is_token_char);
    match text.split_at_checked("SIP/2.0/UDP ".len()) {
        Some(("SIP/2.0/UDP ", rest)) if !rest.starts_with([' ', '\t']) => Ok((rest, "UDP")),
        _ => {
            delimited((tag_no_case("SIP"), slash(), token(), slash()), token(), space1).parse(text)
        }
    }
}

impl fmt::Debug for Via<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Via")
            .field("transport", &self.transport)
            .field("sent_by", &self.sent_by)
            .field("branch", &self.branch())
            .finish_non_exhaustive()
    }
}
