//! The XML bodies of the interworking: PSTN, closed user group, malicious call identification and
//! conference state.
//!
//! Readers take UTF-8, UTF-16 and any namespace prefix, and skip unknown elements. They refuse a
//! DTD, an entity that XML does not predefine, and a body beyond [`MAX_LENGTH`] or
//! [`MAX_DEPTH`].

mod conference;
mod cug;
mod mcid;
mod pstn;
mod reader;
mod writer;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use conference::{ConferenceInfo, Endpoint, EndpointStatus, JoiningMethod, State, User};
pub use cug::{Cug, CugCommunication};
pub use mcid::{Mcid, McidParty, McidRequest, McidResponse};
pub use pstn::Pstn;
pub(crate) use reader::nests_deeper;

/// The most octets that a body may have.
pub const MAX_LENGTH: usize = 65_535;

/// How deep elements may nest, counting the root.
pub const MAX_DEPTH: usize = 16;

/// Why a body can't be read. No variant holds any of the body's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The body is longer than [`MAX_LENGTH`].
    #[error("XML body of {length} octets is too long")]
    #[non_exhaustive]
    TooLong {
        /// The body's length in octets.
        length: usize,
    },
    /// Elements nest deeper than [`MAX_DEPTH`].
    #[error("XML elements nest too deep")]
    TooDeep,
    /// The body has a document type declaration.
    #[error("XML body has a DTD")]
    Dtd,
    /// The body is not well-formed.
    #[error("XML body is malformed near octet {offset}")]
    #[non_exhaustive]
    Malformed {
        /// How far the reader had come.
        offset: usize,
    },
    /// A required element is absent, or the root is another.
    #[error("XML element {element} is missing")]
    #[non_exhaustive]
    Missing {
        /// The element's name.
        element: &'static str,
    },
    /// An element holds a value that it may not have.
    #[error("XML element {element} has an invalid value")]
    #[non_exhaustive]
    Invalid {
        /// The element's name.
        element: &'static str,
    },
}

/// The URI of a party, as text. `Debug` masks it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Identity(Box<str>);

impl Identity {
    /// Wraps a URI without checking it.
    pub fn new(uri: &str) -> Self {
        Self(uri.into())
    }

    /// The URI, unmasked.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity(<{} octets>)", self.0.len())
    }
}
