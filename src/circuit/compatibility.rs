//! Unknown messages and parameters (Q.764 2.9.5.3, unverified; Q.763 3.33 and 3.41).
//!
//! The gateway is an end node: ISUP ends here, so nothing can be passed on.

use super::release::cause;
use super::state::State;
use super::supervisor::Supervisor;
use crate::event::CircuitEvent;
use crate::isup::{
    Cause, CauseIndicators, Message, MessageCompatibilityInformation, MessageType, ParameterCode,
    ParameterCompatibilityInformation, ParameterInstructions, PassOnNotPossible, Variant,
};

/// More names than this are left out of a cause's diagnostics, so that its message stays short.
const MAX_DIAGNOSTICS: usize = 16;

/// What becomes of a message once its unknown parameters have been dealt with.
pub(super) enum Verdict {
    Accept,
    Discard,
    Release(CauseIndicators),
}

/// From the mildest to the gravest. Among several parameters the gravest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    DiscardParameter,
    DiscardMessage,
    ReleaseCall,
}

/// An unknown parameter, and what its sender wants done about it.
struct Unknown {
    code: ParameterCode,
    action: Action,
    notify: bool,
}

impl Unknown {
    fn new(code: ParameterCode, instructions: Option<ParameterInstructions>) -> Self {
        let Some(instructions) = instructions else {
            return Self { code, action: Action::DiscardParameter, notify: true };
        };
        let action = match instructions.pass_on_not_possible() {
            _ if instructions.release_call() => Action::ReleaseCall,
            _ if instructions.discard_message() => Action::DiscardMessage,
            _ if instructions.discard_parameter() => Action::DiscardParameter,
            PassOnNotPossible::DISCARD_MESSAGE => Action::DiscardMessage,
            PassOnNotPossible::DISCARD_PARAMETER => Action::DiscardParameter,
            _ => Action::ReleaseCall,
        };
        Self {
            code,
            action,
            notify: instructions.send_notification() || action == Action::ReleaseCall,
        }
    }
}

/// Takes the unknown parameters out of a message.
fn take_unknown(message: &mut Message, variant: Variant) -> Vec<Unknown> {
    let is_known = |code| variant.knows_parameter(code);
    if message.parameters().all(|parameter| is_known(parameter.code)) {
        return Vec::new();
    }
    let given = message.find::<ParameterCompatibilityInformation>().unwrap_or_default();
    let mut codes: Vec<ParameterCode> = Vec::new();
    for parameter in message.parameters() {
        if !is_known(parameter.code) && !codes.contains(&parameter.code) {
            codes.push(parameter.code);
        }
    }
    message.retain(|parameter| is_known(parameter.code));
    codes.into_iter().map(|code| Unknown::new(code, given.instructions(code))).collect()
}

/// A cause that names the parameters whose sender wants to be told, if there are any.
fn notification(value: Cause, unknown: &[Unknown]) -> Option<CauseIndicators> {
    let notified = unknown.iter().filter(|parameter| parameter.notify).take(MAX_DIAGNOSTICS);
    let names: Vec<u8> = notified.map(|parameter| parameter.code.value()).collect();
    (!names.is_empty()).then(|| cause(value).with_diagnostics(&names))
}

impl Supervisor<'_> {
    /// Removes a message's unknown parameters, and sends the CFN that is due.
    pub fn screen(&mut self, message: &mut Message) -> Verdict {
        let mut unknown = take_unknown(message, self.variant);
        let Some(gravest) = unknown.iter().map(|parameter| parameter.action).max() else {
            return Verdict::Accept;
        };
        unknown.retain(|parameter| parameter.action == gravest);
        self.report_unknown(message, &unknown);
        let (value, verdict) = match gravest {
            Action::DiscardParameter => (Cause::PARAMETER_NOT_IMPLEMENTED, Verdict::Accept),
            Action::DiscardMessage => {
                (Cause::UNRECOGNIZED_PARAMETER_MESSAGE_DISCARDED, Verdict::Discard)
            }
            Action::ReleaseCall => {
                let cause = notification(Cause::PARAMETER_NOT_IMPLEMENTED, &unknown);
                return cause.map_or(Verdict::Discard, Verdict::Release);
            }
        };
        if let Some(cause) = notification(value, &unknown) {
            self.send(message.cic(), Message::new(MessageType::CFN).with(cause));
        }
        verdict
    }

    /// A REL releases whatever its instructions say, and is never answered with CFN. This gives
    /// the cause for its RLC instead.
    pub fn screen_rel(&mut self, rel: &mut Message) -> Option<CauseIndicators> {
        let unknown = take_unknown(rel, self.variant);
        self.report_unknown(rel, &unknown);
        notification(Cause::PARAMETER_NOT_IMPLEMENTED, &unknown)
    }

    fn report_unknown(&mut self, message: &Message, unknown: &[Unknown]) {
        if let Some(first) = unknown.first() {
            let event = CircuitEvent::UnknownParameter {
                message: message.message_type(),
                parameter: first.code,
            };
            self.report(message.cic(), event);
        }
    }

    pub fn receive_unknown(&mut self, message: &Message) {
        let (cic, message_type) = (message.cic(), message.message_type());
        self.report(cic, CircuitEvent::UnknownMessage(message_type));
        let (release, notify) = match message.find::<MessageCompatibilityInformation>() {
            Some(given) => {
                let discard = given.discard_message() || given.discard_if_pass_on_not_possible();
                (given.release_call() || !discard, given.send_notification())
            }
            None => (false, true),
        };
        let cause =
            cause(Cause::MESSAGE_TYPE_NOT_IMPLEMENTED).with_diagnostics(&[message_type.value()]);
        if release && matches!(self.state(cic), State::Seized(_)) {
            self.abort_call(cic, cause);
        } else if notify {
            self.send(cic, Message::new(MessageType::CFN).with(cause));
        }
    }
}
