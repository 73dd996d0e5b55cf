//! Set-up of a call from SIP, where the gateway is the I-MGCF (groups 101 to 109).

mod backward;
mod iam;
mod overlap;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::release::{Outcome, Release};
use super::service::{Service, Services};
use super::{Action, Input, State, Step, Timer};
use crate::config::Continuity;
use crate::isup::{self, ContinuityCheck, ContinuityIndicators, MessageType};
use crate::map::{bearer::Laws, encapsulation, identity::Caller, priority};
use crate::model::leg::{IsupEvent, SipAction, SipEvent};
use crate::model::media::MediaCommand;
use crate::sdp::Direction;
use crate::sip::{self, Content, HeaderName, Status};

/// How many circuits a call tries before it counts as congestion.
const MOST_ATTEMPTS: u8 = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FromSip {
    invite: sip::Message,
    caller: Caller,
    /// Empty until the call has a trunk. It is kept for a repeat attempt, and for INR.
    iam: isup::Message,
    stage: Stage,
    cot: Cot,
    /// The SDP of our responses, which is the same in all (RFC 6337 3.1.1).
    description: Option<Bytes>,
    attempts: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Stage {
    Routing,
    Reserving,
    AwaitingPreconditions,
    AwaitingAcm,
    AwaitingAnswer { alerted: bool, audible: bool },
}

/// What the COT that our IAM announced still waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cot {
    NotOwed,
    Check,
    Preconditions,
}

impl FromSip {
    pub(super) fn begin(step: &mut Step<'_>, invite: sip::Message) -> Outcome<Self> {
        step.call.carries_isup = encapsulation::is_used_by(&invite, step.settings);
        let mut caller = Caller::from_invite(&invite, step.settings);
        let called = iam::called_number(step, &invite);
        step.call.priority = priority::from_read_invite(
            &invite,
            called.as_ref().ok(),
            caller.category,
            step.settings,
        );
        caller.category = priority::to_category(step.call.priority, caller.category);
        let with_body =
            step.call.carries_isup.then(|| encapsulation::caller(&invite, &caller, step.settings));
        step.note_caller(with_body.flatten().as_ref().unwrap_or(&caller));
        let called = called.map_err(Release::bad_number)?;
        step.call.called = Some(called.clone());
        step.route(called);
        Ok(Self {
            invite,
            caller,
            iam: isup::Message::new(MessageType::IAM),
            stage: Stage::Routing,
            cot: Cot::NotOwed,
            description: None,
            attempts: 0,
        })
    }

    pub(super) fn state(&self) -> State {
        match self.stage {
            Stage::Routing => State::Routing,
            Stage::Reserving | Stage::AwaitingPreconditions => State::Preparing,
            Stage::AwaitingAnswer { alerted: true, .. } => State::Alerting,
            Stage::AwaitingAcm | Stage::AwaitingAnswer { .. } => State::Proceeding,
        }
    }

    pub(super) fn handle(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        input: &Input,
    ) -> Outcome {
        match (input, self.stage) {
            (Input::Routed, Stage::Routing) => self.take_circuit(step, services)?,
            (Input::MediaReserved(local), Stage::Reserving) => {
                step.stop(Timer::HostReply);
                if step.call.session.reserved(*local) {
                    step.request_offer();
                }
                self.stage = Stage::AwaitingPreconditions;
            }
            (Input::Isup(IsupEvent::Withdrawn), _) => self.try_again(step)?,
            (Input::Isup(IsupEvent::ContinuityPassed), _) if self.cot == Cot::Check => {
                self.cot = Cot::Preconditions;
            }
            (Input::Sip(SipEvent::FurtherInvite(invite)), _) => {
                self.further_invite(step, invite)?
            }
            (Input::Sip(SipEvent::Request(request)), _) => self.further_digits(step, request)?,
            _ => {}
        }
        self.advance(step, services)
    }

