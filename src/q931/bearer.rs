//! Bearer capability (Q.931 4.5.5) and low layer compatibility (4.5.19), which share a layout.

use smallvec::smallvec;

use super::code_list::code_list;
use super::elements::content;
use super::octets::{LAST, group_start, groups, has_groups};
use super::{CodingStandard, Error};

/// Bits 7 and 6 of the octets from 5 on name the layer that they describe.
const LAYER: u8 = 0x60;
const LAYER_1: u8 = 0x20;

code_list! {
    /// Information transfer capability (octet 3).
    TransferCapability: 5 {
        SPEECH = 0x00, "Speech";
        UNRESTRICTED_DIGITAL = 0x08, "Unrestricted digital information";
        RESTRICTED_DIGITAL = 0x09, "Restricted digital information";
        AUDIO_3_1_KHZ = 0x10, "3.1 kHz audio";
        UNRESTRICTED_WITH_TONES = 0x11, "Unrestricted digital information with tones and announcements";
        VIDEO = 0x18, "Video";
    }
}

code_list! {
    /// Transfer mode (octet 4).
    TransferMode: 2 {
        CIRCUIT = 0, "Circuit mode";
        PACKET = 2, "Packet mode";
    }
}

code_list! {
    /// Information transfer rate (octet 4).
    TransferRate: 5 {
        PACKET = 0x00, "Packet mode";
        KBIT_64 = 0x10, "64 kbit/s";
        KBIT_2X64 = 0x11, "2 x 64 kbit/s";
        KBIT_384 = 0x13, "384 kbit/s";
        KBIT_1536 = 0x15, "1536 kbit/s";
        KBIT_1920 = 0x17, "1920 kbit/s";
        MULTIRATE = 0x18, "A multiple of 64 kbit/s";
    }
}

code_list! {
    /// User information layer 1 protocol (octet 5).
    Layer1Protocol: 5 {
        V110 = 1, "V.110, I.460 and X.30 rate adaption";
        G711_MU_LAW = 2, "G.711 mu-law";
        G711_A_LAW = 3, "G.711 A-law";
        G721 = 4, "G.721 32 kbit/s ADPCM";
        H221 = 5, "H.221 and H.242";
        H223 = 6, "H.223 and H.245";
        NON_ITU_RATE_ADAPTION = 7, "Rate adaption that ITU-T has not standardized";
        V120 = 8, "V.120 rate adaption";
        X31 = 9, "X.31 HDLC flag stuffing";
        G728 = 10, "G.728 LD-CELP";
        G729 = 11, "G.729 CS-ACELP";
    }
}

content! {
    /// The bearer service that a call asks of the network; ISUP's user service information.
    BearerCapability = BEARER_CAPABILITY, check
}

content! {
    /// The lower layers that the calling terminal expects of the called one.
    LowLayerCompatibility = LOW_LAYER_COMPATIBILITY, check
}

/// Octet groups 3 and 4, and the rate multiplier of a multirate bearer.
fn mandatory_groups(octets: &[u8]) -> usize {
    let multirate = TransferRate::from_bits(group_start(octets, 1)) == TransferRate::MULTIRATE;
    2 + usize::from(multirate)
}

fn check(octets: &[u8]) -> Result<(), Error> {
    has_groups(octets, mandatory_groups(octets))
}

/// The groups from octet 5 on.
fn layers(octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    groups(octets).skip(mandatory_groups(octets))
}

/// Octets 5 to 5d.
fn layer_1(octets: &[u8]) -> Option<&[u8]> {
    layers(octets)
        .next()
        .filter(|group| group.first().is_some_and(|octet| octet & LAYER == LAYER_1))
}

macro_rules! bearer_fields {
    ($name:ident) => {
        impl $name {
            /// A 64 kbit/s circuit in ITU-T coding, with no layer 1 protocol.
            pub fn new(capability: TransferCapability) -> Self {
                Self(smallvec![LAST | capability.value(), LAST | TransferRate::KBIT_64.value()])
            }

            /// Makes `protocol` octet 5, in place of any octets 5 to 5d.
            #[must_use]
            pub fn with_layer1(mut self, protocol: Layer1Protocol) -> Self {
                let start = self.0.len() - layers(&self.0).map(<[u8]>::len).sum::<usize>();
                self.0.drain(start..start + layer_1(&self.0).map_or(0, <[u8]>::len));
                // The group before may have lacked its closing bit.
                if let Some(octet) = self.0.iter_mut().take(start).next_back() {
                    *octet |= LAST;
                }
                self.0.insert(start, LAST | LAYER_1 | protocol.value());
                self.0.truncate(u8::MAX.into());
                self
            }

            /// The coding standard.
            pub fn coding_standard(&self) -> CodingStandard {
                CodingStandard::from_bits(group_start(&self.0, 0) >> 5)
            }

            /// The information transfer capability.
            pub fn transfer_capability(&self) -> TransferCapability {
                TransferCapability::from_bits(group_start(&self.0, 0))
            }

            /// The transfer mode.
            pub fn transfer_mode(&self) -> TransferMode {
                TransferMode::from_bits(group_start(&self.0, 1) >> 5)
            }

            /// The information transfer rate.
            pub fn transfer_rate(&self) -> TransferRate {
                TransferRate::from_bits(group_start(&self.0, 1))
            }

            /// The number of 64 kbit/s channels of a multirate bearer (octet 4.1).
            pub fn rate_multiplier(&self) -> Option<u8> {
                let group = groups(&self.0).nth(2)?;
                let multirate = self.transfer_rate() == TransferRate::MULTIRATE;
                group.first().filter(|_| multirate).map(|octet| octet & !LAST)
            }

            /// The user information layer 1 protocol, if octet 5 is present.
            pub fn layer1(&self) -> Option<Layer1Protocol> {
                layer_1(&self.0)?.first().copied().map(Layer1Protocol::from_bits)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name))
                    .field(&self.transfer_capability())
                    .field(&self.layer1())
                    .field(&format_args!("{:02x?}", self.octets()))
                    .finish()
            }
        }
    };
}

bearer_fields!(BearerCapability);
bearer_fields!(LowLayerCompatibility);
