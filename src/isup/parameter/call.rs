//! The indicators of a basic call.

use super::fields::{code_parameter, indicators};
use super::{Parameter, ParameterCode, ParameterFault, split};
use crate::q931::code_list::code_list;

indicators! {
    /// What the connection so far consists of (3.35).
    NatureOfConnectionIndicators = NATURE_OF_CONNECTION_INDICATORS[1], new() {
        /// The satellite circuits in the connection.
        "BA" satellite, with_satellite: Satellite;
        /// Where continuity is being checked.
        "DC" continuity_check, with_continuity_check: ContinuityCheck;
        /// An outgoing echo control device is included.
        "E" echo_control_device, with_echo_control_device: bool;
    }
}

code_list! {
    /// Satellite indicator (3.35).
    Satellite: 2 {
        NONE = 0, "No satellite circuit";
        ONE = 1, "One satellite circuit";
        TWO = 2, "Two satellite circuits";
    }
}

code_list! {
    /// Continuity check indicator (3.35).
    ContinuityCheck: 2 {
        NOT_REQUIRED = 0, "Not required";
        REQUIRED = 1, "Required on this circuit";
        PREVIOUS_CIRCUIT = 2, "Performed on a previous circuit";
    }
}

indicators! {
    /// The signalling that a call has met and needs (3.23).
    ForwardCallIndicators = FORWARD_CALL_INDICATORS[2], new() {
        /// The call is to be treated as international.
        "A" international, with_international: bool;
        /// The end-to-end methods available.
        "CB" end_to_end_method, with_end_to_end_method: EndToEndMethod;
        /// Signalling other than SS7 was encountered.
        "D" interworking, with_interworking: bool;
        /// End-to-end information is available.
        "E" end_to_end_information, with_end_to_end_information: bool;
        /// ISUP was used all the way.
        "F" isup_all_the_way, with_isup_all_the_way: bool;
        /// Whether the rest of the way needs ISUP.
        "HG" isup_preference, with_isup_preference: IsupPreference;
        /// The originating access is ISDN.
        "I" isdn_access, with_isdn_access: bool;
        /// The SCCP methods available.
        "KJ" sccp_method, with_sccp_method: SccpMethod;
        /// A number portability query has been made. This is ANSI's use of a national bit.
        "M" number_translated, with_number_translated: bool;
    }
}

code_list! {
    /// End-to-end method indicator (3.5, 3.23).
    EndToEndMethod: 2 {
        NONE = 0, "Link by link only";
        PASS_ALONG = 1, "Pass-along";
        SCCP = 2, "SCCP";
        PASS_ALONG_AND_SCCP = 3, "Pass-along and SCCP";
    }
}

code_list! {
    /// ISDN user part preference indicator (3.23).
    IsupPreference: 2 {
        PREFERRED = 0, "Preferred all the way";
        NOT_REQUIRED = 1, "Not required all the way";
        REQUIRED = 2, "Required all the way";
    }
}

code_list! {
    /// SCCP method indicator (3.5, 3.23).
    SccpMethod: 2 {
        NO_INDICATION = 0, "No indication";
        CONNECTIONLESS = 1, "Connectionless";
        CONNECTION_ORIENTED = 2, "Connection oriented";
        BOTH = 3, "Connectionless and connection oriented";
    }
}

indicators! {
    /// The services that a call invokes (3.38).
    OptionalForwardCallIndicators = OPTIONAL_FORWARD_CALL_INDICATORS[1], new() {
        /// Whether this is a closed user group call.
        "BA" closed_user_group, with_closed_user_group: CugCall;
        /// A segmentation message follows.
        "C" segmentation, with_segmentation: bool;
        /// The connected line identity is requested.
        "H" connected_line_identity_request, with_connected_line_identity_request: bool;
    }
}

code_list! {
    /// Closed user group call indicator (3.38).
    CugCall: 2 {
        NON_CUG = 0, "Not a closed user group call";
        OUTGOING_ACCESS_ALLOWED = 2, "Closed user group call with outgoing access";
        OUTGOING_ACCESS_NOT_ALLOWED = 3, "Closed user group call without outgoing access";
    }
}

indicators! {
    /// The called party, and the signalling that leads there (3.5).
    BackwardCallIndicators = BACKWARD_CALL_INDICATORS[2], new() {
        /// Whether the call is charged.
        "BA" charge, with_charge: Charge;
        /// The called party's status.
        "DC" called_party_status, with_called_party_status: CalledPartyStatus;
        /// The called party's category.
        "FE" called_party_category, with_called_party_category: CalledPartyCategory;
        /// The end-to-end methods available.
        "HG" end_to_end_method, with_end_to_end_method: EndToEndMethod;
        /// Signalling other than SS7 was encountered.
        "I" interworking, with_interworking: bool;
        /// End-to-end information is available.
        "J" end_to_end_information, with_end_to_end_information: bool;
        /// ISUP was used all the way.
        "K" isup_all_the_way, with_isup_all_the_way: bool;
        /// Holding is requested.
        "L" holding, with_holding: bool;
        /// The terminating access is ISDN.
        "M" isdn_access, with_isdn_access: bool;
        /// An incoming echo control device is included.
        "N" echo_control_device, with_echo_control_device: bool;
        /// The SCCP methods available.
        "PO" sccp_method, with_sccp_method: SccpMethod;
    }
}

code_list! {
    /// Charge indicator (3.5).
    Charge: 2 {
        NO_INDICATION = 0, "No indication";
        NO_CHARGE = 1, "No charge";
        CHARGE = 2, "Charge";
    }
}

