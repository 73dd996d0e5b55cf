//! The parameters of supplementary services other than diversion.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::fields::{code_parameter, extensible_octet, indicators};
use super::{Parameter, ParameterCode, ParameterFault, split};
use crate::q931::code_list::code_list;

indicators! {
    /// A notification for the remote user (3.25). A message may hold several.
    GenericNotificationIndicator, new(notification: Notification => with_notification) {
        /// What happened.
        "GFEDCBA" notification, with_notification: Notification;
    }
}
extensible_octet!(GenericNotificationIndicator = GENERIC_NOTIFICATION_INDICATOR);

code_list! {
    /// Notification indicator (3.25 b).
    Notification: 7 {
        USER_SUSPENDED = 0x00, "User suspended";
        USER_RESUMED = 0x01, "User resumed";
        BEARER_SERVICE_CHANGE = 0x02, "Bearer service change";
        CALL_COMPLETION_DELAY = 0x04, "Call completion delay";
        CONFERENCE_ESTABLISHED = 0x42, "Conference established";
        CONFERENCE_DISCONNECTED = 0x43, "Conference disconnected";
        OTHER_PARTY_ADDED = 0x44, "Other party added";
        ISOLATED = 0x45, "Isolated";
        REATTACHED = 0x46, "Reattached";
        OTHER_PARTY_ISOLATED = 0x47, "Other party isolated";
        OTHER_PARTY_REATTACHED = 0x48, "Other party reattached";
        OTHER_PARTY_SPLIT = 0x49, "Other party split";
        OTHER_PARTY_DISCONNECTED = 0x4a, "Other party disconnected";
        CONFERENCE_FLOATING = 0x4b, "Conference floating";
        CALL_IS_WAITING = 0x60, "The call is a waiting call";
        DIVERSION_ACTIVATED = 0x68, "Diversion activated";
        CALL_TRANSFER_ALERTING = 0x69, "Call transfer, alerting";
        CALL_TRANSFER_ACTIVE = 0x6a, "Call transfer, active";
        REMOTE_HOLD = 0x79, "Remote hold";
        REMOTE_RETRIEVAL = 0x7a, "Remote retrieval";
        CALL_IS_DIVERTING = 0x7b, "The call is diverting";
    }
}

/// Data from one user to the other (3.61). `Debug` masks it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct UserToUserInformation(Box<[u8]>);

impl UserToUserInformation {
    /// A protocol discriminator followed by the user's data.
    pub fn new(octets: &[u8]) -> Self {
        Self(octets.into())
    }

    /// The protocol discriminator followed by the user's data.
    pub fn octets(&self) -> &[u8] {
        &self.0
    }
}

impl Parameter for UserToUserInformation {
    const CODE: ParameterCode = ParameterCode::USER_TO_USER_INFORMATION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        split::<1>(octets).map(|_| Self::new(octets))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.0);
    }
}

impl fmt::Debug for UserToUserInformation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UserToUserInformation(<{} octets>)", self.0.len())
    }
}

indicators! {
    /// A request for user-to-user services, or the response to one (3.60).
    UserToUserIndicators = USER_TO_USER_INDICATORS[1], new() {
        /// This is a response, and not a request.
        "A" response, with_response: bool;
        /// Service 1: data in the messages that set up and clear the call.
        "CB" service1, with_service1: UserToUserService;
        /// Service 2: data while the called user is alerted.
        "ED" service2, with_service2: UserToUserService;
        /// Service 3: data during the call.
        "GF" service3, with_service3: UserToUserService;
        /// In a response: the network discarded the user-to-user information.
        "H" network_discard, with_network_discard: bool;
    }
}

code_list! {
    /// What is asked or answered about one user-to-user service (3.60).
    UserToUserService: 2 {
        NO_INFORMATION = 0, "No information";
        NOT_PROVIDED = 1, "In a response: not provided";
        NOT_ESSENTIAL = 2, "In a request: not essential. In a response: provided";
        ESSENTIAL = 3, "In a request: essential";
    }
}

impl UserToUserService {
    /// In a response: provided. It shares its code with [`NOT_ESSENTIAL`](Self::NOT_ESSENTIAL).
    pub const PROVIDED: Self = Self::NOT_ESSENTIAL;
}

