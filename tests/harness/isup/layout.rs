//! Message types, parameter names and message layouts (Q.763 tables 4, 5 and 21 to 53).

use std::fmt;

use mgcf::isup::Variant;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MessageType(pub u8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Parameter(pub u8);

macro_rules! codes {
    ($type:ident: $($name:ident = $code:literal,)*) => {
        $(pub const $name: $type = $type($code);)*

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.0 {
                    $($code => f.write_str(stringify!($name)),)*
                    other => write!(f, "{other:#04x}"),
                }
            }
        }
    };
}

codes! { MessageType:
    IAM = 0x01, SAM = 0x02, INR = 0x03, INF = 0x04, COT = 0x05, ACM = 0x06, CON = 0x07,
    FOT = 0x08, ANM = 0x09, REL = 0x0c, SUS = 0x0d, RES = 0x0e, RLC = 0x10, CCR = 0x11,
    RSC = 0x12, BLO = 0x13, UBL = 0x14, BLA = 0x15, UBA = 0x16, GRS = 0x17, CGB = 0x18,
    CGU = 0x19, CGBA = 0x1a, CGUA = 0x1b, FAR = 0x1f, FAA = 0x20, FRJ = 0x21, LPA = 0x24,
    GRA = 0x29, CQM = 0x2a, CQR = 0x2b, CPG = 0x2c, USR = 0x2d, UCIC = 0x2e, CFN = 0x2f,
    OLM = 0x30, NRM = 0x32, FAC = 0x33, UPT = 0x34, UPA = 0x35, IDR = 0x36, IRS = 0x37,
    SGM = 0x38, LOP = 0x40, APM = 0x41, PRI = 0x42, SDM = 0x43,
    // ANSI only.
    CRA = 0xe9, CRM = 0xea, CVR = 0xeb, CVT = 0xec, EXM = 0xed,
}

codes! { Parameter:
    CALL_REFERENCE = 0x01,
    TMR = 0x02,
    ACCESS_TRANSPORT = 0x03,
    CALLED_PARTY_NUMBER = 0x04,
    SUBSEQUENT_NUMBER = 0x05,
    NATURE_OF_CONNECTION = 0x06,
    FORWARD_CALL_INDICATORS = 0x07,
    OPTIONAL_FORWARD_CALL_INDICATORS = 0x08,
    CALLING_PARTYS_CATEGORY = 0x09,
    CALLING_PARTY_NUMBER = 0x0a,
    REDIRECTING_NUMBER = 0x0b,
    REDIRECTION_NUMBER = 0x0c,
    INFORMATION_REQUEST_INDICATORS = 0x0e,
    INFORMATION_INDICATORS = 0x0f,
    CONTINUITY_INDICATORS = 0x10,
    BACKWARD_CALL_INDICATORS = 0x11,
    CAUSE_INDICATORS = 0x12,
    REDIRECTION_INFORMATION = 0x13,
    GROUP_SUPERVISION_TYPE = 0x15,
    RANGE_AND_STATUS = 0x16,
    FACILITY_INDICATOR = 0x18,
    CUG_INTERLOCK_CODE = 0x1a,
    USI = 0x1d,
    USER_TO_USER_INFORMATION = 0x20,
    CONNECTED_NUMBER = 0x21,
    SUSPEND_RESUME_INDICATORS = 0x22,
    TRANSIT_NETWORK_SELECTION = 0x23,
    EVENT_INFORMATION = 0x24,
    CIRCUIT_STATE_INDICATOR = 0x26,
    AUTOMATIC_CONGESTION_LEVEL = 0x27,
    ORIGINAL_CALLED_NUMBER = 0x28,
    OPTIONAL_BACKWARD_CALL_INDICATORS = 0x29,
    USER_TO_USER_INDICATORS = 0x2a,
    GENERIC_NOTIFICATION = 0x2c,
    ACCESS_DELIVERY_INFORMATION = 0x2e,
    USI_PRIME = 0x30,
    PROPAGATION_DELAY_COUNTER = 0x31,
    REMOTE_OPERATIONS = 0x32,
    SERVICE_ACTIVATION = 0x33,
    USER_TELESERVICE_INFORMATION = 0x34,
    TMU = 0x35,
    CALL_DIVERSION_INFORMATION = 0x36,
    ECHO_CONTROL_INFORMATION = 0x37,
    MESSAGE_COMPATIBILITY = 0x38,
    PARAMETER_COMPATIBILITY = 0x39,
    MLPP_PRECEDENCE = 0x3a,
    MCID_REQUEST_INDICATORS = 0x3b,
    MCID_RESPONSE_INDICATORS = 0x3c,
    HOP_COUNTER = 0x3d,
    TMR_PRIME = 0x3e,
    LOCATION_NUMBER = 0x3f,
    REDIRECTION_NUMBER_RESTRICTION = 0x40,
    CALL_TRANSFER_REFERENCE = 0x43,
    LOOP_PREVENTION_INDICATORS = 0x44,
    CALL_TRANSFER_NUMBER = 0x45,
    CCSS = 0x4b,
    CONFERENCE_TREATMENT_INDICATORS = 0x72,
    APPLICATION_TRANSPORT = 0x78,
    CCNR_POSSIBLE_INDICATOR = 0x7a,
    CALLED_DIRECTORY_NUMBER = 0x7d,
    NETWORK_ROUTING_NUMBER = 0x84,
    NUMBER_PORTABILITY_FORWARD_INFORMATION = 0x8d,
    GENERIC_NUMBER = 0xc0,
    GENERIC_DIGITS = 0xc1,
    // ANSI only.
    JURISDICTION = 0xc4,
    CARRIER_IDENTIFICATION = 0xc5,
    GENERIC_NAME = 0xc7,
    NOTIFICATION_INDICATOR = 0xe1,
    GROUP_CHARACTERISTICS = 0xe5,
    VALIDATION_RESPONSE = 0xe6,
    ORIGINATING_LINE_INFORMATION = 0xea,
    CHARGE_NUMBER = 0xeb,
}

