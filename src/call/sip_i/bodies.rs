//! Whether a call's ISUP messages travel in SIP bodies.

use serde::{Deserialize, Serialize};

use crate::config::{Encapsulation, Settings};
use crate::map::unrecognized::Node;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(in crate::call) enum Bodies {
    #[default]
    Unused,
    InUse {
        /// Whether the leg has the RLC for a BYE.
        has_receipt: bool,
        /// Whether the called side has sent ISUP.
        is_reciprocated: bool,
    },
}

impl Bodies {
    pub(super) fn new(are_used: bool) -> Self {
        if are_used {
            Self::InUse { has_receipt: false, is_reciprocated: false }
        } else {
            Self::Unused
        }
    }

    /// Those of a new INVITE of ours, and with them the gateway's place in the call.
    pub(in crate::call) fn begin(&mut self, settings: &Settings<'_>) -> Node {
        *self = Self::new(settings.encapsulation() != Encapsulation::Off);
        if self.are_in_use() { Node::Transit } else { Node::End }
    }

    pub(in crate::call) fn are_in_use(self) -> bool {
        matches!(self, Self::InUse { .. })
    }

    /// Follows a new configuration, which may have taken the peer's trust away.
    pub(in crate::call) fn heed(&mut self, settings: &Settings<'_>) {
        if settings.encapsulation() == Encapsulation::Off {
            *self = Self::Unused;
        }
    }
}
