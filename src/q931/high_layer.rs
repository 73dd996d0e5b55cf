//! High layer compatibility (Q.931 4.5.17).

use smallvec::smallvec;

use super::CodingStandard;
use super::code_list::code_list;
use super::elements::content;
use super::octets::{LAST, group_start, has_groups};

/// Octet 3: ITU-T coding, first identification to be used, high layer protocol profile.
const PROTOCOL_PROFILE: u8 = 0x91;

code_list! {
    /// High layer characteristics identification (octets 4 and 4a).
    HighLayerCharacteristics: 7 {
        TELEPHONY = 0x01, "Telephony";
        FACSIMILE_GROUP_2_3 = 0x04, "Facsimile group 2 or 3";
        FACSIMILE_GROUP_4 = 0x21, "Facsimile group 4, class I";
        TELETEX_MIXED = 0x24, "Teletex mixed mode, and facsimile group 4 classes II and III";
        TELETEX_PROCESSABLE = 0x28, "Teletex processable mode";
        TELETEX_BASIC = 0x31, "Teletex basic mode";
        VIDEOTEX = 0x32, "Syntax-based videotex";
        VIDEOTEX_INTERWORKING = 0x33, "International videotex interworking";
        TELEX = 0x35, "Telex";
        MESSAGE_HANDLING = 0x38, "X.400 message handling";
        OSI_APPLICATION = 0x41, "OSI application";
        FTAM = 0x42, "FTAM application";
        MAINTENANCE = 0x5e, "Reserved for maintenance";
        MANAGEMENT = 0x5f, "Reserved for management";
        VIDEOTELEPHONY = 0x60, "Videotelephony";
        VIDEOCONFERENCING = 0x61, "Videoconferencing";
        AUDIOGRAPHIC_CONFERENCING = 0x62, "Audiographic conferencing";
        MULTIMEDIA = 0x68, "Multimedia services";
    }
}

content! {
    /// The teleservice of a call; ISUP's user teleservice information.
    HighLayerCompatibility = HIGH_LAYER_COMPATIBILITY, |octets| has_groups(octets, 2)
}

impl HighLayerCompatibility {
    /// A high layer protocol profile in ITU-T coding.
    pub fn new(characteristics: HighLayerCharacteristics) -> Self {
        Self(smallvec![PROTOCOL_PROFILE, LAST | characteristics.value()])
    }

    /// The coding standard.
    pub fn coding_standard(&self) -> CodingStandard {
        CodingStandard::from_bits(group_start(&self.0, 0) >> 5)
    }

    /// The high layer characteristics.
    pub fn characteristics(&self) -> HighLayerCharacteristics {
        HighLayerCharacteristics::from_bits(group_start(&self.0, 1))
    }
}

impl std::fmt::Debug for HighLayerCompatibility {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "HighLayerCompatibility({}, {:02x?})", self.characteristics(), self.octets())
    }
}
