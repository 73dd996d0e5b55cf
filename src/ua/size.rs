//! Requests that are too large for UDP (RFC 3261 §18.1.1).

use bytes::Bytes;

use super::hop::Hop;
use crate::config::Config;
use crate::sip::Transport;

/// The most octets of a request in a datagram, where the path's MTU is unknown.
const LARGEST_DATAGRAM: usize = 1300;

/// Whether `request` is to go over TCP although `hop` is UDP.
pub(super) fn needs_tcp(config: &Config, hop: Hop, request: &[u8]) -> bool {
    let peer = || config.peers.get(hop.peer(config)?.index());
    request.len() > LARGEST_DATAGRAM
        && hop.transport == Transport::Udp
        && peer().is_some_and(|peer| peer.large_requests_over_tcp)
}

/// One of our requests, whose second line is its Via, with another transport named there.
pub(super) fn moved_to(transport: Transport, request: &[u8]) -> Bytes {
    let mut octets = request.to_vec();
    let via = octets.split_mut(|octet| *octet == b'\n').nth(1);
    let protocol = via.and_then(|via| via.split_mut(|octet| *octet == b' ').nth(1));
    let name = protocol.and_then(|protocol| protocol.rsplit_mut(|octet| *octet == b'/').next());
    if let Some(name) = name.filter(|name| name.len() == transport.as_str().len()) {
        name.copy_from_slice(transport.as_str().as_bytes());
    }
    octets.into()
}
