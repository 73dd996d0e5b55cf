//! A circuit as the host sees it.

use serde::Serialize;

use super::blocks::BlockingReason;
use super::pool::Slot;
use super::state::{Direction, State, Test};
use crate::isup::BlockingState;
use crate::q931::code_list::by_name;

/// What a circuit is doing, and who has blocked it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CircuitStatus {
    /// What it is doing.
    pub usage: CircuitUse,
    /// Which ends have blocked it for maintenance.
    #[serde(serialize_with = "by_name")]
    pub maintenance: BlockingState,
    /// Which ends have blocked it for a hardware failure.
    #[serde(serialize_with = "by_name")]
    pub hardware: BlockingState,
}

/// What a circuit is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CircuitUse {
    /// Nothing.
    Idle,
    /// It is set aside for a call whose IAM has not been sent.
    Reserved,
    /// It carries a call from the exchange.
    Incoming,
    /// It carries a call to the exchange.
    Outgoing,
    /// Our REL waits for its RLC.
    Releasing,
    /// Our reset waits for its acknowledgement.
    Resetting,
    /// Its continuity is being checked, or will be checked again after a failure.
    Testing,
}

impl CircuitStatus {
    pub(super) fn of(slot: &Slot) -> Self {
        let usage = match slot.state() {
            State::Idle => CircuitUse::Idle,
            State::Reserved(_) | State::Testing(Test::AwaitingIam { .. }) => CircuitUse::Reserved,
            State::Seized(seizure) => match seizure.direction {
                Direction::Incoming => CircuitUse::Incoming,
                Direction::Outgoing => CircuitUse::Outgoing,
            },
            State::Releasing { .. } => CircuitUse::Releasing,
            State::Resetting { .. } => CircuitUse::Resetting,
            State::Testing(_) => CircuitUse::Testing,
        };
        Self {
            usage,
            maintenance: slot.blocks.state(BlockingReason::Maintenance),
            hardware: slot.blocks.state(BlockingReason::Hardware),
        }
    }
}
