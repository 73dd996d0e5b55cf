//! The INVITE for an IAM (group 301).

use super::FromIsup;
use crate::call::Step;
use crate::call::release::{Outcome, Release};
use crate::call::service::{InviteDraft, Service, Services};
use crate::config::Encapsulation;
use crate::event::CallFault;
use crate::isup::{Cause, HopCounter};
use crate::map;
use crate::model::leg::{Invite, SipAction};
use crate::sip::{HeaderName, NameAddrBuf};

impl FromIsup {
    /// Sends an INVITE with all the digits so far.
    pub(super) fn invite(&mut self, step: &mut Step<'_>, services: &mut Services) -> Outcome {
        let settings = step.settings;
        let max_forwards = self.max_forwards(step)?;
        let called = self.address.number()?;
        let caller = map::variant::add_to_caller(&self.iam, self.caller.to_sip(settings), settings);
        let request_uri = map::number::to_request_uri(&called, settings);
        let mut draft = InviteDraft {
            called,
            to: request_uri.clone(),
            request_uri: map::variant::add_to_request_uri(&self.iam, request_uri, settings),
            asserted: caller.asserted,
            content: caller.content,
        };
        step.call.carries_isup = settings.encapsulation() != Encapsulation::Off;
        if step.call.carries_isup {
            self.address.write_to(&mut self.iam);
        }
        services.iam_to_invite(step, &self.iam, &mut draft)?;

        let mut content = draft.content;
        if let Some(asserted) = draft.asserted {
            let mut identity = NameAddrBuf::new(asserted);
            if let Some(name) = &caller.asserted_name {
                identity = identity.display_name(name);
            }
            content.header(HeaderName::P_ASSERTED_IDENTITY, identity);
        }
        map::priority::add_to_invite(step.call.priority, &mut content, settings);
        if step.options().early_media {
            content.header(HeaderName::P_EARLY_MEDIA, "supported");
        }
        if step.call.session.preconditions.is_in_use() {
            content.header(HeaderName::REQUIRE, "precondition");
        }
        step.write_pstn(&mut content, || map::progress::from_iam(&self.iam, settings));
        let invite = Invite {
            request_uri: self.redirection.clone().unwrap_or(draft.request_uri),
            to: NameAddrBuf::new(draft.to),
            from: caller.from,
            max_forwards,
            sdp: step.call.session.write_first_offer(settings),
            content,
        };
        step.send_sip(SipAction::Invite(Box::new(invite)));
        step.call.has_leg = true;
        self.address.note_sent();
        Ok(())
    }

    fn max_forwards(&self, step: &Step<'_>) -> Outcome<u8> {
        match self.iam.find::<HopCounter>().filter(|_| step.options().hop_counter) {
            Some(counter) => map::hops::to_max_forwards(counter, step.settings).ok_or_else(|| {
                Release::for_fault(Cause::EXCHANGE_ROUTING_ERROR, CallFault::TooManyHops)
            }),
            None => Ok(map::hops::DEFAULT_MAX_FORWARDS),
        }
    }
}
