//! Release causes against SIP statuses and the Reason header (groups 108, 110, 307 and 308).

use super::right_of;
use crate::config::Settings;
use crate::isup::{Cause, CauseClass, CauseIndicators};
use crate::sip::{Content, HeaderName, Message, Method, Param, Reason, Status};

/// The causes whose status is not that of their class (TP108001, TP515001).
const TO_STATUS: [(Cause, Status); 16] = [
    (Cause::UNALLOCATED_NUMBER, Status::NOT_FOUND),
    (
        Cause::NO_ROUTE_TO_TRANSIT_NETWORK,
        Status::SERVER_INTERNAL_ERROR,
    ),
    (
        Cause::NO_ROUTE_TO_DESTINATION,
        Status::SERVER_INTERNAL_ERROR,
    ),
    (
        Cause::SEND_SPECIAL_INFORMATION_TONE,
        Status::SERVER_INTERNAL_ERROR,
    ),
    (Cause::MISDIALLED_TRUNK_PREFIX, Status::NOT_FOUND),
    (Cause::PREEMPTION, Status::SERVER_INTERNAL_ERROR),
    (
        Cause::PREEMPTION_CIRCUIT_RESERVED,
        Status::SERVER_INTERNAL_ERROR,
    ),
    (Cause::USER_BUSY, Status::BUSY_HERE),
    (Cause::NUMBER_CHANGED, Status::GONE),
    (Cause::REJECTED_DUE_TO_FEATURE, Status::DECLINE),
    (Cause::DESTINATION_OUT_OF_ORDER, Status::BAD_GATEWAY),
    (Cause::INVALID_NUMBER_FORMAT, Status::ADDRESS_INCOMPLETE),
    (Cause::FACILITY_REJECTED, Status::SERVER_INTERNAL_ERROR),
    (Cause::NO_CIRCUIT_AVAILABLE, Status::TEMPORARILY_UNAVAILABLE),
    (Cause::INVALID_TRANSIT_NETWORK, Status::NOT_FOUND),
    (
        Cause::RECOVERY_ON_TIMER_EXPIRY,
        Status::TEMPORARILY_UNAVAILABLE,
    ),
];

/// The statuses whose cause is not 127 (TP308003, TP309002; 404 and 433 are unverified).
const TO_CAUSE: [(Status, Cause); 9] = [
    (Status::NOT_FOUND, Cause::UNALLOCATED_NUMBER),
    (Status::GONE, Cause::NUMBER_CHANGED),
    (Status::ANONYMITY_DISALLOWED, Cause::REJECTED_DUE_TO_FEATURE),
    (Status::TEMPORARILY_UNAVAILABLE, Cause::SUBSCRIBER_ABSENT),
    (Status::ADDRESS_INCOMPLETE, Cause::INVALID_NUMBER_FORMAT),
    (Status::BUSY_HERE, Cause::USER_BUSY),
    (Status::BUSY_EVERYWHERE, Cause::USER_BUSY),
    (Status::DECLINE, Cause::CALL_REJECTED),
    (Status::DOES_NOT_EXIST_ANYWHERE, Cause::UNALLOCATED_NUMBER),
];

/// The diagnostic "CCBS possible" of causes 17 and 34, with its extension bit.
pub(crate) const CCBS_POSSIBLE: u8 = 0x81;

/// Whether a release says that the call can be completed once the called party is free.
pub(crate) fn is_ccbs_possible(release: &CauseIndicators) -> bool {
    matches!(
        release.cause(),
        Cause::USER_BUSY | Cause::NO_CIRCUIT_AVAILABLE
    ) && release
        .diagnostics()
        .first()
        .is_some_and(|octet| octet | 0x80 == CCBS_POSSIBLE)
}

/// The final response for a release that comes before the answer.
pub fn to_status(release: &CauseIndicators, settings: &Settings<'_>) -> Status {
    let cause = release.cause();
    right_of(&settings.config.causes.to_status, cause)
        .or_else(|| is_ccbs_possible(release).then_some(Status::BUSY_HERE))
        .or_else(|| right_of(&TO_STATUS, cause))
        .unwrap_or(match cause.class() {
            CauseClass::Normal | CauseClass::Interworking => Status::TEMPORARILY_UNAVAILABLE,
            _ => Status::SERVER_INTERNAL_ERROR,
        })
}

/// The cause for a failure status that has no Reason header.
pub fn from_status(status: Status, settings: &Settings<'_>) -> Cause {
    right_of(&settings.config.causes.to_cause, status)
        .or_else(|| right_of(&TO_CAUSE, status))
        .unwrap_or(Cause::INTERWORKING)
}

/// The cause for a failure response, a BYE or a CANCEL. Its Q.850 Reason comes first.
pub fn from_message(message: &Message, settings: &Settings<'_>) -> Cause {
    from_reason(message).unwrap_or_else(|| match (message.status(), message.method()) {
        (Some(status), _) => from_status(status, settings),
        (None, Some(Method::Cancel)) => Cause::NORMAL_UNSPECIFIED,
        (None, _) => Cause::NORMAL_CALL_CLEARING,
    })
}

/// The cause in a message's Reason headers (RFC 3326), if they have one of Q.850.
pub fn from_reason(message: &Message) -> Option<Cause> {
    let values = message.reasons().filter_map(Reason::q850_cause);
    values
        .filter(|value| *value != 0)
        .find_map(|value| Cause::try_from(value).ok())
}

/// Adds the Reason header for `cause`.
pub fn add_reason(cause: Cause, content: &mut Content) {
    let text = cause.description().map(|text| Param("text", Some(text)));
    content.header(HeaderName::REASON, (Reason::q850(cause.value()), text));
}
