//! The four blocks that a circuit can have (Q.764 2.8.2, unverified).

use serde::{Deserialize, Serialize};

use crate::isup::{BlockingState, CircuitGroupSupervisionMessageType, Message, Supervision};

bitflags::bitflags! {
    /// Who blocks a circuit, and why.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub(super) struct Blocks: u8 {
        const LOCAL_MAINTENANCE = 0b0001;
        const LOCAL_HARDWARE = 0b0010;
        const LOCAL = 0b0011;
        const REMOTE_MAINTENANCE = 0b0100;
        const REMOTE_HARDWARE = 0b1000;
        const REMOTE = 0b1100;
    }
}

impl Blocks {
    pub fn state(self, reason: BlockingReason) -> BlockingState {
        match (self.contains(reason.local()), self.contains(reason.remote())) {
            (false, false) => BlockingState::NONE,
            (true, false) => BlockingState::LOCAL,
            (false, true) => BlockingState::REMOTE,
            (true, true) => BlockingState::BOTH,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum BlockingReason {
    Maintenance,
    Hardware,
}

impl BlockingReason {
    pub(super) const ALL: [Self; 2] = [Self::Maintenance, Self::Hardware];

    pub fn local(self) -> Blocks {
        match self {
            Self::Maintenance => Blocks::LOCAL_MAINTENANCE,
            Self::Hardware => Blocks::LOCAL_HARDWARE,
        }
    }

    pub fn remote(self) -> Blocks {
        match self {
            Self::Maintenance => Blocks::REMOTE_MAINTENANCE,
            Self::Hardware => Blocks::REMOTE_HARDWARE,
        }
    }

    pub fn supervision(self) -> Supervision {
        match self {
            Self::Maintenance => Supervision::MAINTENANCE,
            Self::Hardware => Supervision::HARDWARE_FAILURE,
        }
    }

    pub(super) fn of(message: &Message) -> Option<Self> {
        let given = message.find::<CircuitGroupSupervisionMessageType>()?.supervision();
        Self::ALL.into_iter().find(|reason| reason.supervision() == given)
    }
}