pub(super) struct Layout {
    pub fixed: &'static [Parameter],
    pub variable: &'static [Parameter],
    pub has_optional_part: bool,
}

impl MessageType {
    /// Types that are not listed, the unknown ones too, have only an optional part.
    pub(super) fn layout(self, variant: Variant) -> Layout {
        let ansi = variant == Variant::Ansi;
        let (fixed, variable, has_optional_part): (&[_], &[_], _) = match self {
            IAM if ansi => (
                &[NATURE_OF_CONNECTION, FORWARD_CALL_INDICATORS, CALLING_PARTYS_CATEGORY],
                &[USI, CALLED_PARTY_NUMBER],
                true,
            ),
            GRS | GRA if ansi => (&[], &[RANGE_AND_STATUS], true),
            CRM if ansi => (&[NATURE_OF_CONNECTION], &[], false),
            CVR if ansi => (&[VALIDATION_RESPONSE, GROUP_CHARACTERISTICS], &[], true),
            RLC | CRA | CVT if ansi => (&[], &[], false),
            IAM => (
                &[NATURE_OF_CONNECTION, FORWARD_CALL_INDICATORS, CALLING_PARTYS_CATEGORY, TMR],
                &[CALLED_PARTY_NUMBER],
                true,
            ),
            SAM => (&[], &[SUBSEQUENT_NUMBER], true),
            INR => (&[INFORMATION_REQUEST_INDICATORS], &[], true),
            INF => (&[INFORMATION_INDICATORS], &[], true),
            COT => (&[CONTINUITY_INDICATORS], &[], false),
            ACM | CON => (&[BACKWARD_CALL_INDICATORS], &[], true),
            CPG => (&[EVENT_INFORMATION], &[], true),
            REL | CFN => (&[], &[CAUSE_INDICATORS], true),
            SUS | RES => (&[SUSPEND_RESUME_INDICATORS], &[], true),
            USR => (&[], &[USER_TO_USER_INFORMATION], true),
            FAR | FAA => (&[FACILITY_INDICATOR], &[], true),
            FRJ => (&[FACILITY_INDICATOR], &[CAUSE_INDICATORS], true),
            GRS | GRA | CQM => (&[], &[RANGE_AND_STATUS], false),
            CQR => (&[], &[RANGE_AND_STATUS, CIRCUIT_STATE_INDICATOR], false),
            CGB | CGU | CGBA | CGUA => (&[GROUP_SUPERVISION_TYPE], &[RANGE_AND_STATUS], false),
            CCR | RSC | BLO | UBL | BLA | UBA | LPA | UCIC | OLM => (&[], &[], false),
            _ => (&[], &[], true),
        };
        Layout { fixed, variable, has_optional_part }
    }
}

impl Parameter {
    /// The contents before any indicator is set; for a fixed parameter, also its length.
    pub(super) fn blank(self) -> Vec<u8> {
        match self {
            FORWARD_CALL_INDICATORS
            | BACKWARD_CALL_INDICATORS
            | INFORMATION_REQUEST_INDICATORS
            | INFORMATION_INDICATORS
            | REDIRECTION_INFORMATION => vec![0, 0],
            // Normal clearing, in the public network that serves the remote user.
            CAUSE_INDICATORS => vec![0x84, 0x90],
            _ => vec![0],
        }
    }
}
