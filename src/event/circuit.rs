//! What circuit supervision reports.

use serde::Serialize;

/// What circuit supervision reports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CircuitEvent {
    /// An input named a trunk that is not configured.
    #[error("no such trunk")]
    UnknownTrunk,
}
