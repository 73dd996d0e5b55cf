//! Why a gateway cannot be restored.

use crate::config::ConfigError;

/// Why [`Mgcf::restore`](crate::Mgcf::restore) refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    /// No snapshot was given.
    #[error("there is no snapshot")]
    Empty,
    /// One of the snapshots cannot be used. Those before it could be read.
    #[error("snapshot {index} {fault}")]
    #[non_exhaustive]
    Snapshot {
        /// Its place among those given, counted from 0.
        index: usize,
        /// What is wrong with it.
        fault: SnapshotFault,
    },
    /// The snapshots can be read, but no gateway could be in the state that they describe.
    #[error("the snapshot is inconsistent: {0}")]
    Inconsistent(&'static str),
    /// The configuration contradicts itself, or lacks what a call in the snapshot uses.
    #[error(transparent)]
    Config(#[from] ConfigError),
}

/// What is wrong with one snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotFault {
    /// It does not begin as a snapshot does.
    #[error("is no snapshot")]
    NoSnapshot,
    /// It is shorter than it says.
    #[error("is cut short")]
    Cut,
    /// Its checksum is wrong.
    #[error("is damaged")]
    Damaged,
    /// A later release wrote it.
    #[error("has version {version}, which is newer than this release")]
    #[non_exhaustive]
    Newer {
        /// The version of its format.
        version: u16,
    },
    /// It is an increment of another snapshot than the one before it.
    #[error("has the sequence number {sequence}, and does not follow the one before it")]
    #[non_exhaustive]
    OutOfOrder {
        /// Its sequence number. A new gateway counts its snapshots from 1.
        sequence: u64,
    },
    /// Its checksum is right, but its content cannot be read.
    #[error("is malformed near octet {offset}")]
    #[non_exhaustive]
    Malformed {
        /// How far it could be read; only roughly, if an earlier release wrote it.
        offset: usize,
    },
}
