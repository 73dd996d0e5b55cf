//! What each message holds, by variant (Q.763 clause 4).

use serde::{Deserialize, Serialize};

use super::{Cic, MessageType, ParameterCode, ansi};

/// The dialect of ISUP that a trunk speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Variant {
    /// ITU-T Q.763.
    #[default]
    Itu,
    /// ANSI T1.113, as in North America. Unverified: its text was not at hand, and the formats
    /// are checked against tshark and libss7 alone.
    Ansi,
}

/// The three parts of a message (Q.763 1.5 to 1.7).
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The mandatory fixed parameters, with their lengths.
    pub fixed: &'static [(ParameterCode, u8)],
    pub variable: &'static [ParameterCode],
    pub optional: bool,
}

impl Layout {
    /// Q.763 1.6 advises it for new messages, so it is the best guess at an unknown one.
    pub const OPTIONAL_ONLY: Self = Self { fixed: &[], variable: &[], optional: true };
    pub const EMPTY: Self = Self { optional: false, ..Self::OPTIONAL_ONLY };

    pub fn mandatory(self) -> impl Iterator<Item = ParameterCode> {
        self.fixed.iter().map(|(code, _)| *code).chain(self.variable.iter().copied())
    }
}

impl Variant {
    /// The highest circuit identification code; also the mask of its bits.
    pub const fn max_cic(self) -> Cic {
        Cic::new(self.cic_mask() as u32)
    }

    /// The bits of a message's first two octets that hold the CIC.
    pub(super) const fn cic_mask(self) -> u16 {
        match self {
            Self::Itu => 0x0fff,
            Self::Ansi => 0x3fff,
        }
    }

    /// Whether the variant defines this message type.
    pub fn knows(self, message_type: MessageType) -> bool {
        self.known_layout(message_type).is_some()
    }

    /// Whether the variant defines this parameter.
    pub fn knows_parameter(self, code: ParameterCode) -> bool {
        self.parameter_name(code).is_some()
    }

    /// The name of the constant for what this code means in the variant, if it means anything.
    pub fn parameter_name(self, code: ParameterCode) -> Option<&'static str> {
        match self {
            Self::Itu => code.name(),
            Self::Ansi => ansi::parameter_name(code),
        }
    }

    #[inline]
    pub(super) fn layout(self, message_type: MessageType) -> Layout {
        self.known_layout(message_type).unwrap_or(Layout::OPTIONAL_ONLY)
    }

    /// The layout in which `body` has come.
    #[inline]
    pub(super) fn received_layout(self, message_type: MessageType, body: &[u8]) -> Layout {
        let mut layout = self.layout(message_type);
        if self == Self::Ansi && ansi::lacks_optional_pointer(message_type, body) {
            layout.optional = false;
        }
        layout
    }

    #[inline]
    fn known_layout(self, message_type: MessageType) -> Option<Layout> {
        match self {
            Self::Itu => itu(message_type),
            Self::Ansi => ansi::layout(message_type),
        }
    }
}

/// Rows of `types => [fixed: length] [variable] optional?`.
macro_rules! layouts {
    ($of:expr; $($($kind:ident)|+ => [$($fixed:ident: $length:literal),*] [$($variable:ident),*] $($optional:ident)?;)*) => {
        match $of {
            $($(MessageType::$kind)|+ => Some(Layout {
                fixed: &[$((ParameterCode::$fixed, $length)),*],
                variable: &[$(ParameterCode::$variable),*],
                optional: !stringify!($($optional)?).is_empty(),
            }),)*
            _ => None,
        }
    };
}
pub(super) use layouts;

/// Q.763 tables 21 to 53.
#[inline]
pub(super) fn itu(message_type: MessageType) -> Option<Layout> {
    layouts! { message_type;
        IAM => [
            NATURE_OF_CONNECTION_INDICATORS: 1,
            FORWARD_CALL_INDICATORS: 2,
            CALLING_PARTY_CATEGORY: 1,
            TRANSMISSION_MEDIUM_REQUIREMENT: 1
        ] [CALLED_PARTY_NUMBER] optional;
        SAM => [] [SUBSEQUENT_NUMBER] optional;
        INR => [INFORMATION_REQUEST_INDICATORS: 2] [] optional;
        INF => [INFORMATION_INDICATORS: 2] [] optional;
        COT => [CONTINUITY_INDICATORS: 1] [];
        ACM | CON => [BACKWARD_CALL_INDICATORS: 2] [] optional;
        CPG => [EVENT_INFORMATION: 1] [] optional;
        REL | CFN => [] [CAUSE_INDICATORS] optional;
        SUS | RES => [SUSPEND_RESUME_INDICATORS: 1] [] optional;
        USR => [] [USER_TO_USER_INFORMATION] optional;
        FAR | FAA => [FACILITY_INDICATOR: 1] [] optional;
        FRJ => [FACILITY_INDICATOR: 1] [CAUSE_INDICATORS] optional;
        GRS | GRA | CQM => [] [RANGE_AND_STATUS];
        CQR => [] [RANGE_AND_STATUS, CIRCUIT_STATE_INDICATOR];
        CGB | CGBA | CGU | CGUA => [CIRCUIT_GROUP_SUPERVISION_MESSAGE_TYPE: 1] [RANGE_AND_STATUS];
        ANM | RLC | FOT | FAC | NRM | IDR | IRS | SGM | LOP | APM | PRI | SDN | UPT | UPA => [] [] optional;
        BLO | BLA | UBL | UBA | RSC | CCR | LPA | OLM | UCIC => [] [];
        // These hold a whole message and a national format: their octets pass unread.
        PAM | CRG => [] [];
    }
}
