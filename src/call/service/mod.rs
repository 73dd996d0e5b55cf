//! The supplementary services. Each has its own file, its own small state and its own option.
//!
//! Set-up and release show every service each message that they map, through the hooks of
//! [`Service`]. To add one, implement the hooks that it needs and name it in `services!` below.

mod call_completion;
mod call_waiting;
mod charging;
mod closed_user_group;
mod conference;
mod conference_events;
mod connected_line;
mod diversion;
mod encapsulation;
mod hold;
mod mcid;
mod portability;
mod subaddress;
mod suspend;
mod transfer;
mod user_to_user;

use serde::{Deserialize, Serialize};

use super::release::Outcome;
use super::{Step, Timer};
use crate::isup;
use crate::model::number::Number;
use crate::sip::{self, Content, Status, UriBuf};

/// The INVITE that an IAM is becoming.
pub(super) struct InviteDraft {
    pub called: Number,
    pub request_uri: UriBuf,
    pub to: UriBuf,
    /// The URI for P-Asserted-Identity, if this peer may have it.
    pub asserted: Option<UriBuf>,
    pub content: Content,
}

/// The response that an ACM, a CPG, an ANM or a CON is becoming.
pub(super) struct ResponseDraft {
    /// `None` while the message has no news for the caller.
    pub status: Option<Status>,
    pub content: Content,
}

/// The ACM, CPG, ANM or CON that a response or a timer is becoming.
pub(super) struct BackwardDraft {
    pub message: isup::Message,
    /// Whether it will be sent. It starts as `false` for a response that has no news.
    pub is_sent: bool,
}

/// The points at which a service can take part in a call.
#[expect(unused_variables, reason = "the names document the hooks")]
pub(super) trait Service {
    /// A call from SIP is being set up. The IAM has its numbers, without the end-of-pulsing digit.
    fn invite_to_iam(
        &mut self,
        step: &mut Step<'_>,
        invite: &sip::Message,
        iam: &mut isup::Message,
    ) -> Outcome {
        Ok(())
    }

    /// The exchange reports the progress of a call from SIP, or its answer.
    fn backward_to_response(
        &mut self,
        step: &mut Step<'_>,
        backward: &isup::Message,
        response: &mut ResponseDraft,
    ) {
    }

    /// A response from 101 to 299 to the caller's `invite` is about to be sent, for whatever reason.
    fn before_response(
        &mut self,
        step: &mut Step<'_>,
        invite: &sip::Message,
        response: &mut Content,
    ) {
    }

    /// A call from ISUP is being set up. This comes again for each further INVITE.
    fn iam_to_invite(
        &mut self,
        step: &mut Step<'_>,
        iam: &isup::Message,
        invite: &mut InviteDraft,
    ) -> Outcome {
        Ok(())
    }

    /// The peer reports the progress of a call from ISUP, or its answer. An ACM that a timer
    /// sends has no response.
    fn response_to_backward(
        &mut self,
        step: &mut Step<'_>,
        response: Option<&sip::Message>,
        backward: &mut BackwardDraft,
    ) {
    }

    /// The exchange's REL is becoming a final response, a CANCEL or a BYE.
    fn rel_to_ending(&mut self, step: &mut Step<'_>, rel: &isup::Message, ending: &mut Content) {}

    /// The peer's failure response, CANCEL or BYE is becoming a REL.
    fn ending_to_rel(
        &mut self,
        step: &mut Step<'_>,
        ending: &sip::Message,
        rel: &mut isup::Message,
    ) {
    }

    /// We are about to send a REL, for whatever reason.
    fn before_rel(&mut self, step: &mut Step<'_>) {}

    /// Any ISUP message but IAM and REL came, in any phase. Tells whether the service used it.
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        Ok(false)
    }

    /// An INFO, a NOTIFY, an UPDATE or a re-INVITE came, in any phase.
    fn on_request(&mut self, step: &mut Step<'_>, request: &sip::Message) {}

    /// A timer that only services start has expired.
    fn on_timer(&mut self, step: &mut Step<'_>, timer: Timer) {}

    /// Something has happened, and the call goes on. The session may have changed.
    fn after_step(&mut self, step: &mut Step<'_>) {}
}

fn is_stateless<T>(_: &T) -> bool {
    size_of::<T>() == 0
}

/// Declares [`Services`], which passes each hook to every service in turn.
macro_rules! services {
    ($($module:ident::$service:ident,)*) => {
        /// The state of all services in one call.
        #[derive(Clone, Debug, Default, Serialize, Deserialize)]
        #[serde(default)]
        pub(super) struct Services {
            $(#[serde(skip_serializing_if = "is_stateless")] $module: $module::$service,)*
        }

        impl Service for Services {
            fn invite_to_iam(&mut self, step: &mut Step<'_>, invite: &sip::Message, iam: &mut isup::Message) -> Outcome {
                $(self.$module.invite_to_iam(step, invite, iam)?;)*
                Ok(())
            }

            fn backward_to_response(&mut self, step: &mut Step<'_>, backward: &isup::Message, response: &mut ResponseDraft) {
                $(self.$module.backward_to_response(step, backward, response);)*
            }

            fn before_response(&mut self, step: &mut Step<'_>, invite: &sip::Message, response: &mut Content) {
                $(self.$module.before_response(step, invite, response);)*
            }

            fn iam_to_invite(&mut self, step: &mut Step<'_>, iam: &isup::Message, invite: &mut InviteDraft) -> Outcome {
                $(self.$module.iam_to_invite(step, iam, invite)?;)*
                Ok(())
            }

            fn response_to_backward(&mut self, step: &mut Step<'_>, response: Option<&sip::Message>, backward: &mut BackwardDraft) {
                $(self.$module.response_to_backward(step, response, backward);)*
            }

            fn rel_to_ending(&mut self, step: &mut Step<'_>, rel: &isup::Message, ending: &mut Content) {
                $(self.$module.rel_to_ending(step, rel, ending);)*
            }

            fn ending_to_rel(&mut self, step: &mut Step<'_>, ending: &sip::Message, rel: &mut isup::Message) {
                $(self.$module.ending_to_rel(step, ending, rel);)*
            }

            fn before_rel(&mut self, step: &mut Step<'_>) {
                $(self.$module.before_rel(step);)*
            }

            fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
                Ok(false $(| self.$module.on_isup(step, message)?)*)
            }

            fn on_request(&mut self, step: &mut Step<'_>, request: &sip::Message) {
                $(self.$module.on_request(step, request);)*
            }

            fn on_timer(&mut self, step: &mut Step<'_>, timer: Timer) {
                $(self.$module.on_timer(step, timer);)*
            }

            fn after_step(&mut self, step: &mut Step<'_>) {
                $(self.$module.after_step(step);)*
            }
        }
    };
}

services! {
    // First, because it may replace the called number and its URIs.
    portability::NumberPortability,
    call_completion::CallCompletion,
    call_waiting::CallWaiting,
    closed_user_group::ClosedUserGroup,
    conference::Conference,
    conference_events::ConferenceEvents,
    hold::Hold,
    mcid::Mcid,
    suspend::Suspend,
    transfer::Transfer,
    user_to_user::UserToUser,
    subaddress::Subaddressing,
    diversion::Diversion,
    charging::Charging,
    // After those, because it may hold back the answer that the others have completed.
    connected_line::ConnectedLine,
    // Last, because it lays a template over all that the others have mapped.
    encapsulation::IsupBodies,
}
