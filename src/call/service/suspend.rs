//! Suspend and resume, by the network or by a user who moves a terminal (Q.785.2 group TP).
//!
//! That a user's SUS holds the SIP side, and the network's does not, is unverified.

use super::hooks::Service;
use crate::call::session::HoldReason;
use crate::call::{Outcome, Step, Timer};
use crate::isup::{self, MessageType, SuspendResumeIndicators};

/// Its state is which of T2 and T6 run. Either releases the call when it expires.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Suspend;

impl Service for Suspend {
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        let indicators = message.find::<SuspendResumeIndicators>();
        let Some(indicators) = indicators.filter(|_| step.is_answered()) else {
            return Ok(false);
        };
        let is_by_user = !indicators.network_initiated();
        let timer = if is_by_user { Timer::T2 } else { Timer::T6 };
        let holds = is_by_user && step.options().terminal_portability;
        // A repeated SUS must not put the release off.
        match (message.message_type(), step.call.timers.is_running(timer)) {
            (MessageType::SUS, false) => {
                step.start(timer);
                if holds {
                    step.hold(HoldReason::SUSPENDED);
                }
            }
            (MessageType::RES, true) => {
                step.stop(timer);
                if holds {
                    step.resume(HoldReason::SUSPENDED);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