code_list! {
    /// Called party's status indicator (3.5).
    CalledPartyStatus: 2 {
        NO_INDICATION = 0, "No indication";
        SUBSCRIBER_FREE = 1, "Subscriber free";
        CONNECT_WHEN_FREE = 2, "Connect when free";
    }
}

code_list! {
    /// Called party's category indicator (3.5).
    CalledPartyCategory: 2 {
        NO_INDICATION = 0, "No indication";
        ORDINARY = 1, "Ordinary subscriber";
        PAYPHONE = 2, "Payphone";
    }
}

indicators! {
    /// More about a call's progress (3.37).
    OptionalBackwardCallIndicators = OPTIONAL_BACKWARD_CALL_INDICATORS[1], new() {
        /// In-band information or an appropriate pattern is now available.
        "A" in_band_information, with_in_band_information: bool;
        /// Call diversion may occur.
        "B" call_diversion_may_occur, with_call_diversion_may_occur: bool;
        /// A segmentation message follows.
        "C" segmentation, with_segmentation: bool;
        /// The called party is an MLPP user.
        "D" mlpp_user, with_mlpp_user: bool;
    }
}

code_list! {
    /// The kind of caller (3.11).
    CallingPartyCategory: 8 {
        UNKNOWN = 0, "Unknown at this time";
        OPERATOR_FRENCH = 1, "French-speaking operator";
        OPERATOR_ENGLISH = 2, "English-speaking operator";
        OPERATOR_GERMAN = 3, "German-speaking operator";
        OPERATOR_RUSSIAN = 4, "Russian-speaking operator";
        OPERATOR_SPANISH = 5, "Spanish-speaking operator";
        NATIONAL_OPERATOR = 9, "National operator";
        ORDINARY = 10, "Ordinary calling subscriber";
        PRIORITY = 11, "Calling subscriber with priority";
        DATA_CALL = 12, "Voice band data call";
        TEST_CALL = 13, "Test call";
        PAYPHONE = 15, "Payphone";
    }
}
code_parameter!(CallingPartyCategory = CALLING_PARTY_CATEGORY);

indicators! {
    /// What a call progress message reports (3.21).
    EventInformation = EVENT_INFORMATION[1], new(event: EventIndicator => with_event) {
        /// The event.
        "GFEDCBA" event, with_event: EventIndicator;
        /// The event must not be shown to the caller.
        "H" presentation_restricted, with_presentation_restricted: bool;
    }
}

code_list! {
    /// Event indicator (3.21).
    EventIndicator: 7 {
        ALERTING = 1, "Alerting";
        PROGRESS = 2, "Progress";
        IN_BAND_INFORMATION = 3, "In-band information or an appropriate pattern is now available";
        FORWARDED_ON_BUSY = 4, "Call forwarded on busy";
        FORWARDED_ON_NO_REPLY = 5, "Call forwarded on no reply";
        FORWARDED_UNCONDITIONAL = 6, "Call forwarded unconditional";
    }
}

indicators! {
    /// What an information request message asks for (3.29).
    InformationRequestIndicators = INFORMATION_REQUEST_INDICATORS[2], new() {
        /// The calling party's address is requested.
        "A" calling_party_address, with_calling_party_address: bool;
        /// Holding is requested.
        "B" holding, with_holding: bool;
        /// The calling party's category is requested.
        "D" calling_party_category, with_calling_party_category: bool;
        /// Charge information is requested.
        "E" charge_information, with_charge_information: bool;
        /// Malicious call identification is requested (ISUP of 1988).
        "H" malicious_call_identification, with_malicious_call_identification: bool;
    }
}

indicators! {
    /// What an information message holds (3.28).
    InformationIndicators = INFORMATION_INDICATORS[2], new() {
        /// Whether the calling party's address is included.
        "BA" calling_party_address, with_calling_party_address: AddressResponse;
        /// Holding is provided.
        "C" hold_provided, with_hold_provided: bool;
        /// The calling party's category is included.
        "F" calling_party_category, with_calling_party_category: bool;
        /// Charge information is included.
        "G" charge_information, with_charge_information: bool;
        /// The message answers no request.
        "H" unsolicited, with_unsolicited: bool;
    }
}

code_list! {
    /// Calling party address response indicator (3.28).
    AddressResponse: 2 {
        NOT_INCLUDED = 0, "Not included";
        NOT_AVAILABLE = 1, "Not available";
        INCLUDED = 3, "Included";
    }
}

indicators! {
    /// Who suspends or resumes a call (3.52).
    SuspendResumeIndicators = SUSPEND_RESUME_INDICATORS[1], new() {
        /// The network does, and not an ISDN subscriber.
        "A" network_initiated, with_network_initiated: bool;
    }
}

indicators! {
    /// Ends routing loops (3.80).
    HopCounter = HOP_COUNTER[1], new(hops: u8 => with_hops) {
        /// The circuits that the call may still take. A count above 31 is stored as 31.
        "EDCBA" hops, with_hops: u8;
    }
}

/// The propagation delay of the connection so far (3.42).
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct PropagationDelayCounter(u16);

impl PropagationDelayCounter {
    /// A delay in milliseconds.
    pub const fn new(millis: u16) -> Self {
        Self(millis)
    }

    /// The delay in milliseconds.
    pub const fn millis(&self) -> u16 {
        self.0
    }
}

impl Parameter for PropagationDelayCounter {
    const CODE: ParameterCode = ParameterCode::PROPAGATION_DELAY_COUNTER;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        Ok(Self(u16::from_be_bytes(split(octets)?.0)))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.0.to_be_bytes());
    }
}
