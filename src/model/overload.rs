//! Which new calls the gateway can take just now.

use super::limit::Limit;
use super::priority::Priority;

/// How far the gateway is overloaded, and the limit that it has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overload {
    /// Any call is taken.
    None,
    /// Only priority and emergency calls are taken.
    PriorityOnly(Limit),
    /// No call is taken.
    Full(Limit),
}

impl Overload {
    /// The limit that refuses a call, if one does. Its priority is read only when that decides.
    pub(crate) fn refuses(self, priority: impl FnOnce() -> Priority) -> Option<Limit> {
        match self {
            Self::None => None,
            Self::PriorityOnly(limit) => (priority() == Priority::Ordinary).then_some(limit),
            Self::Full(limit) => Some(limit),
        }
    }
}
