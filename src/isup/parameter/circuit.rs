//! The parameters of circuit supervision.

use serde::{Deserialize, Serialize};

use super::fields::{code_parameter, indicators};
use super::{Parameter, ParameterCode, ParameterFault, split};
use crate::q931::code_list::code_list;

indicators! {
    /// The result of a continuity check (3.18).
    ContinuityIndicators = CONTINUITY_INDICATORS[1], new(successful: bool => with_successful) {
        /// The check succeeded.
        "A" successful, with_successful: bool;
    }
}

indicators! {
    /// Why a group is blocked or unblocked (3.13).
    CircuitGroupSupervisionMessageType = CIRCUIT_GROUP_SUPERVISION_MESSAGE_TYPE[1],
    new(supervision: Supervision => with_supervision) {
        /// The kind of blocking.
        "BA" supervision, with_supervision: Supervision;
    }
}

code_list! {
    /// Circuit group supervision message type indicator (3.13).
    Supervision: 2 {
        MAINTENANCE = 0, "Maintenance oriented";
        HARDWARE_FAILURE = 1, "Hardware failure oriented";
    }
}

code_list! {
    /// How congested the releasing exchange is (3.4).
    AutomaticCongestionLevel: 8 {
        LEVEL_1 = 1, "Congestion level 1 exceeded";
        LEVEL_2 = 2, "Congestion level 2 exceeded";
    }
}
code_parameter!(AutomaticCongestionLevel = AUTOMATIC_CONGESTION_LEVEL);

/// The circuits of a group message, as offsets from its CIC, with a status bit each (3.43).
///
/// A status field that is too short for the range is malformed. The limits on the range and on the
/// number of set bits depend on the message, and are left to its procedure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RangeAndStatus {
    range: u8,
    status: Option<[u8; 32]>,
}

impl RangeAndStatus {
    /// `range + 1` circuits with no status field, as in GRS, CQM and CQR.
    pub const fn new(range: u8) -> Self {
        Self { range, status: None }
    }

    /// Gives it a status field with just the bits at these offsets set. Those beyond the range
    /// are left out.
    #[must_use]
    pub fn with_status(self, offsets: impl IntoIterator<Item = u8>) -> Self {
        let mut status = [0; 32];
        for offset in offsets.into_iter().filter(|offset| *offset <= self.range) {
            if let Some(octet) = status.get_mut(usize::from(offset / 8)) {
                *octet |= 1 << (offset % 8);
            }
        }
        Self { status: Some(status), ..self }
    }

    /// The offset of the last circuit: one less than their number.
    pub const fn range(&self) -> u8 {
        self.range
    }

    /// Whether there is a status field.
    pub const fn has_status(&self) -> bool {
        self.status.is_some()
    }

    /// Whether the circuit at `offset` is in the range and has its status bit set.
    pub fn is_set(&self, offset: u8) -> bool {
        let octet = self.status.as_ref().and_then(|status| status.get(usize::from(offset / 8)));
        offset <= self.range && octet.is_some_and(|octet| octet >> (offset % 8) & 1 != 0)
    }

    /// The offsets whose status bit is set, in ascending order.
    pub fn set_offsets(&self) -> impl Iterator<Item = u8> + use<> {
        let group = *self;
        (0..=group.range).filter(move |offset| group.is_set(*offset))
    }

    fn status_octets(range: u8) -> usize {
        usize::from(range / 8) + 1
    }
}

impl Parameter for RangeAndStatus {
    const CODE: ParameterCode = ParameterCode::RANGE_AND_STATUS;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([range], rest) = split(octets)?;
        if rest.is_empty() {
            return Ok(Self::new(range));
        }
        let received =
            rest.get(..Self::status_octets(range)).ok_or(ParameterFault::too_short(octets))?;
        let mut status = [0; 32];
        status.iter_mut().zip(received).for_each(|(own, octet)| *own = *octet);
        Ok(Self { range, status: Some(status) })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.range);
        out.extend(self.status.iter().flatten().take(Self::status_octets(self.range)));
    }
}

impl std::fmt::Debug for RangeAndStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let set = self.has_status().then(|| self.set_offsets().collect::<Vec<_>>());
        f.debug_struct("RangeAndStatus").field("range", &self.range).field("set", &set).finish()
    }
}

/// The state of each circuit in a query's range (3.14).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CircuitStateIndicator(Vec<CircuitState>);

impl CircuitStateIndicator {
    /// The states of consecutive circuits, from the message's CIC on.
    pub fn new(states: impl IntoIterator<Item = CircuitState>) -> Self {
        Self(states.into_iter().collect())
    }

    /// The states of consecutive circuits, from the message's CIC on.
    pub fn states(&self) -> &[CircuitState] {
        &self.0
    }
}

impl Parameter for CircuitStateIndicator {
    const CODE: ParameterCode = ParameterCode::CIRCUIT_STATE_INDICATOR;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        split::<1>(octets)?;
        Ok(Self::new(octets.iter().map(|octet| CircuitState::from_bits((*octet).into()))))
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.0.iter().map(|state| state.bits as u8));
    }
}

indicators! {
    /// One octet of a [`CircuitStateIndicator`].
    CircuitState, new(call_processing: CallProcessingState => with_call_processing) {
        /// Who has blocked the circuit for maintenance.
        "BA" maintenance_blocking, with_maintenance_blocking: BlockingState;
        /// Whether the circuit carries a call.
        "DC" call_processing, with_call_processing: CallProcessingState;
        /// Who has blocked the circuit for a hardware failure.
        "FE" hardware_blocking, with_hardware_blocking: BlockingState;
    }
}

impl CircuitState {
    /// The circuit is between two states.
    pub const TRANSIENT: Self = Self::from_bits(0b00);
    /// There is no such circuit.
    pub const UNEQUIPPED: Self = Self::from_bits(0b11);
}

code_list! {
    /// Call processing state (3.14).
    CallProcessingState: 2 {
        NONE = 0, "Transient or unequipped";
        INCOMING_BUSY = 1, "Busy with an incoming call";
        OUTGOING_BUSY = 2, "Busy with an outgoing call";
        IDLE = 3, "Idle";
    }
}

code_list! {
    /// Maintenance or hardware blocking state (3.14).
    BlockingState: 2 {
        NONE = 0, "Not blocked";
        LOCAL = 1, "Locally blocked";
        REMOTE = 2, "Remotely blocked";
        BOTH = 3, "Locally and remotely blocked";
    }
}
