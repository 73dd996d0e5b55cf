//! Why the user agent refused or ignored a message.

use serde::Serialize;

/// Why the user agent refused or ignored a message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SipFault {
    /// The sender is no configured peer.
    #[error("the sender is no configured peer")]
    UnknownPeer,
}
