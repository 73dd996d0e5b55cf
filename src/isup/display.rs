//! A message as one line for a log, without personal data.

use std::fmt::{self, Formatter};

use super::parameter::*;
use super::{Message, ParameterCode as Code, Variant, ansi};

impl fmt::Display for Message {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} cic={}", self.message_type(), self.cic())?;
        for raw in self.parameters() {
            match self.variant().parameter_name(raw.code) {
                Some(name) => write!(f, " {name}=")?,
                None => write!(f, " {}=", raw.code)?,
            }
            value(raw, self.variant(), f)
                .unwrap_or_else(|| write!(f, "<{} octets>", raw.octets.len()))?;
        }
        self.opaque_body().map_or(Ok(()), |body| write!(f, " <{} octets>", body.len()))
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Writes the value of a parameter that is known to be safe to show, or to mask itself.
fn value(raw: RawParameter<'_>, variant: Variant, f: &mut Formatter<'_>) -> Option<fmt::Result> {
    macro_rules! show {
        ($type:ident, $format:literal $(, $field:ident)*) => {
            raw.typed().map(|value: $type| write!(f, $format $(, value.$field())*))
        };
    }
    // Elsewhere the codes of ANSI's own parameters mean other things, or nothing.
    let is_ansi =
        ansi::own_name(raw.code).is_some_and(|it| variant.parameter_name(raw.code) == Some(it));
    match raw.code {
        Code::GENERIC_ADDRESS if is_ansi => {
            show!(GenericAddress, "{},{},{}", digits, address_type, presentation)
        }
        Code::CHARGE_NUMBER if is_ansi => show!(ChargeNumber, "{},{}", digits, nature),
        Code::JURISDICTION if is_ansi => show!(Jurisdiction, "{}", digits),
        Code::ORIGINATING_LINE_INFORMATION if is_ansi => {
            show!(OriginatingLineInformation, "{:02}", value)
        }
        Code::GENERIC_NAME if is_ansi => raw.typed().map(|name: GenericName| write!(f, "{name}")),
        Code::CALLED_PARTY_NUMBER => show!(CalledPartyNumber, "{},{}", digits, nature),
        Code::SUBSEQUENT_NUMBER => show!(SubsequentNumber, "{}", digits),
        Code::REDIRECTION_NUMBER => show!(RedirectionNumber, "{},{}", digits, nature),
        Code::CALLING_PARTY_NUMBER => show!(CallingPartyNumber, "{},{}", digits, presentation),
        Code::CONNECTED_NUMBER => show!(ConnectedNumber, "{},{}", digits, presentation),
        Code::REDIRECTING_NUMBER => show!(RedirectingNumber, "{},{}", digits, presentation),
        Code::ORIGINAL_CALLED_NUMBER => show!(OriginalCalledNumber, "{},{}", digits, presentation),
        Code::GENERIC_NUMBER => show!(GenericNumber, "{},{},{}", digits, qualifier, presentation),
        Code::CAUSE_INDICATORS => show!(CauseIndicators, "{},{}", cause, location),
        Code::EVENT_INFORMATION => show!(EventInformation, "{}", event),
        Code::HOP_COUNTER => show!(HopCounter, "{}", hops),
        Code::RANGE_AND_STATUS => show!(RangeAndStatus, "+{}", range),
        Code::GENERIC_NOTIFICATION_INDICATOR => {
            show!(GenericNotificationIndicator, "{}", notification)
        }
        Code::CALLING_PARTY_CATEGORY => raw.typed().map(|c: CallingPartyCategory| write!(f, "{c}")),
        Code::TRANSMISSION_MEDIUM_REQUIREMENT => {
            raw.typed().map(|medium: TransmissionMediumRequirement| write!(f, "{medium}"))
        }
        code if INDICATORS.contains(&code)
            && (1..=MAX_INDICATOR_OCTETS).contains(&raw.octets.len()) =>
        {
            Some(raw.octets.iter().try_for_each(|octet| write!(f, "{octet:02x}")))
        }
        _ => None,
    }
}

const MAX_INDICATOR_OCTETS: usize = 3;

/// Parameters whose octets say nothing about a person, and so are shown in hexadecimal.
const INDICATORS: &[Code] = &[
    Code::NATURE_OF_CONNECTION_INDICATORS,
    Code::FORWARD_CALL_INDICATORS,
    Code::OPTIONAL_FORWARD_CALL_INDICATORS,
    Code::BACKWARD_CALL_INDICATORS,
    Code::OPTIONAL_BACKWARD_CALL_INDICATORS,
    Code::TRANSMISSION_MEDIUM_REQUIREMENT_PRIME,
    Code::TRANSMISSION_MEDIUM_USED,
    Code::USER_SERVICE_INFORMATION,
    Code::USER_SERVICE_INFORMATION_PRIME,
    Code::USER_TELESERVICE_INFORMATION,
    Code::ECHO_CONTROL_INFORMATION,
    Code::PROPAGATION_DELAY_COUNTER,
    Code::CONTINUITY_INDICATORS,
    Code::CIRCUIT_GROUP_SUPERVISION_MESSAGE_TYPE,
    Code::AUTOMATIC_CONGESTION_LEVEL,
    Code::SUSPEND_RESUME_INDICATORS,
    Code::INFORMATION_REQUEST_INDICATORS,
    Code::INFORMATION_INDICATORS,
    Code::REDIRECTION_INFORMATION,
    Code::REDIRECTION_NUMBER_RESTRICTION,
    Code::CALL_DIVERSION_INFORMATION,
    Code::MESSAGE_COMPATIBILITY_INFORMATION,
    Code::USER_TO_USER_INDICATORS,
    Code::FACILITY_INDICATOR,
    Code::MCID_REQUEST_INDICATORS,
    Code::MCID_RESPONSE_INDICATORS,
    Code::LOOP_PREVENTION_INDICATORS,
];
