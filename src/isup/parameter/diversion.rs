//! Call diversion and number portability, apart from their numbers.

use super::fields::{extensible_octet, indicators, join};
use super::{Parameter, ParameterCode, ParameterFault, Presentation, split};
use crate::q931::code_list::code_list;

indicators! {
    /// How often and why a call was diverted (3.45).
    ///
    /// ISUP of 1988 may send the first octet alone, which reads as counter 0 and an unknown reason.
    RedirectionInformation,
    new(
        indicator: RedirectingIndicator => with_indicator,
        reason: RedirectingReason => with_reason,
        counter: u8 => with_counter
    ) {
        /// The kind of redirection, and what may be shown of it.
        "CBA" indicator, with_indicator: RedirectingIndicator;
        /// The reason for the first redirection.
        "HGFE" original_reason, with_original_reason: RedirectingReason;
        /// The redirections so far, from 1 to 5. A count above 7 is stored as 7.
        "KJI" counter, with_counter: u8;
        /// The reason for the last redirection.
        "PONM" reason, with_reason: RedirectingReason;
    }
}

impl Parameter for RedirectionInformation {
    const CODE: ParameterCode = ParameterCode::REDIRECTION_INFORMATION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        split::<1>(octets).map(|_| Self::from_bits(join(octets)))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.bits.to_le_bytes());
    }
}

code_list! {
    /// Redirecting indicator (3.45).
    RedirectingIndicator: 3 {
        NO_REDIRECTION = 0, "No redirection";
        REROUTED = 1, "Call rerouted";
        REROUTED_ALL_RESTRICTED = 2, "Call rerouted, all redirection information restricted";
        DIVERTED = 3, "Call diverted";
        DIVERTED_ALL_RESTRICTED = 4, "Call diverted, all redirection information restricted";
        REROUTED_NUMBER_RESTRICTED = 5, "Call rerouted, redirection number restricted";
        DIVERTED_NUMBER_RESTRICTED = 6, "Call diverted, redirection number restricted";
    }
}

code_list! {
    /// Why a call was diverted (3.6, 3.45).
    RedirectingReason: 4 {
        UNKNOWN = 0, "Unknown or not available";
        USER_BUSY = 1, "User busy";
        NO_REPLY = 2, "No reply";
        UNCONDITIONAL = 3, "Unconditional";
        DEFLECTION_DURING_ALERTING = 4, "Deflection during alerting";
        DEFLECTION_IMMEDIATE = 5, "Deflection as an immediate response";
        MOBILE_NOT_REACHABLE = 6, "Mobile subscriber not reachable";
    }
}

indicators! {
    /// Tells the caller's exchange of a diversion (3.6).
    CallDiversionInformation = CALL_DIVERSION_INFORMATION[1],
    new(
        subscription: NotificationSubscription => with_subscription,
        reason: RedirectingReason => with_reason
    ) {
        /// What the caller may be told.
        "CBA" subscription, with_subscription: NotificationSubscription;
        /// Why the call was diverted.
        "GFED" reason, with_reason: RedirectingReason;
    }
}

code_list! {
    /// Notification subscription options (3.6).
    NotificationSubscription: 3 {
        UNKNOWN = 0, "Unknown";
        NOT_ALLOWED = 1, "Presentation not allowed";
        ALLOWED_WITH_NUMBER = 2, "Presentation allowed with the redirection number";
        ALLOWED_WITHOUT_NUMBER = 3, "Presentation allowed without the redirection number";
    }
}

indicators! {
    /// Whether the diverted-to user's number may be shown (3.47).
    RedirectionNumberRestriction = REDIRECTION_NUMBER_RESTRICTION[1],
    new(presentation: Presentation => with_presentation) {
        /// Allowed or restricted; the other values are spare.
        "BA" presentation, with_presentation: Presentation;
    }
}

indicators! {
    /// What is known of the called number's portability (3.101).
    NumberPortabilityForwardInformation, new(status: PortabilityStatus => with_status) {
        /// Whether a query was made, and its result.
        "DCBA" status, with_status: PortabilityStatus;
    }
}
extensible_octet!(NumberPortabilityForwardInformation = NUMBER_PORTABILITY_FORWARD_INFORMATION);

code_list! {
    /// Number portability status indicator (3.101).
    PortabilityStatus: 4 {
        NO_INDICATION = 0, "No indication";
        NOT_QUERIED = 1, "Query not done";
        NOT_PORTED = 2, "Query done, the subscriber is not ported";
        PORTED = 3, "Query done, the subscriber is ported";
    }
}
