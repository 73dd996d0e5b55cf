//! The transports that carry SIP (RFC 3261 §18).

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::support::search::named;

/// How a message travels.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Transport {
    /// One message a datagram.
    #[default]
    Udp,
    /// A stream, which a [`Framer`](super::Framer) cuts into messages.
    Tcp,
}

impl Transport {
    /// The transport that a Via or a `transport` parameter names, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        named(&[Self::Udp, Self::Tcp], |known| known.as_str(), name)
    }

    /// The name in a Via: `UDP` or `TCP`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
        }
    }

    /// Whether the transport itself repeats what is lost.
    pub const fn is_reliable(self) -> bool {
        matches!(self, Self::Tcp)
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
