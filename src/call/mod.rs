//! One call, from its INVITE or IAM to its release.
//!
//! A [`Call`] takes typed [`Input`]s and gives typed [`Action`]s. It knows nothing of bytes on the
//! wire, retransmission or other calls, so a host with its own SIP stack and circuit management
//! can use it without an [`Mgcf`](crate::Mgcf).
//!
//! ```
//! use mgcf::call::{Action, Call, Input, SipAction, State};
//! use mgcf::{Config, PeerId, Time, TrunkId, isup};
//!
//! let config = Config::default();
//! let settings = config.settings(Some(TrunkId::FIRST), Some(PeerId::FIRST));
//! let octets = b"\x01\x00\x01\x00\x60\x01\x0a\x00\x02\x00\x06\x83\x10\x03\x21\x43\x0f";
//! let iam = isup::Message::decode(octets.as_slice().into(), isup::Variant::Itu)?;
//!
//! let mut actions = Vec::new();
//! let mut call = Call::from_isup(Time::ZERO, &settings, 7, iam, &mut actions);
//! assert!(matches!(&actions[..], [Action::Route(number)] if number.reveal() == "+49301234"));
//!
//! call.handle(Time::ZERO, &settings, Input::Routed, &mut actions);
//! let endpoint = Input::MediaReserved("192.0.2.1:20000".parse()?);
//! call.handle(Time::ZERO, &settings, endpoint, &mut actions);
//! assert!(matches!(actions.last(), Some(Action::Sip(SipAction::Invite(_)))));
//! assert_eq!(call.state(), State::Proceeding);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod from_isup;
mod from_sip;
mod io;
mod isup_body;
mod offer_answer;
mod release;
mod restore;
mod service;
mod session;
mod step;
mod timer;

use serde::{Deserialize, Serialize};

use self::from_isup::FromIsup;
use self::from_sip::FromSip;
pub use self::io::{Action, Input, State};
use self::release::{Outcome, Release};
use self::service::{Service, Services};
use self::step::{Shared, Step};
use self::timer::Timer;
use crate::config::{Encapsulation, Settings};
use crate::event::{CallFault, Origin};
use crate::isup::{self, Cause, MessageType};
use crate::map::{self, priority::Priority};
pub use crate::model::leg::{Invite, IsupEvent, SipAction, SipEvent};
use crate::model::number::Number;
use crate::sip;
use crate::support::time::Time;

/// One call between a SIP leg and a circuit.
///
/// `Serialize` writes its whole state, with the numbers unmasked. `Deserialize` trusts what it reads.
/// The form may change with any release.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    phase: Phase,
    shared: Shared,
    services: Services,
}

/// What set-up needs is boxed, so that an answered call no longer pays for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum Phase {
    FromSip(Box<FromSip>),
    FromIsup(Box<FromIsup>),
    Answered,
    Ended,
}

impl Call {
    /// Begins a call with a caller's INVITE.
    ///
    /// `token` is a random number that makes the call's SDP origin and charging identifier unique.
    pub fn from_sip(
        now: Time,
        settings: &Settings<'_>,
        token: u64,
        invite: sip::Message,
        actions: &mut Vec<Action>,
    ) -> Self {
        let mut call = Self::new(Shared::new(Origin::Sip, now, token));
        call.step(now, settings, actions, |phase, _, step| {
            *phase = Phase::FromSip(Box::new(FromSip::begin(step, invite)?));
            Ok(())
        });
        call
    }

    /// Begins a call with an exchange's IAM. For `token`, see [`Self::from_sip`].
    pub fn from_isup(
        now: Time,
        settings: &Settings<'_>,
        token: u64,
        iam: isup::Message,
        actions: &mut Vec<Action>,
    ) -> Self {
        let iam = map::variant::from_trunk(iam, settings);
        let mut call = Self::new(Shared::new(Origin::Isup, now, token));
        call.step(now, settings, actions, |phase, services, step| {
            *phase = Phase::FromIsup(Box::new(FromIsup::begin(step, services, iam)?));
            Ok(())
        });
        call
    }

    fn new(shared: Shared) -> Self {
        Self { phase: Phase::Ended, shared, services: Services::default() }
    }

    /// Takes one input, and appends what must be done to `actions`. An ended call ignores it.
    pub fn handle(
        &mut self,
        now: Time,
        settings: &Settings<'_>,
        input: Input,
        actions: &mut Vec<Action>,
    ) {
        let input = match input {
            Input::Isup(IsupEvent::Message(message)) => {
                let message = map::variant::from_trunk(message, settings);
                Input::Isup(IsupEvent::Message(message))
            }
            other => other,
        };
        if !matches!(self.phase, Phase::Ended) {
            self.step(now, settings, actions, |phase, services, step| {
                phase.handle(step, services, &input)
            });
        }
    }

    /// When the call wants [`Input::Timeout`].
    pub fn next_deadline(&self) -> Option<Time> {
        self.shared.timers.deadline()
    }

