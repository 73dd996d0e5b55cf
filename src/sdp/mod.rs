//! Session descriptions (RFC 8866), as far as a gateway's offers and answers need them.
//!
//! Reading folds session-level values into each [`Stream`] and drops the lines that the model
//! has no place for. Writing is strict, and no text in the model can add a line.
//!
//! ```
//! use mgcf::sdp::{Encoding, Session};
//!
//! let offer = Session::parse(b"v=0\nc=IN IP4 192.0.2.1\nm=audio 4000 RTP/AVP 18 8")?;
//! let alaw = offer.streams[0].format(Encoding::Pcma);
//! assert_eq!(alaw.and_then(|format| format.payload_type()), Some(8));
//! # Ok::<(), mgcf::sdp::Error>(())
//! ```

mod direction;
mod format;
mod line;
pub mod precondition;
mod read;
mod stream;
mod t38;
#[cfg(feature = "sdp-rs")]
mod with_sdp_rs;
mod write;

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

pub use direction::Direction;
pub use format::{Encoding, Format};
pub use stream::{Bandwidth, Connection, MediaKind, Protocol, Stream};
pub use t38::{ErrorCorrection, RateManagement, T38};
#[cfg(feature = "sdp-rs")]
pub use with_sdp_rs::SdpRsError;

/// An offer or an answer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Session {
    /// The origin's session id. One that is no 64-bit number is folded into one, for comparing.
    pub id: u64,
    /// The origin's session version, which rises with each change (RFC 3264 section 8).
    pub version: u64,
    /// The origin's address; unspecified where a peer gave a name. Media do not go there.
    pub origin_address: IpAddr,
    /// The media descriptions, in order.
    pub streams: Vec<Stream>,
}

impl Session {
    /// The Content-Type of a session description.
    pub const MEDIA_TYPE: &str = "application/sdp";
    /// The most octets that [`Session::parse`] reads.
    pub const MAX_LENGTH: usize = 65_535;
    /// The most streams that [`Session::parse`] reads.
    pub const MAX_STREAMS: usize = 32;

    /// A description without streams.
    pub fn new(id: u64, version: u64, origin_address: IpAddr) -> Self {
        Self { id, version, origin_address, streams: Vec::new() }
    }

    /// Reads a description. An attribute that is unknown or can't be read is skipped.
    pub fn parse(body: &[u8]) -> Result<Self, Error> {
        read::session(body)
    }

    /// Writes the description.
    pub fn to_bytes(&self) -> Vec<u8> {
        write::session(self)
    }
}

/// Why a body is not a usable session description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The body does not start with `v=0`.
    #[error("SDP does not start with v=0")]
    Version,
    /// A line breaks the grammar, or repeats one that may come only once.
    #[error("SDP line {line} is malformed or repeated")]
    #[non_exhaustive]
    Malformed {
        /// The line's number, from 1.
        line: usize,
    },
    /// The body is longer than [`Session::MAX_LENGTH`].
    #[error("SDP of {length} octets is too long")]
    #[non_exhaustive]
    TooLong {
        /// The body's length in octets.
        length: usize,
    },
    /// There are more streams than [`Session::MAX_STREAMS`].
    #[error("SDP has too many streams: {count}")]
    #[non_exhaustive]
    TooManyStreams {
        /// How many there are.
        count: usize,
    },
}

/// Finds the value whose name is `word`, in any case.
fn named<T: Clone>(values: &[T], name: impl Fn(&T) -> &str, word: &str) -> Option<T> {
    let found = values.iter().find(|value| name(value).eq_ignore_ascii_case(word));
    found.cloned()
}
