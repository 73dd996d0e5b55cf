//! Cause values (Q.850).

use crate::q931::code_list::code_list;

code_list! {
    /// Why a call was released or a request refused (Q.850 table 1).
    Cause: 7 {
        UNALLOCATED_NUMBER = 1, "Unallocated (unassigned) number";
        NO_ROUTE_TO_TRANSIT_NETWORK = 2, "No route to specified transit network";
        NO_ROUTE_TO_DESTINATION = 3, "No route to destination";
        SEND_SPECIAL_INFORMATION_TONE = 4, "Send special information tone";
        MISDIALLED_TRUNK_PREFIX = 5, "Misdialled trunk prefix";
        CHANNEL_UNACCEPTABLE = 6, "Channel unacceptable";
        CALL_AWARDED = 7, "Call awarded and being delivered in an established channel";
        PREEMPTION = 8, "Preemption";
        PREEMPTION_CIRCUIT_RESERVED = 9, "Preemption, circuit reserved for reuse";
        PORTED_NUMBER = 14, "Query on release, ported number";
        NORMAL_CALL_CLEARING = 16, "Normal call clearing";
        USER_BUSY = 17, "User busy";
        NO_USER_RESPONDING = 18, "No user responding";
        NO_ANSWER = 19, "No answer from user (user alerted)";
        SUBSCRIBER_ABSENT = 20, "Subscriber absent";
        CALL_REJECTED = 21, "Call rejected";
        NUMBER_CHANGED = 22, "Number changed";
        REDIRECTION_TO_NEW_DESTINATION = 23, "Redirection to new destination";
        REJECTED_DUE_TO_FEATURE = 24, "Call rejected due to feature at the destination";
        EXCHANGE_ROUTING_ERROR = 25, "Exchange routing error";
        NON_SELECTED_USER_CLEARING = 26, "Non-selected user clearing";
        DESTINATION_OUT_OF_ORDER = 27, "Destination out of order";
        INVALID_NUMBER_FORMAT = 28, "Invalid number format (address incomplete)";
        FACILITY_REJECTED = 29, "Facility rejected";
        RESPONSE_TO_STATUS_ENQUIRY = 30, "Response to STATUS ENQUIRY";
        NORMAL_UNSPECIFIED = 31, "Normal, unspecified";
        NO_CIRCUIT_AVAILABLE = 34, "No circuit/channel available";
        NETWORK_OUT_OF_ORDER = 38, "Network out of order";
        FRAME_MODE_OUT_OF_SERVICE = 39, "Permanent frame mode connection out of service";
        FRAME_MODE_OPERATIONAL = 40, "Permanent frame mode connection operational";
        TEMPORARY_FAILURE = 41, "Temporary failure";
        SWITCHING_EQUIPMENT_CONGESTION = 42, "Switching equipment congestion";
        ACCESS_INFORMATION_DISCARDED = 43, "Access information discarded";
        REQUESTED_CIRCUIT_NOT_AVAILABLE = 44, "Requested circuit/channel not available";
        PRECEDENCE_CALL_BLOCKED = 46, "Precedence call blocked";
        RESOURCE_UNAVAILABLE = 47, "Resource unavailable, unspecified";
        QUALITY_OF_SERVICE_NOT_AVAILABLE = 49, "Quality of service not available";
        FACILITY_NOT_SUBSCRIBED = 50, "Requested facility not subscribed";
        OUTGOING_CALLS_BARRED_WITHIN_CUG = 53, "Outgoing calls barred within CUG";
        INCOMING_CALLS_BARRED_WITHIN_CUG = 55, "Incoming calls barred within CUG";
        BEARER_CAPABILITY_NOT_AUTHORIZED = 57, "Bearer capability not authorized";
        BEARER_CAPABILITY_NOT_AVAILABLE = 58, "Bearer capability not presently available";
        INCONSISTENT_OUTGOING_ACCESS = 62, "Inconsistency in designated outgoing access information and subscriber class";
        SERVICE_NOT_AVAILABLE = 63, "Service or option not available, unspecified";
        BEARER_CAPABILITY_NOT_IMPLEMENTED = 65, "Bearer capability not implemented";
        CHANNEL_TYPE_NOT_IMPLEMENTED = 66, "Channel type not implemented";
        FACILITY_NOT_IMPLEMENTED = 69, "Requested facility not implemented";
        ONLY_RESTRICTED_DIGITAL_AVAILABLE = 70, "Only restricted digital information bearer capability is available";
        SERVICE_NOT_IMPLEMENTED = 79, "Service or option not implemented, unspecified";
        INVALID_CALL_REFERENCE = 81, "Invalid call reference value";
        CHANNEL_DOES_NOT_EXIST = 82, "Identified channel does not exist";
        CALL_IDENTITY_DOES_NOT_EXIST = 83, "A suspended call exists, but this call identity does not";
        CALL_IDENTITY_IN_USE = 84, "Call identity in use";
        NO_CALL_SUSPENDED = 85, "No call suspended";
        SUSPENDED_CALL_CLEARED = 86, "Call with the requested call identity has been cleared";
        USER_NOT_MEMBER_OF_CUG = 87, "User not member of CUG";
        INCOMPATIBLE_DESTINATION = 88, "Incompatible destination";
        NON_EXISTENT_CUG = 90, "Non-existent CUG";
        INVALID_TRANSIT_NETWORK = 91, "Invalid transit network selection";
        INVALID_MESSAGE = 95, "Invalid message, unspecified";
        MANDATORY_ELEMENT_MISSING = 96, "Mandatory information element is missing";
        MESSAGE_TYPE_NOT_IMPLEMENTED = 97, "Message type non-existent or not implemented";
        MESSAGE_INCOMPATIBLE_OR_NOT_IMPLEMENTED = 98, "Message not compatible with call state, or message type non-existent or not implemented";
        PARAMETER_NOT_IMPLEMENTED = 99, "Information element or parameter non-existent or not implemented";
        INVALID_ELEMENT_CONTENTS = 100, "Invalid information element contents";
        MESSAGE_INCOMPATIBLE_WITH_STATE = 101, "Message not compatible with call state";
        RECOVERY_ON_TIMER_EXPIRY = 102, "Recovery on timer expiry";
        PARAMETER_PASSED_ON = 103, "Parameter non-existent or not implemented, passed on";
        UNRECOGNIZED_PARAMETER_MESSAGE_DISCARDED = 110, "Message with unrecognized parameter, discarded";
        PROTOCOL_ERROR = 111, "Protocol error, unspecified";
        INTERWORKING = 127, "Interworking, unspecified";
    }
}

