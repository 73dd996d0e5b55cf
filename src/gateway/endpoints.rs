//! The fixed RTP endpoint of each circuit, for hosts that have one.

use std::net::SocketAddr;

use crate::config::{Config, ConfigError};
use crate::id::TrunkId;

/// Each endpoint takes an even port for RTP and the next for RTCP (RFC 3550 section 11).
const PORTS_A_CIRCUIT: usize = 2;

/// The endpoint of each trunk's first circuit; empty if the host reserves them.
pub(super) struct Endpoints(Vec<SocketAddr>);

fn after(first: SocketAddr, circuits: usize) -> Option<SocketAddr> {
    let port = usize::from(first.port()) + circuits * PORTS_A_CIRCUIT;
    Some(SocketAddr::new(first.ip(), u16::try_from(port).ok()?))
}

impl Endpoints {
    pub(super) fn new(config: &Config) -> Result<Self, ConfigError> {
        let mut firsts = Vec::new();
        let mut next = Some(config.media.first_endpoint);
        for (index, trunk) in config.trunks.iter().enumerate().filter(|_| config.media.fixed_ports)
        {
            let count: usize =
                trunk.circuits.iter().map(|(first, last)| usize::from(last - first) + 1).sum();
            let fits = |first: &SocketAddr| {
                first.port() > 0
                    && !first.ip().is_unspecified()
                    && after(*first, count - 1).is_some()
            };
            let first = trunk.first_endpoint.or(next).filter(fits).ok_or_else(|| {
                let key = match (index, trunk.first_endpoint) {
                    (0, None) => "media.first_endpoint".into(),
                    _ => format!("trunk[{index}].first_endpoint"),
                };
                ConfigError::new(key, "needs an address, and two ports for each circuit")
            })?;
            firsts.push(first);
            next = after(first, count);
        }
        Ok(Self(firsts))
    }

    /// The endpoint of the circuit at `position` in `trunk`.
    pub(super) fn of(&self, trunk: TrunkId, position: usize) -> Option<SocketAddr> {
        after(*self.0.get(trunk.index())?, position)
    }
}
