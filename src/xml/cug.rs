//! The closed user group body (test purposes 516 and 608). Its namespace and its hex coding are
//! unverified.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Error,
    reader::{Element, digits},
    writer::Writer,
};

const ROOT: &str = "cug";
const NAMESPACE: &str = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
const NETWORK: &str = "networkIndicator";
const INTERLOCK: &str = "cugInterlockBinaryCode";
const COMMUNICATION: &str = "cugCommunicationIndicator";

/// The closed user group of a call. `Debug` masks the group.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cug {
    /// Octets 1 and 2 of ISUP's interlock code, high octet first: four BCD digits.
    pub network_indicator: u16,
    /// Octets 3 and 4 of ISUP's interlock code, high octet first.
    pub interlock_code: u16,
    /// Whether the call is confined to the group.
    pub communication_indicator: CugCommunication,
}

/// The kind of call, coded as the closed user group call indicator of Q.763 3.38.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CugCommunication {
    /// `00`: not a call in a group.
    NonCug = 0b00,
    /// `01`: spare.
    Spare = 0b01,
    /// `10`: a call in a group, which may also leave it.
    OutgoingAccessAllowed = 0b10,
    /// `11`: a call that must stay in its group.
    OutgoingAccessNotAllowed = 0b11,
}

impl CugCommunication {
    /// The value of the low two bits.
    pub const fn from_bits(bits: u8) -> Self {
        match bits & 0b11 {
            0b00 => Self::NonCug,
            0b01 => Self::Spare,
            0b10 => Self::OutgoingAccessAllowed,
            _ => Self::OutgoingAccessNotAllowed,
        }
    }

    /// The two bits.
    pub const fn value(self) -> u8 {
        self as u8
    }

    /// Whether the call is one in a group.
    pub const fn is_cug_call(self) -> bool {
        matches!(self, Self::OutgoingAccessAllowed | Self::OutgoingAccessNotAllowed)
    }
}

impl Cug {
    /// The Content-Type of this body.
    pub const MEDIA_TYPE: &str = "application/vnd.etsi.cug+xml";

    /// A body with these three values.
    pub fn new(
        network_indicator: u16,
        interlock_code: u16,
        communication_indicator: CugCommunication,
    ) -> Self {
        Self { network_indicator, interlock_code, communication_indicator }
    }

    /// Reads a body. Only a call in a group must name the group; otherwise an absent code is 0.
    pub fn parse(body: &[u8]) -> Result<Self, Error> {
        let root = Element::parse(body, ROOT)?;
        let bits = root.required(COMMUNICATION, |text| digits(text, 2, 2))?;
        let indicator = CugCommunication::from_bits(bits as u8);
        let code = |element| match root.optional(element, |text| digits(text, 16, 16))? {
            None if indicator.is_cug_call() => Err(Error::Missing { element }),
            code => Ok(code.unwrap_or(0)),
        };
        Ok(Self::new(code(NETWORK)?, code(INTERLOCK)?, indicator))
    }

    /// Writes the body.
    pub fn to_bytes(&self) -> Vec<u8> {
        Writer::document(ROOT, NAMESPACE, |out| {
            out.text(NETWORK, &format!("{:04X}", self.network_indicator));
            out.text(INTERLOCK, &format!("{:04X}", self.interlock_code));
            out.bits(COMMUNICATION, self.communication_indicator.value(), 2);
        })
    }
}

impl fmt::Debug for Cug {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cug")
            .field("communication_indicator", &self.communication_indicator)
            .finish_non_exhaustive()
    }
}
