//! What the gateway must know of a call that comes from a snapshot.

use std::net::SocketAddr;

use super::timer::Timer;
use super::{Call, Phase};
use crate::config::Config;
use crate::event::Origin;
use crate::support::table::{Soundness, ensure};
use crate::support::time::Time;

impl Call {
    pub(crate) fn has_circuit(&self) -> bool {
        self.shared.has_circuit
    }

    pub(crate) fn has_leg(&self) -> bool {
        self.shared.has_leg
    }

    /// Our end of its media.
    pub(crate) fn endpoint(&self) -> Option<SocketAddr> {
        self.shared.session.local()
    }

    /// Keeps a timer running until the answer, so that no state, however it arose, lasts for ever.
    pub(crate) fn bound_set_up(&mut self, now: Time, config: &Config) {
        if self.shared.answered.is_none() && self.next_deadline().is_none() {
            self.shared.timers.start(Timer::NoAnswer, now + config.timers.no_answer);
        }
    }

    /// Checks that the call agrees with itself, and that its timers expire by `horizon`.
    pub(crate) fn check(&self, horizon: Time) -> Soundness {
        let call = &self.shared;
        let is_answered = call.answered.is_some();
        let fits = match self.phase {
            Phase::FromSip(_) => call.origin == Origin::Sip && call.has_leg && !is_answered,
            Phase::FromIsup(_) => call.origin == Origin::Isup && call.has_circuit && !is_answered,
            Phase::Answered => call.has_leg && call.has_circuit && is_answered,
            Phase::Ended => false,
        };
        ensure(fits, "a call contradicts itself")?;
        ensure(call.timers.all_expire_by(horizon), "a call would wait for ever")
    }
}
