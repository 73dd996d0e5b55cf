//! The loop prevention of explicit call transfer (ECT; groups 512 and 611).

use super::hooks::Service;
use crate::call::{Outcome, Step};
use crate::isup::{self, CallTransferReference, LoopPreventionIndicators, LoopResult, MessageType};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Transfer;

impl Service for Transfer {
    /// We cannot see where the SIP side leads (TP512001).
    fn on_isup(&mut self, step: &mut Step<'_>, lop: &isup::Message) -> Outcome<bool> {
        let is_request = lop.message_type() == MessageType::LOP
            && step.options().loop_prevention
            && lop.find().is_some_and(|it: LoopPreventionIndicators| !it.response());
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
        Ok(is_request)
    }
}
