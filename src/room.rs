//! Which new calls the gateway can take just now.

use crate::event::Limit;
use crate::map::priority::Priority;

/// The room for a new call, and the limit that has narrowed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Room {
    /// For any call.
    Ample,
    /// For priority and emergency calls only.
    Headroom(Limit),
    /// For none.
    Full(Limit),
}

impl Room {
    /// The limit that refuses a call, if one does. Its priority is read only when that decides.
    pub(crate) fn refuses(self, priority: impl FnOnce() -> Priority) -> Option<Limit> {
        match self {
            Self::Ample => None,
            Self::Headroom(limit) => (priority() == Priority::Ordinary).then_some(limit),
            Self::Full(limit) => Some(limit),
        }
    }
}
