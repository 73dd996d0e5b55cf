//! Unknown messages and parameters (Q.764 2.9.5.3, unverified; Q.763 3.33 and 3.41).
//!
//! The gateway is an end node, unless the call's ISUP goes on in SIP bodies.

use super::state::State;
use super::supervisor::{Supervisor, cause};
use crate::event::CircuitEvent;
use crate::isup::{Cause, CauseIndicators, Message, MessageCompatibilityInformation, MessageType};
use crate::map::unrecognized::{self, Action, Node, Unknown};

/// What becomes of a message once its unknown parameters have been dealt with.
pub(super) enum Verdict {
    Accept,
    Discard,
    Release(CauseIndicators),
}

impl Supervisor<'_> {
    /// Removes the unknown parameters that go no further, and sends the CFN that is due.
    pub fn screen(&mut self, message: &mut Message) -> Verdict {
        let mut unknown = unrecognized::take(message, self.variant, self.node);
        let Some((action, notice)) = unrecognized::judge(&mut unknown) else {
            return Verdict::Accept;
        };
        self.report_unknown(message, &unknown);
        let verdict = match action {
            Action::DiscardParameter => Verdict::Accept,
            Action::DiscardMessage => Verdict::Discard,
            Action::ReleaseCall => return notice.map_or(Verdict::Discard, Verdict::Release),
        };
        if let Some(cause) = notice {
            self.send(message.cic(), Message::new(MessageType::CFN).with(cause));
        }
        verdict
    }

    /// Whether a message of unknown type goes to the call, for the far end.
    pub fn passes_on(&self, message: &Message) -> bool {
        let is_stopped = |given: MessageCompatibilityInformation| {
            given.end_node_interpretation() && (given.release_call() || given.discard_message())
        };
        self.node == Node::Transit
            && matches!(self.state(message.cic()), State::Seized(_))
            && !message.find().is_some_and(is_stopped)
    }

    /// A REL releases whatever its instructions say, and is never answered with CFN. This gives
    /// the cause for its RLC instead.
    pub fn screen_rel(&mut self, rel: &mut Message) -> Option<CauseIndicators> {
        let unknown = unrecognized::take(rel, self.variant, self.node);
        self.report_unknown(rel, &unknown);
        unrecognized::notification(Cause::PARAMETER_NOT_IMPLEMENTED, &unknown)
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
