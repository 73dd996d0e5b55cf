//! The `hostport` of a URI or Via (RFC 3261 §25.1).

use std::net::{IpAddr, Ipv6Addr};

use super::syntax::{Charset, decimal};
use crate::support::search::cut;

/// The underscore is outside the grammar, but found in host names in the field.
static HOST: Charset = Charset::alphanumeric_and("-._");

/// A host and perhaps a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HostPort<'a> {
    /// A name, an IPv4 address, or an IPv6 address in its brackets.
    pub host: &'a str,
    /// The port, if one is written.
    pub port: Option<u16>,
}

impl<'a> HostPort<'a> {
    /// Reads `host` or `host:port`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let host_len = match text.strip_prefix('[') {
            Some(rest) => {
                let (address, _) = cut(rest, b']')?;
                address.parse::<Ipv6Addr>().ok()?;
                address.len() + "[]".len()
            }
            None => HOST.name_len(text.as_bytes()),
        };
        let (host, rest) = text.split_at_checked(host_len)?;
        let port = match rest {
            "" => None,
            // A Via may have white space around the colon.
            _ => Some(decimal(rest.trim_ascii_start().strip_prefix(':')?.trim_ascii_start())?),
        };
        (!host.is_empty()).then_some(Self { host, port })
    }

    /// The host as an address, unless it is a name.
    pub fn ip(self) -> Option<IpAddr> {
        ip_address(self.host)
    }
}

/// Reads an IP address, in brackets or not.
pub(super) fn ip_address(text: &str) -> Option<IpAddr> {
    let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    bracketed.unwrap_or(text).parse().ok()
}
