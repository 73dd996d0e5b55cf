//! The parameters that only ANSI ISUP has. `Debug` masks their digits and names.
//!
//! Unverified: T1.113 was not at hand. The formats are those that tshark and libss7 read.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::fields::{code_parameter, fields, indicators};
use super::number::{address_fields, digits, read, signals, write};
use super::{
    NatureOfAddress, NumberingPlan, Parameter, ParameterCode, ParameterFault, Presentation, split,
};
use crate::isup::Digits;
use crate::q931::code_list::code_list;

code_list! {
    /// Whose number a charge number is, and in which form.
    ChargeNumberNature: 7 {
        CALLING_SUBSCRIBER = 1, "The calling party's subscriber number";
        NOT_AVAILABLE = 2, "Not available or not provided";
        CALLING_NATIONAL = 3, "The calling party's national number";
        CALLED_SUBSCRIBER = 5, "The called party's subscriber number";
        CALLED_ABSENT = 6, "The called party, with no number present";
        CALLED_NATIONAL = 7, "The called party's national number";
    }
}

signals! {
    /// The number that pays for a call.
    ChargeNumber = CHARGE_NUMBER[2]
}
fields!(ChargeNumber [digits] {
    /// Whose number it is, and in which form.
    "GFEDCBA" nature, with_nature: ChargeNumberNature;
    /// The numbering plan.
    "ONM" plan, with_plan: NumberingPlan;
});

impl ChargeNumber {
    /// An E.164 number.
    pub fn new(nature: ChargeNumberNature, digits: Digits) -> Self {
        Self { bits: 0, digits }.with_nature(nature).with_plan(NumberingPlan::E164)
    }
}

code_list! {
    /// The kind of line that a call comes from: its two ANI information digits, as one number.
    OriginatingLineInformation: 8 {
        ORDINARY = 0, "Ordinary line";
        PAYPHONE = 27, "Payphone that the network controls";
        PRISON = 29, "Prison service";
    }
}
code_parameter!(OriginatingLineInformation = ORIGINATING_LINE_INFORMATION);

/// The area and office code (NPA-NXX) of the switch where a call began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Jurisdiction(Digits);

impl Jurisdiction {
    const DIGITS: usize = 6;

    /// The jurisdiction of a national number: its first six digits, if it has as many.
    pub fn of(number: &Digits) -> Option<Self> {
        let digits = Digits::parse(number.as_str().get(..Self::DIGITS)?).ok()?;
        digits.is_decimal().then_some(Self(digits))
    }

    /// The six digits.
    pub fn digits(&self) -> &Digits {
        &self.0
    }
}

impl Parameter for Jurisdiction {
    const CODE: ParameterCode = ParameterCode::JURISDICTION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let (signals, _) = split::<{ Self::DIGITS / 2 }>(octets)?;
        Ok(Self(Digits::unpack(&signals, false)?))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        self.0.pack(out);
    }
}

/// The carrier that is to take a call, by its code of three or four digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CarrierIdentification(Digits);

impl CarrierIdentification {
    /// The first octet: national network identification, and the plan of three or four digits.
    const THREE_DIGITS: u8 = 0x21;
    const FOUR_DIGITS: u8 = 0x22;
    const PLAN: u8 = 0x0f;

    /// The carrier with this code, if it is three or four decimal digits.
    pub fn new(code: Digits) -> Option<Self> {
        (matches!(code.len(), 3 | 4) && code.is_decimal()).then_some(Self(code))
    }

    /// The code.
    pub fn digits(&self) -> &Digits {
        &self.0
    }
}

impl Parameter for CarrierIdentification {
    const CODE: ParameterCode = ParameterCode::CARRIER_IDENTIFICATION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([kind, signals @ ..], _) = split::<3>(octets)?;
        let is_odd = kind & Self::PLAN == Self::THREE_DIGITS & Self::PLAN;
        Ok(Self(Digits::unpack(&signals, is_odd)?))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.push(match self.0.len() {
            3 => Self::THREE_DIGITS,
            _ => Self::FOUR_DIGITS,
        });
        self.0.pack(out);
    }
}

code_list! {
    /// Whose number a generic address is.
    AddressType: 8 {
        DIALLED = 0, "Dialled number";
        DESTINATION = 1, "Destination number";
        CALLING_FAILED_SCREENING = 2, "Supplemental calling number that failed screening";
        CALLING_NOT_SCREENED = 3, "Supplemental calling number, not screened";
        PORTED = 0xc0, "Ported number";
    }
}