    fn take_circuit(&mut self, step: &mut Step<'_>, services: &mut Services) -> Outcome {
        step.call.has_circuit = true;
        if self.attempts == 0 {
            self.iam = iam::build(step, services, &self.invite, &self.caller)?;
        }
        self.attempts = self.attempts.saturating_add(1);
        let reserve = step.call.session.reserve(step.settings);
        step.actions.push(Action::Media(reserve));
        step.start(Timer::HostReply);
        self.stage = Stage::Reserving;
        Ok(())
    }

    /// The automatic repeat attempt, which the caller does not see (Q.764 2.8.1, unverified).
    fn try_again(&mut self, step: &mut Step<'_>) -> Outcome {
        step.call.has_circuit = false;
        if self.attempts >= MOST_ATTEMPTS {
            return Err(Release::no_circuit());
        }
        if step.call.session.release() {
            step.actions.push(Action::Media(MediaCommand::Release));
        }
        step.call.session.through = Direction::Inactive;
        step.actions.push(Action::SeizeAnother);
        step.stop(Timer::T7);
        step.start(Timer::HostReply);
        (self.stage, self.cot) = (Stage::Routing, Cot::NotOwed);
        Ok(())
    }

    /// Sends what was waiting for the preconditions: the IAM, or its COT (TP101004, TP101007).
    fn advance(&mut self, step: &mut Step<'_>, services: &mut Services) -> Outcome {
        if matches!(self.stage, Stage::Routing | Stage::Reserving) {
            return Ok(());
        }
        let is_met = self.check_preconditions(step, services);
        if self.stage == Stage::AwaitingPreconditions {
            let (check, cot) = match step.options().continuity {
                Continuity::Check => (ContinuityCheck::REQUIRED, Cot::Check),
                _ if is_met => (ContinuityCheck::NOT_REQUIRED, Cot::NotOwed),
                Continuity::Announce => (ContinuityCheck::PREVIOUS_CIRCUIT, Cot::Preconditions),
                Continuity::Off => return Ok(()),
            };
            iam::send(step, &self.iam, check)?;
            (self.stage, self.cot) = (Stage::AwaitingAcm, cot);
            self.invite_digits(step, services);
        }
        if self.cot == Cot::Preconditions && is_met {
            step.send_isup(
                isup::Message::new(MessageType::COT).with(ContinuityIndicators::new(true)),
            );
            self.cot = Cot::NotOwed;
        }
        if self.cot == Cot::NotOwed {
            step.call.session.through = Direction::SendOnly;
        }
        Ok(())
    }

    /// Tells whether the caller's preconditions are met, and asks it to meet them if not.
    fn check_preconditions(&mut self, step: &mut Step<'_>, services: &mut Services) -> bool {
        let is_met = step.call.session.preconditions.is_remote_met();
        if is_met {
            step.stop(Timer::Preconditions);
        } else if self.description.is_none() {
            // This first answer calls neither side ready (TP101004).
            let mut content = Content::new();
            content.header(HeaderName::REQUIRE, "precondition");
            self.respond(step, services, Status::SESSION_PROGRESS, content);
            step.start(Timer::Preconditions);
        } else if self.stage == Stage::AwaitingPreconditions
            && !step.call.timers.is_running(Timer::Preconditions)
        {
            // They were met once and are open again, and now a repeat attempt waits for them.
            step.start(Timer::Preconditions);
        }
        step.call.session.preconditions.set_local_ready();
        if self.description.is_some() && step.call.session.preconditions.is_confirmation_due() {
            step.request_offer();
        }
        is_met
    }

    fn respond(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        status: Status,
        mut content: Content,
    ) {
        services.before_response(step, &self.invite, &mut content);
        let session = &mut step.call.session;
        if !session.is_agreed() {
            // An offer goes only once, perhaps in a later response, and must be true then.
            self.description = None;
        }
        let sdp = self.description.get_or_insert_with(|| {
            if session.is_agreed() {
                session.write_answer()
            } else {
                // A caller that made no offer may have either law, and cannot be asked again.
                session.write_offer_of(Laws::Both, step.settings)
            }
        });
        let sdp = sdp.clone();
        step.send_sip(SipAction::Respond { status, sdp, content });
    }
}
