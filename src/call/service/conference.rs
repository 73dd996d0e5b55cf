//! A conference or a three-party call that the ISUP side runs (groups 504, 505, 604 and 605).

use serde::{Deserialize, Serialize};

use super::Service;
use crate::call::Step;
use crate::call::release::Outcome;
use crate::call::session::HoldReason;
use crate::isup::{self, GenericNotificationIndicator, MessageType, Notification};

/// Only the notifications that change what the SIP party hears are mapped (TP504004).
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Conference;

impl Service for Conference {
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        if message.message_type() != MessageType::CPG {
            return Ok(false);
        }
        let options = step.options();
        for indicator in message.all::<GenericNotificationIndicator>() {
            match indicator.notification() {
                Notification::ISOLATED if options.conference => step.hold(HoldReason::ISOLATED),
                Notification::REATTACHED | Notification::CONFERENCE_DISCONNECTED
                    if options.conference =>
                {
                    step.resume(HoldReason::ISOLATED);
                }
                // No retrieval is sent to a held party that joins (TP505001).
                Notification::CONFERENCE_ESTABLISHED if options.three_party => {
                    step.resume(HoldReason::USER);
                }
                _ => {}
            }
        }
        Ok(false)
    }
}
