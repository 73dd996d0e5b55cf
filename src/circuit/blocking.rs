//! Blocking and unblocking of circuits and circuit groups (Q.764 2.8.2, unverified).
//!
//! A block for maintenance lets calls go on, and one for a hardware failure ends them. Each end
//! sets and lifts each kind by itself, and a circuit is seized only when all four are lifted.

use serde::{Deserialize, Serialize};

use super::request::{MAX_RANGE, Order, RequestKey};
use super::state::State;
use super::supervisor::Supervisor;
use crate::event::CircuitEvent;
use crate::isup::{
    BlockingState, Cic, CircuitGroupSupervisionMessageType, Message, MessageType, RangeAndStatus,
    Supervision,
};
use crate::model::leg::IsupEvent;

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
    pub fn state(self, reason: Reason) -> BlockingState {
        match (self.contains(reason.local()), self.contains(reason.remote())) {
            (false, false) => BlockingState::NONE,
            (true, false) => BlockingState::LOCAL,
            (false, true) => BlockingState::REMOTE,
            (true, true) => BlockingState::BOTH,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Reason {
    Maintenance,
    Hardware,
}

impl Reason {
    const ALL: [Self; 2] = [Self::Maintenance, Self::Hardware];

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

    fn of(message: &Message) -> Option<Self> {
        let given = message.find::<CircuitGroupSupervisionMessageType>()?.supervision();
        Self::ALL.into_iter().find(|reason| reason.supervision() == given)
    }
}

/// Q.763 3.43: any range but 0, with at most 32 circuits marked.
fn is_blocking_range(group: &RangeAndStatus) -> bool {
    group.range() > 0
        && group.has_status()
        && group.set_offsets().nth(usize::from(MAX_RANGE) + 1).is_none()
}

impl Supervisor<'_> {
    /// Sets or lifts blocks, and reports what that changes.
    pub fn set_blocks(&mut self, cic: Cic, blocks: Blocks, blocked: bool) {
        let before = self.blocks(cic);
        self.trunk.pool.update(cic, |slot| slot.blocks.set(blocks, blocked));
        let after = self.blocks(cic);
        for reason in Reason::ALL {
            let state = after.state(reason);
            if state != before.state(reason) {
                self.report(cic, CircuitEvent::Blocking { reason: reason.supervision(), state });
            }
        }
    }

    pub fn block(&mut self, reason: Reason, circuits: &[Cic]) {
        for &cic in circuits {
            self.set_blocks(cic, reason.local(), true);
            match (reason, self.state(cic)) {
                // Its IAM would lift the block at the exchange.
                (_, State::Reserved(_)) => self.withdraw_call(cic),
                (Reason::Maintenance, _) | (_, State::Resetting { .. }) => {}
                (Reason::Hardware, _) => self.vacate(cic, State::Idle, IsupEvent::Reset),
            }
        }
        self.request(Order::Block(reason), circuits);
    }

    pub fn unblock(&mut self, reason: Reason, circuits: &[Cic]) {
        for &cic in circuits {
            self.set_blocks(cic, reason.local(), false);
        }
        // The exchange may still hold calls that only the CGB, no longer repeated, would have ended.
        let is_in_doubt = |cic: &Cic| {
            reason == Reason::Hardware
                && !matches!(self.state(*cic), State::Resetting { .. })
                && self.requests_for(*cic).iter().any(|key| key.order == Order::Block(reason))
        };
        let in_doubt: Vec<Cic> = circuits.iter().copied().filter(is_in_doubt).collect();
        self.request(Order::Unblock(reason), circuits);
        self.reset(&in_doubt);
    }

    /// Tells the exchange again which of `circuits` we block.
    pub fn repeat_local_blocks(&mut self, circuits: &[Cic]) {
        for reason in Reason::ALL {
            self.repeat_local_block(reason, circuits);
        }
    }

    pub fn repeat_local_block(&mut self, reason: Reason, circuits: &[Cic]) {
        let is_blocked = |cic: &Cic| self.blocks(*cic).contains(reason.local());
        let blocked: Vec<Cic> = circuits.iter().copied().filter(is_blocked).collect();
        self.request(Order::Block(reason), &blocked);
    }

    pub fn receive_blo(&mut self, cic: Cic) {
        self.blocked_remotely(Reason::Maintenance, &[cic], cic, Message::new(MessageType::BLA));
    }

    pub fn receive_ubl(&mut self, cic: Cic) {
        self.unblocked_remotely(Reason::Maintenance, cic);
        self.signal(cic, MessageType::UBA);
    }

    fn unblocked_remotely(&mut self, reason: Reason, cic: Cic) {
        let lifted = if self.rules().has_hardware_state { reason.remote() } else { Blocks::REMOTE };
        self.set_blocks(cic, lifted, false);
    }

    /// A CGB, a CGU or the acknowledgement of either.
    pub fn receive_group_blocking(&mut self, message: &Message) {
        let Some(reason) = Reason::of(message) else {
            return self.report_invalid::<CircuitGroupSupervisionMessageType>(message);
        };
        let Some(group) = self.group_of(message, is_blocking_range) else {
            return;
        };
        let (first, range) = (message.cic(), group.range());
        if self.equipped_members(message, range).is_none() {
            return;
        }
        let (offsets, circuits): (Vec<u8>, Vec<Cic>) = group
            .set_offsets()
            .filter_map(|offset| Some((offset, first.checked_add(offset)?)))
            .filter(|(_, cic)| self.trunk.pool.has(*cic))
            .unzip();
        let acknowledgement = |message_type| {
            Message::new(message_type)
                .with(CircuitGroupSupervisionMessageType::new(reason.supervision()))
                .with(group.with_status(offsets))
        };
        let key = |order| RequestKey { first, range, order };
        match message.message_type() {
            MessageType::CGB => {
                self.blocked_remotely(reason, &circuits, first, acknowledgement(MessageType::CGBA));
            }
            MessageType::CGU => {
                for cic in circuits {
                    self.unblocked_remotely(reason, cic);
                }
                self.send(first, acknowledgement(MessageType::CGUA));
            }
            kind @ MessageType::CGBA => {
                self.acknowledged(kind, key(Order::Block(reason)), &circuits)
            }
            kind => self.acknowledged(kind, key(Order::Unblock(reason)), &circuits),
        }
    }

    fn blocked_remotely(&mut self, reason: Reason, circuits: &[Cic], first: Cic, answer: Message) {
        for &cic in circuits {
            self.set_blocks(cic, reason.remote(), true);
            if reason == Reason::Hardware {
                self.clear(cic);
            }
        }
        self.send(first, answer);
        for &cic in circuits {
            if self.state(cic).allows_repeat_attempt() {
                self.withdraw_call(cic);
            }
        }
    }

    /// A BLA or a UBA.
    pub fn receive_blocking_acknowledgement(&mut self, cic: Cic, kind: MessageType, order: Order) {
        self.acknowledged(kind, RequestKey { first: cic, range: 0, order }, &[cic]);
    }

    /// Circuits that the acknowledgement leaves out are asked for again when the timer expires.
    /// Where it claims what we did not ask for and do not want, we correct the exchange (2.8.2.3).
    fn acknowledged(&mut self, kind: MessageType, key: RequestKey, circuits: &[Cic]) {
        let mut strays = self.settle(key, circuits);
        if strays.is_empty() && !circuits.is_empty() {
            return;
        }
        self.report(key.first, CircuitEvent::Unexpected(kind));
        let (reason, claims_blocked, correction) = match key.order {
            Order::Block(reason) => (reason, true, Order::Unblock(reason)),
            Order::Unblock(reason) => (reason, false, Order::Block(reason)),
            Order::Reset | Order::Query => return,
        };
        strays.retain(|&cic| {
            self.blocks(cic).contains(reason.local()) != claims_blocked
                && self.requests_for(cic).iter().all(|pending| pending.order != correction)
        });
        self.request(correction, &strays);
    }
}
