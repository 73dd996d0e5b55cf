//! The bearer of a call, and the Q.931 elements that describe it.

use serde::{Deserialize, Serialize};

use super::fields::{code_parameter, indicators};
use super::{Parameter, ParameterCode, ParameterFault};
use crate::q931::code_list::code_list;
use crate::q931::{BearerCapability, Elements, HighLayerCompatibility};

code_list! {
    /// The medium that a call needs (3.54). The N x 64 kbit/s values, 16 to 42, have no constants.
    TransmissionMediumRequirement: 8 {
        SPEECH = 0, "Speech";
        UNRESTRICTED_64K = 2, "64 kbit/s unrestricted";
        AUDIO_3_1_KHZ = 3, "3.1 kHz audio";
        PREFERRED_64K = 6, "64 kbit/s preferred";
        UNRESTRICTED_2X64K = 7, "2 x 64 kbit/s unrestricted";
        UNRESTRICTED_384K = 8, "384 kbit/s unrestricted";
        UNRESTRICTED_1536K = 9, "1536 kbit/s unrestricted";
        UNRESTRICTED_1920K = 10, "1920 kbit/s unrestricted";
    }
}
code_parameter!(TransmissionMediumRequirement = TRANSMISSION_MEDIUM_REQUIREMENT);

/// Defines a parameter that is coded as a transmission medium requirement.
macro_rules! medium {
    ($(#[$meta:meta])* $name:ident = $code:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub struct $name(pub TransmissionMediumRequirement);

        impl Parameter for $name {
            const CODE: ParameterCode = ParameterCode::$code;

            fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
                TransmissionMediumRequirement::decode(octets).map(Self)
            }

            fn encode(&self, out: &mut Vec<u8>) {
                self.0.encode(out);
            }
        }
    };
}

medium! {
    /// The medium to fall back to (3.55).
    TransmissionMediumRequirementPrime = TRANSMISSION_MEDIUM_REQUIREMENT_PRIME
}

medium! {
    /// The medium that a call fell back to (3.56).
    TransmissionMediumUsed = TRANSMISSION_MEDIUM_USED
}

/// Defines a parameter whose content is coded by Q.931.
macro_rules! q931_content {
    ($(#[$meta:meta])* $name:ident($content:ident) = $code:ident) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub struct $name(pub $content);

        impl Parameter for $name {
            const CODE: ParameterCode = ParameterCode::$code;

            fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
                Ok(Self($content::from_octets(octets)?))
            }

            fn encode(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(self.0.octets());
            }
        }
    };
}

q931_content! {
    /// The bearer that the caller asked for; beside a prime, the one to fall back to (3.57).
    UserServiceInformation(BearerCapability) = USER_SERVICE_INFORMATION
}

q931_content! {
    /// The preferred bearer of a call that allows fallback (3.58).
    UserServiceInformationPrime(BearerCapability) = USER_SERVICE_INFORMATION_PRIME
}

q931_content! {
    /// The teleservice that the caller asked for (3.59).
    UserTeleserviceInformation(HighLayerCompatibility) = USER_TELESERVICE_INFORMATION
}

q931_content! {
    /// Information elements that pass from one access to the other (3.3).
    AccessTransport(Elements) = ACCESS_TRANSPORT
}

indicators! {
    /// The echo control devices in the connection, and requests for them (3.19).
    EchoControlInformation = ECHO_CONTROL_INFORMATION[1], new() {
        /// The state of the outgoing device.
        "BA" outgoing_device, with_outgoing_device: EchoControlDevice;
        /// The state of the incoming device.
        "DC" incoming_device, with_incoming_device: EchoControlDevice;
        /// What is asked of the outgoing device.
        "FE" outgoing_request, with_outgoing_request: EchoControlRequest;
        /// What is asked of the incoming device.
        "HG" incoming_request, with_incoming_request: EchoControlRequest;
    }
}

code_list! {
    /// Echo control device information indicator (3.19).
    EchoControlDevice: 2 {
        NO_INFORMATION = 0, "No information";
        NOT_AVAILABLE = 1, "Not included and not available";
        INCLUDED = 2, "Included";
        AVAILABLE = 3, "Not included but available";
    }
}

code_list! {
    /// Echo control device request indicator (3.19).
    EchoControlRequest: 2 {
        NO_INFORMATION = 0, "No information";
        ACTIVATE = 1, "Activation request";
        DEACTIVATE = 2, "Deactivation request";
    }
}
