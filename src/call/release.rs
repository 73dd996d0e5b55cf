//! The end of a call, from either side or from within, in any phase (groups 108 to 111 and
//! 307 to 312).

use super::service::{Service, Services};
use super::session::Session;
use super::{Action, Input, Step};
use crate::event::{CallFault, CallRecord, Origin, ReceivedCause, Releaser};
use crate::isup::{self, Cause, CauseIndicators, Location, MessageType};
use crate::map::{self, encapsulation::merge};
use crate::model::leg::{IsupEvent, SipAction, SipEvent};
use crate::model::media::MediaCommand;
use crate::sip::{self, Content, Status};

/// How a transition ends: the call goes on, or it is released.
pub(super) type Outcome<T = ()> = Result<T, Box<Release>>;

/// Why a call ends.
#[derive(Debug)]
pub(super) struct Release {
    indicators: CauseIndicators,
    /// The INVITE's failure status, where it does not follow from the cause.
    status: Option<Status>,
    source: Source,
}

#[derive(Debug)]
enum Source {
    /// The peer's failure response, BYE or CANCEL; `None` if the INVITE got no response.
    Sip(Option<sip::Message>),
    /// The exchange's REL; `None` for a reset.
    Isup(Option<isup::Message>),
    /// The gateway, which has already reported why.
    Reported,
    Fault(CallFault),
    Host,
}

/// Releases the call if `input` is one of those that end it in every phase.
pub(super) fn check(step: &mut Step<'_>, input: &Input) -> Outcome {
    let release = match input {
        Input::Sip(SipEvent::Ended(request)) => {
            let cause = map::cause::from_message(request, step.settings);
            Release::new(cause, Source::Sip(Some(request.clone())))
                .with_status(Status::REQUEST_TERMINATED)
        }
        Input::Sip(SipEvent::AnswerMissing) => Release::bad_answer(CallFault::BadSdp),
        Input::Sip(SipEvent::Broken) => {
            Release::for_fault(Cause::RECOVERY_ON_TIMER_EXPIRY, CallFault::DialogBroken)
        }
        Input::Isup(IsupEvent::Message(message)) if message.message_type() == MessageType::REL => {
            step.call.has_circuit = false;
            let mut release =
                Release::new(Cause::NORMAL_UNSPECIFIED, Source::Isup(Some(message.clone())));
            release.indicators = message.find().unwrap_or(release.indicators);
            release
        }
        Input::Isup(IsupEvent::Reset) => {
            step.call.has_circuit = false;
            Release::new(Cause::NORMAL_UNSPECIFIED, Source::Isup(None))
                .with_status(step.options().reset_status)
        }
        Input::Isup(IsupEvent::Released(cause)) => {
            step.call.has_circuit = false;
            Release::new(*cause, Source::Reported)
        }
        Input::NoRoute => Release::for_fault(Cause::UNALLOCATED_NUMBER, CallFault::NoRoute),
        Input::NoPeer => Release::for_fault(Cause::TEMPORARY_FAILURE, CallFault::NoPeer),
        Input::NoTrunk => Release::for_fault(Cause::NO_CIRCUIT_AVAILABLE, CallFault::NoTrunk),
        Input::NoCircuit => Release::no_circuit(),
        Input::Congested => {
            Release::for_fault(Cause::SWITCHING_EQUIPMENT_CONGESTION, CallFault::Congested)
        }
        Input::MediaFailed => {
            Release::for_fault(Cause::RESOURCE_UNAVAILABLE, CallFault::MediaFailed)
        }
        Input::Release(cause) => Release::new(*cause, Source::Host),
        _ => return Ok(()),
    };
    Err(release)
}

impl Release {
    fn new(cause: Cause, source: Source) -> Box<Self> {
        let indicators = CauseIndicators::new(cause, Location::BEYOND_INTERWORKING);
        Box::new(Self { indicators, status: None, source })
    }

    /// The gateway itself refuses or releases the call.
    pub(super) fn for_fault(cause: Cause, fault: CallFault) -> Box<Self> {
        Self::new(cause, Source::Fault(fault))
    }

    /// The peer refused our INVITE, or never answered it.
    pub(super) fn for_failure(
        cause: Cause,
        status: Status,
        response: Option<&sip::Message>,
    ) -> Box<Self> {
        Self::new(cause, Source::Sip(response.cloned())).with_status(status)
    }

    pub(super) fn no_circuit() -> Box<Self> {
        Self::for_fault(Cause::NO_CIRCUIT_AVAILABLE, CallFault::NoCircuit)
    }

    /// The answer to our offer is missing or unusable.
    pub(super) fn bad_answer(fault: CallFault) -> Box<Self> {
        Self::for_fault(Cause::INCOMPATIBLE_DESTINATION, fault)
    }

    /// Our INVITE can no longer get a session. A bad answer was reported when it came.
    pub(super) fn no_session(session: &Session) -> Box<Self> {
        if session.has_bad_answer() {
            Self::new(Cause::INCOMPATIBLE_DESTINATION, Source::Reported)
        } else {
            Self::bad_answer(CallFault::BadSdp)
        }
    }

