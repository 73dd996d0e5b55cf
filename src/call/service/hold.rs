//! Hold and retrieve, by either side (groups 502 and 602).

use serde::{Deserialize, Serialize};

use super::Service;
use crate::call::Step;
use crate::call::release::Outcome;
use crate::call::session::HoldReason;
use crate::event::Origin;
use crate::isup::{self, GenericNotificationIndicator, MessageType, Notification};

/// What the exchange knows of the SIP party.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Hold {
    /// It has yet to accept media. A session that begins inactive, as with preconditions, is not
    /// on hold, and its start is no retrieval.
    #[default]
    Opening,
    Active,
    Holding,
}

impl Service for Hold {
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        if step.options().hold && message.message_type() == MessageType::CPG {
            for indicator in message.all::<GenericNotificationIndicator>() {
                match indicator.notification() {
                    Notification::REMOTE_HOLD => step.hold(HoldReason::USER),
                    Notification::REMOTE_RETRIEVAL => step.resume(HoldReason::USER),
                    _ => {}
                }
            }
        }
        Ok(false)
    }

    fn after_step(&mut self, step: &mut Step<'_>) {
        let session = &step.call.session;
        // No CPG may go before the ACM (TP502003). A called party that only sends before it has
        // answered is playing an announcement.
        let may_report = step.options().hold
            && step.call.address_complete
            && (step.call.origin == Origin::Sip || step.is_answered());
        match (*self, session.peer_holds()) {
            (Self::Opening, _) if session.peer_receives() => *self = Self::Active,
            (Self::Active, true) if may_report => {
                if step.note_remote_hold(true) {
                    step.notify(Notification::REMOTE_HOLD);
                }
                *self = Self::Holding;
            }
            (Self::Holding, false) => {
                if step.note_remote_hold(false) {
                    step.notify(Notification::REMOTE_RETRIEVAL);
                }
                *self = Self::Active;
            }
            _ => {}
        }
    }
}
