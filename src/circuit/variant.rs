//! Where supervision differs between the variants of ISUP.
//!
//! ANSI's part is unverified where no RFC is cited: T1.113 was not at hand.

use super::state::{Direction, Phase, State, Test};
use super::supervisor::Supervisor;
use crate::isup::{
    Cic, CircuitGroupCharacteristics, CircuitValidationResponse, ContinuityCheck, Message,
    MessageType, NatureOfConnectionIndicators, Variant,
};

/// How a variant runs the procedures that all have.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The longest message: MTP's 272 octets, less the routing label.
    pub max_octets: usize,
    /// The most circuits in a group message of ours. We accept 32 from any exchange.
    pub group_size: usize,
    /// Whether a GRS goes twice, as from libss7, for exchanges that act only on the second.
    pub doubles_group_reset: bool,
    /// Whether a CCR is answered with LPA. Exchanges that expect none take it for a fault.
    pub acknowledges_loop: bool,
    /// Whether an RLC can have a cause.
    pub rlc_has_cause: bool,
    /// Whether a block that ends calls is a state of its own, which only its own unblocking lifts.
    pub has_hardware_state: bool,
}

impl Rules {
    pub const fn of(variant: Variant) -> Self {
        match variant {
            Variant::Itu => Self {
                max_octets: 268,
                group_size: 32,
                doubles_group_reset: false,
                acknowledges_loop: false,
                rlc_has_cause: true,
                has_hardware_state: true,
            },
            Variant::Ansi => Self {
                max_octets: 265,
                group_size: 24,
                doubles_group_reset: true,
                acknowledges_loop: true,
                rlc_has_cause: false,
                has_hardware_state: false,
            },
        }
    }
}

/// The procedures that only ANSI has. We answer them, and never begin one.
impl Supervisor<'_> {
    /// Keeps the circuit for the exchange's coming IAM (RFC 3398 13).
    pub fn receive_crm(&mut self, crm: &Message) {
        let cic = crm.cic();
        if !self.admit(cic, MessageType::CRM, false) {
            return;
        }
        let connection = crm.find::<NatureOfConnectionIndicators>().unwrap_or_default();
        let waiting = Test::AwaitingIam {
            until: self.now + self.timers.circuit_reservation,
            looped: connection.continuity_check() == ContinuityCheck::REQUIRED,
        };
        self.enter(cic, State::Testing(waiting));
        self.signal(cic, MessageType::CRA);
    }

    /// Our call has left the exchange's network, which is no news for SIP (RFC 3398 13).
    pub fn receive_exm(&mut self, cic: Cic) {
        match self.state(cic) {
            State::Seized(mut seizure) if seizure.direction == Direction::Outgoing => {
                seizure.phase = seizure.phase.max(Phase::Proceeding);
                self.enter(cic, State::Seized(seizure));
            }
            _ => self.unexpected(cic, MessageType::EXM),
        }
    }

    /// Confirms that we have the circuit, and tells who wins a dual seizure.
    pub fn receive_cvt(&mut self, cic: Cic) {
        let controls_odd = self.trunk.pool.controls(Cic::new(1));
        let group = CircuitGroupCharacteristics::new()
            .with_digital(true)
            .with_controls_odd(controls_odd)
            .with_controls_even(!controls_odd);
        let cvr =
            Message::new(MessageType::CVR).with(CircuitValidationResponse::new(true)).with(group);
        self.send(cic, cvr);
    }
}
