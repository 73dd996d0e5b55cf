//! The supplementary services. Each has its own file, its own small state and its own option.
//!
//! Set-up and release show every service each message that they map, through the hooks of
//! [`Service`]. To add one, implement the hooks that it needs and name it in `services!` below.

mod call_completion;
mod call_waiting;
mod charging;
mod closed_user_group;
mod conference_events;
mod connected_line;
mod diversion;
mod hold;
mod hooks;
mod mcid;
mod portability;
mod subaddress;
mod suspend;
mod transfer;
mod user_to_user;

use serde::{Deserialize, Serialize};

pub(super) use self::hooks::{BackwardDraft, InviteDraft, ResponseDraft, Service};
use super::outcome::Outcome;
use super::step::Step;
use super::timer::Timer;
use crate::isup;
use crate::sip::{self, Content};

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

            fn complete_response(&mut self, step: &mut Step<'_>, backward: &isup::Message, response: &mut ResponseDraft) {
                $(self.$module.complete_response(step, backward, response);)*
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

            fn complete_backward(&mut self, step: &mut Step<'_>, response: &sip::Message, backward: &mut BackwardDraft) {
                $(self.$module.complete_backward(step, response, backward);)*
            }

            fn on_other_callee(&mut self) {
                $(self.$module.on_other_callee();)*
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

// The order decides where headers, parameters and actions stand, and who has had a turn when one
// refuses the call. What a call that goes on says does not depend on it.
services! {
    portability::NumberPortability,
    call_completion::CallCompletion,
    call_waiting::CallWaiting,
    closed_user_group::ClosedUserGroup,
    conference_events::ConferenceEvents,
    hold::Hold,
    mcid::Mcid,
    suspend::Suspend,
    transfer::Transfer,
    user_to_user::UserToUser,
    subaddress::Subaddressing,
    diversion::Diversion,
    charging::Charging,
    connected_line::ConnectedLine,
}
