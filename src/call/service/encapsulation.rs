//! SIP-I and SIP-T: each of the call's ISUP messages travels in the matching SIP message, or in
//! INFO (RFC 3372; RFC 3398). The exchanges at the two ends then run the services themselves.

use serde::{Deserialize, Serialize};

use super::{BackwardDraft, InviteDraft, ResponseDraft, Service};
use crate::call::release::{Outcome, Release};
use crate::call::{Step, Timer};
use crate::config::Encapsulation;
use crate::event::{CallFault, Origin, SupplementaryService};
use crate::isup::{
    self, Cause, GenericNotificationIndicator, MessageType, Notification, Parameter,
};
use crate::map::encapsulation::{self as rules, MEDIA_TYPE, merge};
use crate::map::unrecognized::{self, Action, Node};
use crate::model::leg::SipAction;
use crate::sip::{self, HeaderName, Status};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct IsupBodies {
    /// Whether the leg has the RLC for a BYE.
    has_receipt: bool,
    /// Whether the called side has sent ISUP.
    is_reciprocated: bool,
    /// Whether the IAM's unknown parameters have had their CFN.
    is_confusion_sent: bool,
}

/// Tells the types that the far end may send during the call.
fn passes_to_exchange<'a>(step: &Step<'a>) -> impl Fn(MessageType) -> bool + use<'a> {
    // An exchange may reset a circuit for a message that comes the wrong way.
    let wrong_way = match step.call.origin {
        Origin::Sip => isup::Flow::Backward,
        Origin::Isup => isup::Flow::Forward,
    };
    let settings = step.settings;
    move |kind| rules::is_mid_call(kind, settings) && kind.flow() != Some(wrong_way)
}

/// Passes a message from the far end to the exchange, if the call has come far enough for it.
fn pass_to_exchange(step: &mut Step<'_>, mut message: isup::Message) {
    let is_in_place = match message.message_type() {
        MessageType::CPG => step.call.address_complete,
        MessageType::SUS | MessageType::RES => step.is_answered(),
        _ => step.call.has_circuit,
    };
    if !is_in_place {
        return step.report(CallFault::Ignored(message.message_type()));
    }
    let held =
        message.all().find_map(|own: GenericNotificationIndicator| match own.notification() {
            Notification::REMOTE_HOLD => Some(true),
            Notification::REMOTE_RETRIEVAL => Some(false),
            _ => None,
        });
    // A peer may hold by SDP as well, and the exchange hears of it once.
    if held.is_some_and(|held| !step.note_remote_hold(held)) {
        let is_hold = |own: GenericNotificationIndicator| {
            matches!(own.notification(), Notification::REMOTE_HOLD | Notification::REMOTE_RETRIEVAL)
        };
        let code = GenericNotificationIndicator::CODE;
        message.retain(|raw| {
            raw.code != code || !GenericNotificationIndicator::decode(raw.octets).is_ok_and(is_hold)
        });
        if !message.contains(code) {
            return;
        }
    }
    step.pass_isup(message);
}

impl IsupBodies {
    /// Circuit supervision kept the IAM's unknown parameters in case its peer took ISUP. This one
    /// does not. It is too late to discard the IAM, so where that is asked for, we release.
    fn end_isup(&mut self, step: &mut Step<'_>, iam: &isup::Message) -> Outcome {
        let mut unknown = unrecognized::take(&mut iam.clone(), step.settings.variant, Node::End);
        let Some((action, notice)) = unrecognized::judge(&mut unknown) else {
            return Ok(());
        };
        let fault = CallFault::ServiceUnavailable(SupplementaryService::Unknown);
        if action != Action::DiscardParameter {
            let names = notice.as_ref().map_or(&[][..], |notice| notice.diagnostics());
            return Err(
                Release::for_fault(Cause::PARAMETER_NOT_IMPLEMENTED, fault).with_diagnostics(names)
            );
        }
        if !std::mem::replace(&mut self.is_confusion_sent, true) {
            step.report(fault);
            if let Some(notice) = notice {
                step.send_isup(isup::Message::new(MessageType::CFN).with(notice));
            }
        }
        Ok(())
    }
}

impl Service for IsupBodies {
    fn backward_to_response(
        &mut self,
        step: &mut Step<'_>,
        backward: &isup::Message,
        response: &mut ResponseDraft,
    ) {
        if step.write_isup(backward, &mut response.content) {
            response.status.get_or_insert(Status::SESSION_PROGRESS);
        }
    }

    fn iam_to_invite(
        &mut self,
        step: &mut Step<'_>,
        iam: &isup::Message,
        invite: &mut InviteDraft,
    ) -> Outcome {
        // This INVITE may be another peer's, on another leg.
        (self.has_receipt, self.is_reciprocated) = (false, false);
        if step.write_isup(iam, &mut invite.content) {
            invite.content.header(HeaderName::ACCEPT, MEDIA_TYPE);
        } else if step.settings.config.has_isup_peer() {
            self.end_isup(step, iam)?;
        }
        Ok(())
    }

    fn response_to_backward(
        &mut self,
        step: &mut Step<'_>,
        response: Option<&sip::Message>,
        backward: &mut BackwardDraft,
    ) {
        let Some(response) = response else {
            return;
        };
        let (is_answer, settings) = (step.is_answered(), step.settings);
        let passes = passes_to_exchange(step);
        let fits = |kind| match kind {
            MessageType::ANM | MessageType::CON => is_answer,
            _ => !is_answer && (kind == MessageType::ACM || passes(kind)),
        };
        if let Some(template) = step.read_isup(response, fits) {
            self.is_reciprocated = true;
            if is_answer || matches!(template.message_type(), MessageType::ACM | MessageType::CPG) {
                step.stop(Timer::Tiw2);
                step.pass_isup(merge::backward(&template, &backward.message, response, settings));
                backward.is_sent = false;
            } else {
                pass_to_exchange(step, template);
            }
        }
        // A plain SIP phone has answered (RFC 3372 4.2).
        if is_answer && !self.is_reciprocated && settings.encapsulation() == Encapsulation::SipT {
            step.call.carries_isup = false;
        }
    }

    fn on_request(&mut self, step: &mut Step<'_>, request: &sip::Message) {
        let fits = passes_to_exchange(step);
        if let Some(message) = step.read_isup(request, fits) {
            pass_to_exchange(step, message);
        }
    }

    fn after_step(&mut self, step: &mut Step<'_>) {
        if step.call.carries_isup && step.call.has_leg && step.call.has_circuit && !self.has_receipt
        {
            self.has_receipt = true;
            step.send_sip(SipAction::ByeReceipt(rules::rlc(step.settings)));
        }
    }
}