/// The class of a cause: the top three of its seven bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CauseClass {
    /// Causes 0 to 31.
    Normal,
    /// Causes 32 to 47.
    ResourceUnavailable,
    /// Causes 48 to 63.
    ServiceNotAvailable,
    /// Causes 64 to 79.
    ServiceNotImplemented,
    /// Causes 80 to 95.
    InvalidMessage,
    /// Causes 96 to 111.
    ProtocolError,
    /// Causes 112 to 127.
    Interworking,
}

impl Cause {
    /// The cause's class.
    pub const fn class(self) -> CauseClass {
        match self.0 >> 4 {
            0 | 1 => CauseClass::Normal,
            2 => CauseClass::ResourceUnavailable,
            3 => CauseClass::ServiceNotAvailable,
            4 => CauseClass::ServiceNotImplemented,
            5 => CauseClass::InvalidMessage,
            6 => CauseClass::ProtocolError,
            _ => CauseClass::Interworking,
        }
    }
}

impl CauseClass {
    /// The class's "unspecified" cause, which stands in for an unknown one (Q.763 annex A).
    pub const fn unspecified(self) -> Cause {
        match self {
            Self::Normal => Cause::NORMAL_UNSPECIFIED,
            Self::ResourceUnavailable => Cause::RESOURCE_UNAVAILABLE,
            Self::ServiceNotAvailable => Cause::SERVICE_NOT_AVAILABLE,
            Self::ServiceNotImplemented => Cause::SERVICE_NOT_IMPLEMENTED,
            Self::InvalidMessage => Cause::INVALID_MESSAGE,
            Self::ProtocolError => Cause::PROTOCOL_ERROR,
            Self::Interworking => Cause::INTERWORKING,
        }
    }
}
