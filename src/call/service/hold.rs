//! Hold and retrieve by either side (HOLD; groups 502 and 602), and the services of the ISUP side
//! that hold or retrieve with it: CONF, 3PTY and ECT (groups 504, 505, 512, 604, 605 and 611).

use serde::{Deserialize, Serialize};

use super::hooks::Service;
use crate::call::session::HoldReason;
use crate::call::{Outcome, Step};
use crate::event::Origin;
use crate::isup::{self, GenericNotificationIndicator, MessageType, Notification};

/// A held party that is transferred to a ringing one must hear the tone (unverified). The call
/// transfer number is not mapped: the SIP party learns nothing of its new partner.
const TRANSFERS: [Notification; 2] =
    [Notification::CALL_TRANSFER_ACTIVE, Notification::CALL_TRANSFER_ALERTING];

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
        let (kind, options) = (message.message_type(), step.options());
        let told = || message.all().map(|it: GenericNotificationIndicator| it.notification());
        // Of what one message says, a hold outranks a conference, and a transfer a hold.
        if kind == MessageType::CPG {
            told().for_each(|notification| follow_conference(step, notification));
            for notification in told().filter(|_| options.hold) {
                match notification {
                    Notification::REMOTE_HOLD => step.hold(HoldReason::USER),
                    Notification::REMOTE_RETRIEVAL => step.resume(HoldReason::USER),
                    _ => {}
                }
            }
        }
        let is_transferred = matches!(kind, MessageType::CPG | MessageType::FAC)
            && options.call_transfer
            && step.is_address_complete()
            && told().any(|notification| TRANSFERS.contains(&notification));
        if is_transferred {
            step.resume(HoldReason::USER);
        }
        Ok(is_transferred)
    }

    fn after_step(&mut self, step: &mut Step<'_>) {
        let session = &step.call.session;
        // No CPG may go before the ACM (TP502003). A called party that only sends before it has
        // answered is playing an announcement.
        let may_report = step.options().hold
            && step.is_address_complete()
            && (step.origin() == Origin::Sip || step.is_answered());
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

/// Only the notifications that change what the SIP party hears are mapped (TP504004).
fn follow_conference(step: &mut Step<'_>, notification: Notification) {
    let options = step.options();
    match notification {
        Notification::ISOLATED if options.conference => step.hold(HoldReason::ISOLATED),
        Notification::REATTACHED | Notification::CONFERENCE_DISCONNECTED if options.conference => {
            step.resume(HoldReason::ISOLATED);
        }
        // No retrieval is sent to a held party that joins (TP505001).
        Notification::CONFERENCE_ESTABLISHED if options.three_party => {
            step.resume(HoldReason::USER)
        }
        _ => {}
    }
}
