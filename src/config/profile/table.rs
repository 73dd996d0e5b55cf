//! All that tells one profile from another.

use crate::isup::{Cause, Location};
use crate::sip::{Message, Status};

/// One profile. Another builds on it as `Table { tel_uris: true, ..ts186009::TABLE }`.
pub(crate) struct Table {
    // The defaults of the options of these names.
    pub tel_uris: bool,
    pub anonymous_from: bool,
    pub pstn_xml: bool,
    pub charging_vector: bool,

    pub to_status: fn(Cause, Location) -> Status,
    /// The status for a release that says "CCBS possible", if that overrules its cause.
    pub ccbs_possible_status: Option<Status>,
    /// The cause for a failure status, given the response if one came.
    pub to_cause: fn(Status, Option<&Message>) -> Cause,
    /// The location of the cause for a 6xx.
    pub global_failure_location: Location,
    /// The cause for a CANCEL without a Reason.
    pub cancel_cause: Cause,
}