    /// How far the call has come.
    pub fn state(&self) -> State {
        match &self.phase {
            Phase::FromSip(set_up) => set_up.state(),
            Phase::FromIsup(set_up) => set_up.state(),
            Phase::Answered => State::Answered,
            Phase::Ended => State::Ended,
        }
    }

    /// The called number, as far as it has come.
    pub fn called(&self) -> Option<&Number> {
        self.shared.called.as_ref()
    }

    /// The calling number that the network vouches for, withheld or not.
    pub fn calling(&self) -> Option<&Number> {
        self.shared.calling.as_ref()
    }

    /// Whether the calling number must not be shown to the called party.
    pub fn calling_withheld(&self) -> bool {
        self.shared.calling_withheld
    }

    /// The side that the call came from.
    pub fn origin(&self) -> Origin {
        self.shared.origin
    }

    /// How much the call matters. For a call from ISUP, further digits may change it.
    pub fn priority(&self) -> Priority {
        self.shared.priority
    }

    /// Whether the call's ISUP messages go on in SIP bodies, so that unknown ones may be handed in.
    pub fn carries_isup(&self) -> bool {
        self.shared.carries_isup
    }

    /// Runs one transition, and then what follows from any: media commands, or the release.
    fn step(
        &mut self,
        now: Time,
        settings: &Settings<'_>,
        actions: &mut Vec<Action>,
        transition: impl FnOnce(&mut Phase, &mut Services, &mut Step<'_>) -> Outcome,
    ) {
        // A new configuration may have taken the peer's trust away.
        self.shared.carries_isup &= settings.encapsulation() != Encapsulation::Off;
        let mut step = Step { now, settings, call: &mut self.shared, actions };
        match transition(&mut self.phase, &mut self.services, &mut step) {
            Ok(()) => {
                if step.is_answered() {
                    self.phase = Phase::Answered;
                    step.stop(Timer::NoAnswer);
                }
                self.services.after_step(&mut step);
                step.update_media();
                self.bound_set_up(now, settings.config);
            }
            Err(release) => {
                release.carry_out(&mut step, &mut self.services);
                self.phase = Phase::Ended;
            }
        }
    }
}

impl Phase {
    /// Handles what is the same in every phase, and leaves the rest to set-up and the services.
    fn handle(&mut self, step: &mut Step<'_>, services: &mut Services, input: &Input) -> Outcome {
        release::check(step, input)?;
        offer_answer::handle(step, input)?;
        match input {
            Input::Timeout => {
                while let Some(timer) = step.call.timers.pop_expired(step.now) {
                    self.expire(step, services, timer)?;
                }
                Ok(())
            }
            Input::Isup(IsupEvent::Message(message)) => self.receive(step, services, message),
            _ => {
                if let Input::Sip(SipEvent::Request(request)) = input {
                    services.on_request(step, request);
                }
                match self {
                    Self::FromSip(set_up) => set_up.handle(step, services, input),
                    Self::FromIsup(set_up) => set_up.handle(step, services, input),
                    Self::Answered | Self::Ended => Ok(()),
                }
            }
        }
    }

    fn receive(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        message: &isup::Message,
    ) -> Outcome {
        let by_set_up = match self {
            Self::FromSip(set_up) => set_up.receive(step, services, message)?,
            Self::FromIsup(set_up) => set_up.receive(step, services, message)?,
            Self::Answered | Self::Ended => false,
        };
        if step.is_for_far_end(message.message_type()) {
            if !by_set_up {
                step.send_in_info(message);
            }
            return Ok(());
        }
        let by_service = services.on_isup(step, message)?;
        // A CPG is welcome at any time after the ACM, even if it has no news for the SIP side.
        let is_progress = message.message_type() == MessageType::CPG && step.call.address_complete;
        if !(by_set_up || by_service || is_progress) {
            step.report(CallFault::Ignored(message.message_type()));
        }
        Ok(())
    }

    fn expire(&mut self, step: &mut Step<'_>, services: &mut Services, timer: Timer) -> Outcome {
        let cause = match timer {
            // Cause 28 gives the 484 of TP109004.
            Timer::T7 | Timer::T35 | Timer::Tiw3 => Cause::INVALID_NUMBER_FORMAT,
            Timer::T9 | Timer::NoAnswer => Cause::NO_ANSWER,
            Timer::T2 | Timer::T6 | Timer::T33 | Timer::HostReply => {
                Cause::RECOVERY_ON_TIMER_EXPIRY
            }
            Timer::Preconditions => {
                let fault = CallFault::Timeout(timer.key());
                return Err(Release::unmet_preconditions(fault));
            }
            Timer::Tiw1 | Timer::Tiw2 => {
                return match self {
                    Self::FromIsup(set_up) => set_up.expire(step, services, timer),
                    _ => Ok(()),
                };
            }
            Timer::RetrievalRetry => {
                offer_answer::retry_retrieval(step);
                return Ok(());
            }
            Timer::Tir1 | Timer::T39 => {
                services.on_timer(step, timer);
                return Ok(());
            }
        };
        Err(Release::for_fault(cause, CallFault::Timeout(timer.key())))
    }
}
