//! The number parameters (Q.763 3.9, 3.10, 3.16, 3.26, 3.39, 3.44, 3.46, 3.51 and 3.64).

use super::*;

// Natures of address.
pub const SUBSCRIBER: u8 = 1;
pub const UNKNOWN_NATURE: u8 = 2;
pub const NATIONAL: u8 = 3;
pub const INTERNATIONAL: u8 = 4;

// Presentation.
pub const ALLOWED: u8 = 0;
pub const RESTRICTED: u8 = 1;
pub const NOT_AVAILABLE: u8 = 2;
pub const RESTRICTED_BY_NETWORK: u8 = 3;

// Screening.
pub const NOT_VERIFIED: u8 = 0;
pub const VERIFIED_AND_PASSED: u8 = 1;
pub const VERIFIED_AND_FAILED: u8 = 2;
pub const NETWORK_PROVIDED: u8 = 3;

/// The ISDN (telephony) numbering plan.
pub const E164: u8 = 1;

// Qualifiers of a generic number.
const ADDITIONAL_CONNECTED: u8 = 5;
const ADDITIONAL_CALLING: u8 = 6;

/// A number parameter. What is `None` is not checked, and is sent as: complete, E.164, allowed,
/// and network provided (a generic number: not verified).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    pub parameter: Parameter,
    pub qualifier: Option<u8>,
    pub nature: u8,
    /// In hex, so `F` is the end of pulsing.
    pub digits: String,
    /// The top bit of the second octet: "number incomplete", or "internal number not allowed".
    pub flag: Option<u8>,
    pub plan: Option<u8>,
    pub presentation: Option<u8>,
    pub screening: Option<u8>,
}

pub fn number(parameter: Parameter, nature: u8, digits: &str) -> Number {
    Number {
        parameter,
        qualifier: None,
        nature,
        digits: digits.into(),
        flag: None,
        plan: None,
        presentation: None,
        screening: None,
    }
}

pub fn called(nature: u8, digits: &str) -> Number {
    number(CALLED_PARTY_NUMBER, nature, digits)
}

pub fn calling(nature: u8, digits: &str) -> Number {
    number(CALLING_PARTY_NUMBER, nature, digits)
}

pub fn connected(nature: u8, digits: &str) -> Number {
    number(CONNECTED_NUMBER, nature, digits)
}

pub fn generic_number(qualifier: u8, nature: u8, digits: &str) -> Number {
    Number { qualifier: Some(qualifier), ..number(GENERIC_NUMBER, nature, digits) }
}

pub fn additional_calling(nature: u8, digits: &str) -> Number {
    generic_number(ADDITIONAL_CALLING, nature, digits)
}

pub fn additional_connected(nature: u8, digits: &str) -> Number {
    generic_number(ADDITIONAL_CONNECTED, nature, digits)
}

/// The digits of a SAM.
pub fn subsequent(digits: &str) -> Number {
    number(SUBSEQUENT_NUMBER, 0, digits)
}

impl Number {
    pub fn presentation(self, presentation: u8) -> Self {
        Self { presentation: Some(presentation), ..self }
    }

    pub fn allowed(self) -> Self {
        self.presentation(ALLOWED)
    }

    pub fn restricted(self) -> Self {
        self.presentation(RESTRICTED)
    }

    pub fn screening(self, screening: u8) -> Self {
        Self { screening: Some(screening), ..self }
    }

    pub fn plan(self, plan: u8) -> Self {
        Self { plan: Some(plan), ..self }
    }

    pub fn complete(self) -> Self {
        Self { flag: Some(0), ..self }
    }

    pub fn incomplete(self) -> Self {
        Self { flag: Some(1), ..self }
    }

    /// Routing to an internal network number is not allowed.
    pub fn not_internal(self) -> Self {
        Self { flag: Some(1), ..self }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let signals: Vec<u8> =
            self.digits.chars().map(|c| c.to_digit(16).expect("a hex digit") as u8).collect();
        let mut octets = Vec::from_iter(self.qualifier);
        octets.push(u8::from(signals.len() % 2 == 1) << 7 | self.nature);
        if self.parameter != SUBSEQUENT_NUMBER {
            let screened = [CALLING_PARTY_NUMBER, CONNECTED_NUMBER, CALL_TRANSFER_NUMBER];
            let usual = if screened.contains(&self.parameter) { NETWORK_PROVIDED } else { 0 };
            octets.push(
                self.flag.unwrap_or(0) << 7
                    | self.plan.unwrap_or(E164) << 4
                    | self.presentation.unwrap_or(ALLOWED) << 2
                    | self.screening.unwrap_or(usual),
            );
        }
        octets.extend(signals.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
        octets
    }

    pub(super) fn decode(parameter: Parameter, octets: &[u8]) -> Option<Self> {
        let mut octets = octets.iter().copied();
        let qualifier = if parameter == GENERIC_NUMBER { Some(octets.next()?) } else { None };
        let first = octets.next()?;
        let second = if parameter == SUBSEQUENT_NUMBER { None } else { Some(octets.next()?) };
        let mut digits: String = octets.map(|o| format!("{:X}{:X}", o & 0x0f, o >> 4)).collect();
        if first & 0x80 != 0 {
            digits.pop().filter(|filler| *filler == '0')?;
        }
        Some(Self {
            parameter,
            qualifier,
            nature: first & 0x7f,
            digits,
            flag: second.map(|octet| octet >> 7),
            plan: second.map(|octet| octet >> 4 & 7),
            presentation: second.map(|octet| octet >> 2 & 3),
            screening: second.map(|octet| octet & 3),
        })
    }

    /// This expectation, with what it leaves open taken from `actual`.
    pub(super) fn completed_by(&self, actual: &Self) -> Self {
        Self {
            flag: self.flag.or(actual.flag),
            plan: self.plan.or(actual.plan),
            presentation: self.presentation.or(actual.presentation),
            screening: self.screening.or(actual.screening),
            ..self.clone()
        }
    }
}
