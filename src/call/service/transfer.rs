//! Explicit call transfer by the ISUP side (groups 512 and 611).

use serde::{Deserialize, Serialize};

use super::Service;
use crate::call::Step;
use crate::call::release::Outcome;
use crate::call::session::HoldReason;
use crate::isup::{
    self, CallTransferReference, GenericNotificationIndicator, LoopPreventionIndicators,
    LoopResult, MessageType, Notification,
};

/// The call transfer number is not mapped: the SIP party learns nothing of its new partner.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Transfer;

impl Service for Transfer {
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        Ok(match message.message_type() {
            MessageType::LOP if step.options().loop_prevention => answer_loop_test(step, message),
            MessageType::FAC | MessageType::CPG if step.options().call_transfer => {
                let is_transferred = is_transfer(message) && step.call.address_complete;
                if is_transferred {
                    step.resume(HoldReason::USER);
                }
                is_transferred
            }
            _ => false,
        })
    }
}

/// A held party that is transferred to a ringing one must hear the tone (unverified).
fn is_transfer(message: &isup::Message) -> bool {
    message.all::<GenericNotificationIndicator>().any(|it| {
        matches!(
            it.notification(),
            Notification::CALL_TRANSFER_ACTIVE | Notification::CALL_TRANSFER_ALERTING
        )
    })
}

/// We cannot see where the SIP side leads (TP512001). Tells whether `lop` was a request.
fn answer_loop_test(step: &mut Step<'_>, lop: &isup::Message) -> bool {
    let is_request = lop.find().is_some_and(|it: LoopPreventionIndicators| !it.response());
    if is_request {
        let result = LoopPreventionIndicators::new()
            .with_response(true)
            .with_result(LoopResult::INSUFFICIENT_INFORMATION);
        let mut response = isup::Message::new(MessageType::LOP).with(result);
        if let Some(reference) = lop.find::<CallTransferReference>() {
            response.push(reference);
        }
        step.send_isup(response);
    }
    is_request
}
