//! Digits that come after our INVITE: in further INVITEs (RFC 3578), or in INFO within an early
//! dialog (TS 24.229 7.12.1.2; TS 186 001-1 IS_SP_08A to IS_SP_08C).

use super::state::{FromIsup, Stage};
use crate::call::service::Services;
use crate::call::{Outcome, Release, Step, Timer};
use crate::config::OverlapMethod;
use crate::event::CallFault;
use crate::map;
use crate::model::SipAction;
use crate::sip::{Content, Method};

impl FromIsup {
    /// Passes on the digits that the peer has not had, as far as its method allows it now.
    pub(super) fn send_digits(&mut self, step: &mut Step<'_>, services: &mut Services) -> Outcome {
        let unsent = self.address.unsent();
        match (self.stage, step.options().overlap_method) {
            (Stage::AwaitingDigits, _) if unsent.is_empty() && self.address.is_complete => {
                Err(Release::bad_number(CallFault::NumberTooShort))
            }
            _ if unsent.is_empty() => Ok(()),
            (Stage::AwaitingDigits, _) | (_, OverlapMethod::Invites) => {
                self.invite_when_ready(step, services)
            }
            (_, OverlapMethod::Info) if self.forks.has_other_than("") => {
                let keys: String = map::number::keys(unsent).collect();
                let mut content = Content::new();
                content.part(
                    map::number::SESSION_INFO,
                    Some("signal;handling=optional"),
                    ["SubsequentDigit: ", &keys, "\r\n"].concat().into(),
                );
                step.send_sip(SipAction::Request { method: Method::Info, from: None, content });
                self.address.note_sent();
                if !step.is_address_complete() {
                    step.start(Timer::Tiw2);
                }
                Ok(())
            }
            // They wait for an early dialog, or for the 484 that asks for another INVITE.
            (_, OverlapMethod::Info) => Ok(()),
        }
    }
}