    pub(super) fn unmet_preconditions(fault: CallFault) -> Box<Self> {
        Self::for_fault(Cause::RESOURCE_UNAVAILABLE, fault)
            .with_status(Status::PRECONDITION_FAILURE)
    }

    /// The called address is no number that we can call.
    pub(super) fn bad_number(fault: CallFault) -> Box<Self> {
        match fault {
            CallFault::NoNumber => Self::for_fault(Cause::UNALLOCATED_NUMBER, fault),
            _ => Self::for_fault(Cause::INVALID_NUMBER_FORMAT, fault),
        }
    }

    /// The same, with a status of SIP's own for this fault.
    pub(super) fn with_status(mut self: Box<Self>, status: Status) -> Box<Self> {
        self.status = Some(status);
        self
    }

    pub(super) fn with_diagnostics(mut self: Box<Self>, diagnostics: &[u8]) -> Box<Self> {
        self.indicators = self.indicators.with_diagnostics(diagnostics);
        self
    }

    /// Frees the media first, so that nobody hears the circuit's next call, then ends both legs.
    pub(super) fn carry_out(&self, step: &mut Step<'_>, services: &mut Services) {
        step.call.timers.stop_all();
        if let Source::Fault(fault) = self.source {
            step.report(fault);
        }
        if step.call.session.release() {
            step.actions.push(Action::Media(MediaCommand::Release));
        }
        let stated = step.call.has_circuit.then(|| self.send_rel(step, services)).flatten();
        let status =
            self.status.unwrap_or_else(|| map::cause::to_status(&self.indicators, step.settings));
        if step.call.has_leg {
            let content = self.ending(step, services);
            step.send_sip(SipAction::End { status, content });
        }
        let record = self.record(step, status, stated.as_ref());
        step.actions.push(Action::Ended(Box::new(record)));
    }

    /// Gives the circuit back. Returns the cause in the peer's ISUP body, if that is the one sent.
    fn send_rel(&self, step: &mut Step<'_>, services: &mut Services) -> Option<CauseIndicators> {
        services.before_rel(step);
        let mut rel = isup::Message::new(MessageType::REL).with(self.for_rel(step));
        let mut stated = None;
        if let Source::Sip(Some(ending)) = &self.source {
            services.ending_to_rel(step, ending, &mut rel);
            if let Some(template) = step.read_isup(ending, |kind| kind == MessageType::REL) {
                stated = template.find::<CauseIndicators>();
                rel = merge::rel(template, &rel, ending, step.settings);
            }
        }
        let stated = stated.filter(|stated| rel.find().as_ref() == Some(stated));
        step.send_isup(rel);
        stated
    }

    /// What the final response, the CANCEL or the BYE says.
    fn ending(&self, step: &mut Step<'_>, services: &mut Services) -> Content {
        let mut content = Content::new();
        map::cause::add_reason(map::cause::q850(&self.indicators), &mut content);
        if let Source::Isup(Some(rel)) = &self.source {
            services.rel_to_ending(step, rel, &mut content);
        }
        if step.call.carries_isup {
            let mut rel = match &self.source {
                Source::Isup(Some(rel)) => rel.clone(),
                _ => isup::Message::new(MessageType::REL),
            };
            rel.set(self.indicators.clone());
            step.write_isup(&rel, &mut content);
        }
        content
    }

    /// The indicators of our REL. A failure response has a say in their location.
    fn for_rel(&self, step: &Step<'_>) -> CauseIndicators {
        match (&self.source, self.status) {
            (Source::Sip(_), Some(status)) => CauseIndicators::new(
                self.indicators.cause(),
                map::cause::location(status, step.settings),
            ),
            _ => self.indicators.clone(),
        }
    }

    fn received_cause(&self) -> Option<ReceivedCause> {
        match &self.source {
            Source::Isup(Some(rel)) => rel.find().as_ref().map(ReceivedCause::from_rel),
            Source::Sip(Some(ending)) => {
                map::cause::from_reason(ending).map(ReceivedCause::from_reason)
            }
            _ => None,
        }
    }

    fn record(
        &self,
        step: &mut Step<'_>,
        status: Status,
        stated: Option<&CauseIndicators>,
    ) -> CallRecord {
        let call = &mut *step.call;
        let invite_failed = call.answered.is_none()
            && (call.origin == Origin::Sip || matches!(self.source, Source::Sip(_)));
        CallRecord {
            origin: call.origin,
            called: call.called.take(),
            calling: call.calling.take(),
            calling_withheld: call.calling_withheld,
            started: call.started,
            answered: call.answered,
            ended: step.now,
            cause: map::cause::q850(stated.unwrap_or(&self.indicators)),
            received_cause: stated.map(ReceivedCause::from_rel).or_else(|| self.received_cause()),
            status: invite_failed.then_some(status),
            released_by: match self.source {
                Source::Sip(_) => Releaser::Sip,
                Source::Isup(_) => Releaser::Isup,
                Source::Reported | Source::Fault(_) => Releaser::Gateway,
                Source::Host => Releaser::Host,
            },
        }
    }
}