/// A further number of a call. A message may hold several.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct GenericAddress {
    address_type: AddressType,
    bits: u16,
    digits: Digits,
}
digits!(GenericAddress);
address_fields!(GenericAddress [address_type, digits] [presentation]);

impl GenericAddress {
    /// An E.164 number whose presentation is allowed.
    pub fn new(address_type: AddressType, nature: NatureOfAddress, digits: Digits) -> Self {
        Self { address_type, bits: 0, digits }.with_nature(nature).with_plan(NumberingPlan::E164)
    }

    /// Whose number it is.
    pub fn address_type(&self) -> AddressType {
        self.address_type
    }
}

impl Parameter for GenericAddress {
    const CODE: ParameterCode = ParameterCode::GENERIC_ADDRESS;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([address_type, _, _], _) = split(octets)?;
        let (bits, digits) = read::<2>(octets.get(1..).unwrap_or_default())?;
        Ok(Self { address_type: AddressType::from_bits(address_type), bits, digits })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.address_type.value());
        write::<2>(self.bits, &self.digits, out);
    }
}

code_list! {
    /// Whose name a generic name is.
    NameType: 3 {
        CALLING = 1, "Calling name";
        ORIGINAL_CALLED = 2, "Original called name";
        REDIRECTING = 3, "Redirecting name";
        CONNECTED = 4, "Connected name";
    }
}

code_list! {
    /// Whether a generic name may be shown.
    NamePresentation: 2 {
        ALLOWED = 0, "Presentation allowed";
        RESTRICTED = 1, "Presentation restricted";
        BLOCKING_TOGGLE = 2, "The opposite of what the subscriber has by default";
        NO_INDICATION = 3, "No indication";
    }
}

/// A party's name. A message may hold several.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct GenericName {
    bits: u16,
    characters: Box<[u8]>,
}
fields!(GenericName [] {
    /// Whether the name may be shown.
    "BA" presentation, with_presentation: NamePresentation;
    /// The name is not available.
    "E" not_available, with_not_available: bool;
    /// Whose name it is.
    "HGF" name_type, with_name_type: NameType;
});

impl GenericName {
    /// The most characters that a name has.
    pub const CAPACITY: usize = 15;

    /// The beginning of `name`, with `?` for each character that is not printable ASCII.
    pub fn new(name_type: NameType, presentation: NamePresentation, name: &str) -> Self {
        let characters = name.chars().take(Self::CAPACITY).map(printable).collect();
        Self { bits: 0, characters }.with_name_type(name_type).with_presentation(presentation)
    }

    /// The name without its padding, and with `?` for each octet that is not printable ASCII.
    pub fn reveal(&self) -> String {
        let characters = self.characters.trim_ascii().iter();
        characters.map(|octet| char::from(printable(char::from(*octet)))).collect()
    }
}

fn printable(character: char) -> u8 {
    u8::try_from(character).ok().filter(|octet| (b' '..=b'~').contains(octet)).unwrap_or(b'?')
}

impl Parameter for GenericName {
    const CODE: ParameterCode = ParameterCode::GENERIC_NAME;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([indicators], characters) = split(octets)?;
        Ok(Self { bits: indicators.into(), characters: characters.into() })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.bits as u8);
        out.extend_from_slice(&self.characters);
    }
}

impl fmt::Display for GenericName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (length, whose) = (self.characters.len(), self.name_type());
        write!(f, "<{length} characters>,{whose},{}", self.presentation())
    }
}

indicators! {
    /// The result of a circuit validation test.
    CircuitValidationResponse = CIRCUIT_VALIDATION_RESPONSE[1],
    new(successful: bool => with_successful) {
        /// The sender knows the circuit.
        "A" successful, with_successful: bool;
    }
}

indicators! {
    /// How the sender of a circuit validation response runs the circuit's group.
    CircuitGroupCharacteristics = CIRCUIT_GROUP_CHARACTERISTICS[1], new() {
        /// The group has analog circuits.
        "A" analog, with_analog: bool;
        /// The group has digital circuits.
        "B" digital, with_digital: bool;
        /// The sender wins a dual seizure of an odd circuit.
        "C" controls_odd, with_controls_odd: bool;
        /// The sender wins a dual seizure of an even circuit.
        "D" controls_even, with_controls_even: bool;
    }
}
