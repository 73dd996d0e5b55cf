//! Why a message or a parameter cannot be read or written.

use std::fmt;

use super::{Cic, DigitsError, MessageType, ParameterCode};
use crate::q931;

/// A message's framing is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct DecodeError {
    /// The circuit, if the input held one.
    pub cic: Option<Cic>,
    /// The message type, if the input reached it.
    pub message_type: Option<MessageType>,
    /// The parameter at fault, if the fault lies in one or in its pointer.
    pub parameter: Option<ParameterCode>,
    /// The octet at fault, counted from 0 at the start of the input.
    pub offset: usize,
    /// What is wrong there.
    pub fault: FormatFault,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.message_type {
            Some(message_type) => write!(f, "{message_type}")?,
            None => f.write_str("ISUP message")?,
        }
        if let Some(cic) = self.cic {
            write!(f, " on CIC {cic}")?;
        }
        write!(f, ": {} at offset {}", self.fault, self.offset)?;
        self.parameter.map_or(Ok(()), |parameter| write!(f, " ({parameter})"))
    }
}

/// The ways in which framing can be broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatFault {
    /// The message ends within its header, fixed part or pointers.
    #[error("the message ends early")]
    Truncated,
    /// A pointer leads past the end, or to the pointers themselves.
    #[error("a pointer leads to no parameter")]
    Pointer,
    /// A length indicator is missing or runs past the end.
    #[error("a parameter overruns the message")]
    Length,
    /// The message is longer than its receiver allows.
    #[error("the message is too long")]
    TooLong,
}

/// A parameter is present, but its content is malformed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{parameter}: {fault}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The parameter.
    pub parameter: ParameterCode,
    /// What is wrong with it.
    pub fault: ParameterFault,
}

/// The ways in which a parameter's content can be malformed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterFault {
    /// A mandatory octet is missing.
    #[error("{length} octets are too few")]
    #[non_exhaustive]
    TooShort {
        /// The length of the content.
        length: usize,
    },
    /// The address signals cannot be held.
    #[error(transparent)]
    Digits(#[from] DigitsError),
    /// The Q.931 content is malformed.
    #[error(transparent)]
    Element(#[from] q931::Error),
}

/// A message does not fit its layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The circuit identification code is too wide for the variant.
    #[error("CIC {0} is out of range")]
    Cic(Cic),
    /// A mandatory parameter is absent.
    #[error("the mandatory {0} is missing")]
    Missing(ParameterCode),
    /// The message type has no place for this parameter.
    #[error("the message has no place for {0}")]
    Unexpected(ParameterCode),
    /// A parameter is longer than 255 octets, or differs from its fixed length.
    #[error("{parameter} cannot be {length} octets long")]
    #[non_exhaustive]
    Length {
        /// The parameter.
        parameter: ParameterCode,
        /// The length of its content.
        length: usize,
    },
    /// This parameter lies more than 255 octets beyond its pointer.
    #[error("no pointer reaches {0}")]
    Pointer(ParameterCode),
}

impl ParameterFault {
    /// Makes [`Self::TooShort`] for this content, in a [`Parameter`](super::Parameter) of the host's.
    pub const fn too_short(octets: &[u8]) -> Self {
        Self::TooShort { length: octets.len() }
    }
}
