//! The Reason header (RFC 3326).

use serde::{Deserialize, Serialize};

use super::syntax::decimal;
use super::{HeaderValue, Parameterized, Status, ValueWriter};
use crate::support::search::named;

/// The list that a [`Reason`] takes its cause from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ReasonProtocol {
    /// SIP status codes.
    Sip,
    /// Q.850 cause values.
    Q850,
    /// Pre-emption causes (RFC 4411).
    Preemption,
}

impl ReasonProtocol {
    /// The name on the wire.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Sip => "SIP",
            Self::Q850 => "Q.850",
            Self::Preemption => "preemption",
        }
    }
}

/// Why a request or response was sent. [`Parameterized`] reads other protocols and parameters such as `text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    /// The list of causes.
    pub protocol: ReasonProtocol,
    /// The cause as written, which may be outside the protocol's range.
    pub cause: u16,
}

impl Reason {
    /// `protocol;cause=N`.
    pub const fn new(protocol: ReasonProtocol, cause: u16) -> Self {
        Self { protocol, cause }
    }

    /// `Q.850;cause=N`.
    pub const fn q850(cause: u8) -> Self {
        Self::new(ReasonProtocol::Q850, cause as u16)
    }

    /// `SIP;cause=N`.
    pub const fn sip(status: Status) -> Self {
        Self::new(ReasonProtocol::Sip, status.code())
    }

    /// Reads one element of a Reason header; `None` if its protocol is unknown or it has no numeric cause.
    pub fn parse(text: &str) -> Option<Self> {
        let reason = Parameterized::parse(text);
        let protocols = [ReasonProtocol::Q850, ReasonProtocol::Sip, ReasonProtocol::Preemption];
        let protocol = named(&protocols, |known| known.as_str(), reason.value())?;
        Some(Self::new(protocol, decimal(&reason.param("cause")?)?))
    }

    /// The cause, if the protocol is Q.850 and the value fits its seven bits.
    pub fn q850_cause(self) -> Option<u8> {
        u8::try_from(self.cause)
            .ok()
            .filter(|&cause| self.protocol == ReasonProtocol::Q850 && cause < 128)
    }

    /// The cause, if the protocol is SIP and the value is a status.
    pub fn status(self) -> Option<Status> {
        Status::new(self.cause).filter(|_| self.protocol == ReasonProtocol::Sip)
    }
}

impl HeaderValue for Reason {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push((self.protocol.as_str(), ";cause=", self.cause));
    }
}
