//! How much a call matters when not all can be served.

use serde::{Deserialize, Serialize};

/// How much a call matters. A greater one matters more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Priority {
    /// Any other call.
    #[default]
    Ordinary,
    /// The caller is a subscriber with priority.
    Preferred,
    /// The caller is authorized under the international emergency preference scheme (E.106).
    Ieps,
    /// The call is to an emergency service, or a trusted peer says that it is an emergency.
    Emergency,
}