code_list! {
    /// The facility that a FAR, FAA or FRJ is about (3.22).
    FacilityIndicator: 8 {
        USER_TO_USER_SERVICE = 2, "User-to-user service";
    }
}
code_parameter!(FacilityIndicator = FACILITY_INDICATOR);

/// Names a closed user group (3.15).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ClosedUserGroupInterlockCode {
    network_identity: [u8; 2],
    binary_code: u16,
}

impl ClosedUserGroupInterlockCode {
    /// The group `binary_code` of the network whose four BCD digits are given, first digit highest.
    pub const fn new(network_identity: [u8; 2], binary_code: u16) -> Self {
        Self { network_identity, binary_code }
    }

    /// The network's four BCD digits, first digit highest.
    pub const fn network_identity(&self) -> [u8; 2] {
        self.network_identity
    }

    /// The group's number within that network.
    pub const fn binary_code(&self) -> u16 {
        self.binary_code
    }
}

impl Parameter for ClosedUserGroupInterlockCode {
    const CODE: ParameterCode = ParameterCode::CLOSED_USER_GROUP_INTERLOCK_CODE;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([first, second, high, low], _) = split(octets)?;
        Ok(Self::new([first, second], u16::from_be_bytes([high, low])))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.network_identity);
        out.extend(self.binary_code.to_be_bytes());
    }
}

indicators! {
    /// What an identification request asks for (3.31).
    McidRequestIndicators = MCID_REQUEST_INDICATORS[1], new() {
        /// Malicious call identification is requested.
        "A" requested, with_requested: bool;
        /// Holding is requested.
        "B" holding, with_holding: bool;
    }
}

indicators! {
    /// What an identification response holds (3.32).
    McidResponseIndicators = MCID_RESPONSE_INDICATORS[1], new() {
        /// The caller's identity is included.
        "A" included, with_included: bool;
        /// Holding is provided.
        "B" hold_provided, with_hold_provided: bool;
    }
}

indicators! {
    /// A test for a loop before a call transfer, or its result (3.67).
    LoopPreventionIndicators = LOOP_PREVENTION_INDICATORS[1], new() {
        /// This is a response, and not a request.
        "A" response, with_response: bool;
        /// In a response: the result.
        "CB" result, with_result: LoopResult;
    }
}

code_list! {
    /// Response indicator of loop prevention (3.67).
    LoopResult: 2 {
        INSUFFICIENT_INFORMATION = 0, "Insufficient information";
        NO_LOOP = 1, "No loop exists";
        SIMULTANEOUS_TRANSFER = 2, "Simultaneous transfer";
    }
}

indicators! {
    /// Names one invocation of call transfer (3.65).
    CallTransferReference = CALL_TRANSFER_REFERENCE[1], new(identity: u8 => with_identity) {
        /// The call transfer identity.
        "HGFEDCBA" identity, with_identity: u8;
    }
}

code_list! {
    /// A feature code of service activation (3.49).
    FeatureCode: 8 {
        CALL_TRANSFER = 1, "Call transfer";
    }
}

/// The features that a message invokes (3.49).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ServiceActivation(Vec<FeatureCode>);

impl ServiceActivation {
    /// Invokes these features.
    pub fn new(features: impl IntoIterator<Item = FeatureCode>) -> Self {
        Self(features.into_iter().collect())
    }

    /// The features invoked.
    pub fn features(&self) -> &[FeatureCode] {
        &self.0
    }
}

impl Parameter for ServiceActivation {
    const CODE: ParameterCode = ParameterCode::SERVICE_ACTIVATION;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        split::<1>(octets).map(|_| Self::new(octets.iter().copied().map(FeatureCode::from_bits)))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.0.iter().map(|feature| feature.value()));
    }
}

indicators! {
    /// Marks a call that a call completion service sets up (3.63).
    Ccss = CCSS[1], new(ccss_call: bool => with_ccss_call) {
        /// This is such a call.
        "A" ccss_call, with_ccss_call: bool;
    }
}

indicators! {
    /// Offers completion of calls on no reply (3.83).
    CcnrPossibleIndicator = CCNR_POSSIBLE_INDICATOR[1], new(possible: bool => with_possible) {
        /// The service is possible.
        "A" possible, with_possible: bool;
    }
}
