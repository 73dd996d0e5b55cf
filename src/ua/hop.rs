//! Where messages go (RFC 3261 §18). No header can direct one to another host than the peer's.

use std::net::{IpAddr, SocketAddr};

use serde::{Deserialize, Serialize};

use crate::config::{Config, Peer};
use crate::model::PeerId;
use crate::sip::{Transport, Uri, Via};

const DEFAULT_PORT: u16 = 5060;
/// The most octets of a request in a datagram, where the path's MTU is unknown (§18.1.1).
const LARGEST_DATAGRAM: usize = 1300;

/// The other end of a datagram or a connection.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Hop {
    pub(super) address: SocketAddr,
    pub(super) transport: Transport,
}

impl Hop {
    /// Where a peer's calls go.
    pub(super) fn of(peer: &Peer) -> Self {
        Self { address: peer.address, transport: peer.transport }
    }

    /// The host's address, in IPv4 form if a dual-stack socket mapped it.
    pub(super) fn ip(self) -> IpAddr {
        self.address.ip().to_canonical()
    }

    pub(super) fn is_at(self, ip: IpAddr) -> bool {
        self.ip() == ip.to_canonical()
    }

    /// The peer at this host. The port decides only between peers that share the host.
    pub(super) fn peer(self, config: &Config) -> Option<PeerId> {
        let (_, index) = (config.peers.iter().zip(0..=u16::MAX))
            .filter(|(peer, _)| self.is_at(peer.address.ip()))
            .min_by_key(|(peer, _)| peer.address.port() != self.address.port())?;
        Some(PeerId::new(index))
    }

    /// Where the responses to a request from here go (§18.2.2, RFC 3581 §4).
    pub(super) fn for_responses(self, via: Via<'_>) -> Self {
        if self.transport.is_reliable() || via.has_rport() {
            return self;
        }
        self.with_port(via.sent_by().port)
    }

    /// Where the requests of a dialog from here go, given its first route or its target.
    /// A connection is reused, and a name is not resolved.
    pub(super) fn towards(self, uri: Uri<'_>) -> Self {
        let is_here = uri.host_port().and_then(|host| host.ip()).is_some_and(|ip| self.is_at(ip));
        if self.transport.is_reliable() || !is_here {
            return self;
        }
        let named = uri.param("transport").and_then(|name| Transport::from_name(&name));
        Self { transport: named.unwrap_or(self.transport), ..self.with_port(uri.port()) }
    }

    /// Whether `request` is to go over TCP although this hop is UDP.
    pub(super) fn needs_tcp(self, config: &Config, request: &[u8]) -> bool {
        let peer = || config.peers.get(self.peer(config)?.index());
        request.len() > LARGEST_DATAGRAM
            && self.transport == Transport::Udp
            && peer().is_some_and(|peer| peer.large_requests_over_tcp)
    }

    fn with_port(mut self, port: Option<u16>) -> Self {
        self.address.set_port(port.filter(|port| *port != 0).unwrap_or(DEFAULT_PORT));
        self
    }
}
