//! A route attempt: one try to reach the called party, in either direction.

use serde::{Deserialize, Serialize};

use crate::map::identity::Caller;
use crate::model::{Number, Target};
use crate::sip::UriBuf;

/// Where a call goes, and the numbers that its IAM or its INVITE is made of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Attempt {
    /// `None` until the call is routed, and if a host's settings then name no trunk or peer.
    pub target: Option<Target>,
    /// `None` while the digits so far make no number.
    #[serde(with = "crate::model::number::unmasked")]
    pub called: Option<Number>,
    pub caller: Caller,
    /// What a redirection has put in the place of the called number.
    pub request_uri: Option<UriBuf>,
}

impl Attempt {
    /// A call's first attempt, which has yet to be routed.
    pub(super) fn new(called: Option<Number>, caller: Caller) -> Self {
        Self { target: None, called, caller, request_uri: None }
    }
}
