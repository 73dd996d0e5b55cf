//! What to do with a message or a parameter that is not understood.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::fields::{extensible_octet, indicators, join};
use super::{LAST, Parameter, ParameterCode, ParameterFault};
use crate::q931::code_list::code_list;

indicators! {
    /// Instructions for an exchange that does not know the message's type (3.33).
    MessageCompatibilityInformation, new() {
        /// A transit exchange follows the instructions too, as an end node does.
        "A" end_node_interpretation, with_end_node_interpretation: bool;
        /// Release the call.
        "B" release_call, with_release_call: bool;
        /// Tell the sender.
        "C" send_notification, with_send_notification: bool;
        /// Discard the message, and do not pass it on.
        "D" discard_message, with_discard_message: bool;
        /// If the message cannot be passed on, discard it rather than release the call.
        "E" discard_if_pass_on_not_possible, with_discard_if_pass_on_not_possible: bool;
        /// What to do between broadband and narrowband ISUP.
        "GF" broadband_interworking, with_broadband_interworking: BroadbandInterworking;
    }
}
extensible_octet!(MessageCompatibilityInformation = MESSAGE_COMPATIBILITY_INFORMATION);

indicators! {
    /// Instructions for an exchange that does not know one parameter (3.41 b).
    ParameterInstructions, new() {
        /// A transit exchange follows the instructions too, as an end node does.
        "A" end_node_interpretation, with_end_node_interpretation: bool;
        /// Release the call.
        "B" release_call, with_release_call: bool;
        /// Tell the sender.
        "C" send_notification, with_send_notification: bool;
        /// Discard the whole message.
        "D" discard_message, with_discard_message: bool;
        /// Discard the parameter, and do not pass it on.
        "E" discard_parameter, with_discard_parameter: bool;
        /// What to do if the parameter cannot be passed on.
        "GF" pass_on_not_possible, with_pass_on_not_possible: PassOnNotPossible;
        /// What to do between broadband and narrowband ISUP.
        "JI" broadband_interworking, with_broadband_interworking: BroadbandInterworking;
    }
}

code_list! {
    /// Pass on not possible indicator (3.41). The reserved value 3 means release.
    PassOnNotPossible: 2 {
        RELEASE_CALL = 0, "Release the call";
        DISCARD_MESSAGE = 1, "Discard the message";
        DISCARD_PARAMETER = 2, "Discard the parameter";
    }
}

code_list! {
    /// Broadband/narrowband interworking indicator (3.33, 3.41).
    BroadbandInterworking: 2 {
        PASS_ON = 0, "Pass on";
        DISCARD_MESSAGE = 1, "Discard the message";
        RELEASE_CALL = 2, "Release the call";
        DISCARD_PARAMETER = 3, "Discard the parameter; for a message, pass on";
    }
}

/// Instructions for each of a message's newer parameters (3.41).
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<u8>", into = "Vec<u8>")]
pub struct ParameterCompatibilityInformation(SmallVec<[u8; 16]>);

impl ParameterCompatibilityInformation {
    /// No instructions yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the instructions for a parameter.
    #[must_use]
    pub fn with(mut self, code: ParameterCode, instructions: ParameterInstructions) -> Self {
        match instructions.bits.to_le_bytes() {
            [first, 0] => self.0.extend([code.value(), LAST | first]),
            [first, second] => self.0.extend([code.value(), first & !LAST, LAST | second]),
        }
        self
    }

    /// The instructions for a parameter, if there are any.
    pub fn instructions(&self, code: ParameterCode) -> Option<ParameterInstructions> {
        self.iter().find_map(|(own, instructions)| (own == code).then_some(instructions))
    }

    /// Each parameter with its instructions, in order.
    pub fn iter(&self) -> impl Iterator<Item = (ParameterCode, ParameterInstructions)> {
        entries(&self.0).map(|(code, octets)| {
            let bits = join(octets) & !u16::from_le_bytes([LAST, LAST]);
            (ParameterCode::from_bits(code), ParameterInstructions::from_bits(bits))
        })
    }
}

/// Each complete entry: a parameter's code and its octets of instructions.
fn entries(mut octets: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (&code, rest) = octets.split_first()?;
        let last = rest.iter().position(|octet| octet & LAST != 0)?;
        let (instructions, rest) = rest.split_at_checked(last + 1)?;
        octets = rest;
        Some((code, instructions))
    })
}

impl Parameter for ParameterCompatibilityInformation {
    const CODE: ParameterCode = ParameterCode::PARAMETER_COMPATIBILITY_INFORMATION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let complete: usize = entries(octets).map(|(_, instructions)| 1 + instructions.len()).sum();
        if complete < octets.len() {
            return Err(ParameterFault::too_short(octets));
        }
        Ok(Self(SmallVec::from_slice(octets)))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.0);
    }
}

impl From<Vec<u8>> for ParameterCompatibilityInformation {
    fn from(octets: Vec<u8>) -> Self {
        Self(octets.into())
    }
}

impl From<ParameterCompatibilityInformation> for Vec<u8> {
    fn from(information: ParameterCompatibilityInformation) -> Self {
        information.0.into_vec()
    }
}

impl std::fmt::Debug for ParameterCompatibilityInformation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
