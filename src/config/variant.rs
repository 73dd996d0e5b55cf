//! The options that rest on signalling which a variant of ISUP may lack.

use super::Options;
use crate::isup::{Feature, Variant};

/// An option's key, and its place.
type Switch = (&'static str, fn(&mut Options) -> &mut bool);

fn switches(feature: Feature) -> &'static [Switch] {
    macro_rules! switches {
        ($($name:ident),*) => {
            &[$((concat!("options.", stringify!($name)), |own| &mut own.$name)),*]
        };
    }
    match feature {
        Feature::Overlap => switches![overlap_from_sip, overlap_to_sip],
        Feature::EndOfPulsing => switches![end_of_pulsing],
        Feature::Fallback => switches![fallback],
        Feature::ConnectedLine => switches![connected_line],
        Feature::ClosedUserGroup => switches![closed_user_group],
        Feature::CallCompletion => switches![call_completion],
        Feature::MaliciousCallIdentification => switches![malicious_call_identification],
    }
}

/// The options whose signalling the variant lacks. They are off on its trunks.
pub(super) fn lacking(variant: Variant) -> impl Iterator<Item = &'static Switch> {
    variant.descriptor().lacks.iter().copied().flat_map(switches)
}

pub(super) fn switch_off_lacking(variant: Variant, options: &mut Options) {
    lacking(variant).for_each(|(_, switch)| *switch(options) = false);
}
