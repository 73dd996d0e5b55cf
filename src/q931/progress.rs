//! Progress indicator (Q.931 4.5.23).

use smallvec::smallvec;

use super::code_list::code_list;
use super::elements::content;
use super::octets::{LAST, group_start, has_groups};
use super::{CodingStandard, Location};

code_list! {
    /// Progress description (octet 4).
    ProgressDescription: 7 {
        NOT_END_TO_END_ISDN = 1, "The call is not end-to-end ISDN; progress may be told in-band";
        DESTINATION_NON_ISDN = 2, "The destination address is non-ISDN";
        ORIGIN_NON_ISDN = 3, "The origination address is non-ISDN";
        RETURNED_TO_ISDN = 4, "The call has returned to the ISDN";
        INTERWORKING_SERVICE_CHANGE = 5, "Interworking has changed the telecommunication service";
        IN_BAND = 8, "In-band information or an appropriate pattern is now available";
    }
}

content! {
    /// An event in the life of a call, such as leaving the ISDN.
    ProgressIndicator = PROGRESS_INDICATOR, |octets| has_groups(octets, 2)
}

impl ProgressIndicator {
    /// An indicator in ITU-T coding.
    pub fn new(location: Location, description: ProgressDescription) -> Self {
        Self(smallvec![LAST | location.value(), LAST | description.value()])
    }

    /// The coding standard.
    pub fn coding_standard(&self) -> CodingStandard {
        CodingStandard::from_bits(group_start(&self.0, 0) >> 5)
    }

    /// Where the event happened.
    pub fn location(&self) -> Location {
        Location::from_bits(group_start(&self.0, 0))
    }

    /// What happened.
    pub fn description(&self) -> ProgressDescription {
        ProgressDescription::from_bits(group_start(&self.0, 1))
    }
}

impl std::fmt::Debug for ProgressIndicator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "ProgressIndicator({}, {})", self.location(), self.description())
    }
}
