//! What a trunk's variant of ISUP means for the options.

use super::{Law, Options};
use crate::isup::Variant;

/// An option's key, and its place.
type Switch = (&'static str, fn(&mut Options) -> &mut bool);

/// Unverified, but for overlap (RFC 3398 13): T1.113 was not at hand.
const ANSI_LACKS: &[Switch] = &[
    ("options.overlap_from_sip", |own| &mut own.overlap_from_sip),
    ("options.overlap_to_sip", |own| &mut own.overlap_to_sip),
    ("options.end_of_pulsing", |own| &mut own.end_of_pulsing),
    ("options.fallback", |own| &mut own.fallback),
    ("options.connected_line", |own| &mut own.connected_line),
    ("options.closed_user_group", |own| &mut own.closed_user_group),
    ("options.call_completion", |own| &mut own.call_completion),
    ("options.malicious_call_identification", |own| &mut own.malicious_call_identification),
];

/// The options whose signalling the variant lacks. They are off on its trunks.
pub(super) fn lacking(variant: Variant) -> &'static [Switch] {
    match variant {
        Variant::Itu => &[],
        Variant::Ansi => ANSI_LACKS,
    }
}

pub(super) fn switch_off_lacking(variant: Variant, options: &mut Options) {
    for (_, switch) in lacking(variant) {
        *switch(options) = false;
    }
}

/// Sets what is usual on the variant's trunks. A trunk's own options come after this.
pub(super) fn set_defaults(variant: Variant, options: &mut Options) {
    match variant {
        Variant::Itu => {}
        Variant::Ansi => options.law = Law::Mu,
    }
}
