//! ACM, CPG, ANM and CON as responses to the caller (groups 104 to 107), and INR.

use super::{FromSip, Stage};
use crate::call::release::Outcome;
use crate::call::service::{ResponseDraft, Service, Services};
use crate::call::{Step, Timer};
use crate::isup::{
    AddressResponse, CallingPartyNumber, InformationIndicators, InformationRequestIndicators,
    Message, MessageType,
};
use crate::map::{self, bearer::Bearer};
use crate::sdp::Direction;
use crate::sip::{Content, HeaderName, Status};

impl FromSip {
    /// Takes a message from the exchange. Tells whether set-up had a use for it.
    pub(in crate::call) fn receive(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        message: &Message,
    ) -> Outcome<bool> {
        match (message.message_type(), self.stage) {
            (MessageType::ACM, Stage::AwaitingAcm) => {
                step.stop(Timer::T7);
                step.start(Timer::T9);
                step.call.address_complete = true;
                self.progress(step, services, message, (false, false));
            }
            (MessageType::CPG, Stage::AwaitingAnswer { alerted, audible }) => {
                self.progress(step, services, message, (alerted, audible));
            }
            (
                MessageType::ANM | MessageType::CON,
                Stage::AwaitingAcm | Stage::AwaitingAnswer { .. },
            ) => {
                self.answer(step, services, message);
            }
            (MessageType::INR, Stage::AwaitingAcm | Stage::AwaitingAnswer { .. }) => {
                step.send_isup(self.information(message.find().unwrap_or_default()));
            }
            // There may be no dialog for an INFO yet, and an IDR cannot wait for one.
            (kind, Stage::AwaitingAcm) if step.is_for_far_end(kind) => {
                let mut content = Content::new();
                if step.write_isup(message, &mut content) {
                    self.respond(step, services, Status::SESSION_PROGRESS, content);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn progress(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        message: &Message,
        (was_alerted, was_audible): (bool, bool),
    ) {
        let alerts = map::progress::alerts(message);
        let is_audible = step.options().early_media && map::progress::is_audible(message);
        let mut response = draft(step, message, alerts.then_some(Status::RINGING));
        if !alerts && ((is_audible && !was_audible) || !response.content.is_empty()) {
            response.status = Some(Status::SESSION_PROGRESS);
        }
        services.backward_to_response(step, message, &mut response);
        let is_repeat = alerts && was_alerted && !is_audible && response.content.is_empty();
        if let Some(status) = response.status.filter(|_| !is_repeat) {
            // The far exchange plays the ringing tone, so a 180 authorizes early media too.
            if (alerts || is_audible || was_audible) && self.gates_early_media(step) {
                response.content.header(HeaderName::P_EARLY_MEDIA, "sendonly");
            }
            self.respond(step, services, status, response.content);
        }
        // After a 180 the caller may play its own tone, so an announcement needs a 183 again.
        let audible = !alerts && (was_audible || is_audible);
        self.stage = Stage::AwaitingAnswer { alerted: was_alerted || alerts, audible };
    }

    /// Whether the caller's network passes early media only once authorized (RFC 5009).
    fn gates_early_media(&self, step: &Step<'_>) -> bool {
        step.options().early_media && self.invite.header(HeaderName::P_EARLY_MEDIA).is_some()
    }

    fn answer(&mut self, step: &mut Step<'_>, services: &mut Services, message: &Message) {
        for timer in [Timer::T7, Timer::T9, Timer::Preconditions] {
            step.stop(timer);
        }
        step.call.address_complete = true;
        step.call.answered = Some(step.now);
        step.call.session.through = Direction::SendRecv;
        let mut response = draft(step, message, Some(Status::OK));
        services.backward_to_response(step, message, &mut response);
        self.respond(step, services, Status::OK, response.content);
    }

    /// The INF for an INR (Q.764 2.1.6, unverified).
    fn information(&self, request: InformationRequestIndicators) -> Message {
        let mut inf = Message::new(MessageType::INF);
        let mut indicators = InformationIndicators::new();
        if request.calling_party_category() {
            indicators = indicators.with_calling_party_category(true);
            inf.push(self.caller.category);
        }
        if request.calling_party_address() {
            let calling = self.iam.find::<CallingPartyNumber>().filter(|n| !n.digits().is_empty());
            indicators = indicators.with_calling_party_address(match calling {
                Some(calling) => {
                    inf.push(calling);
                    AddressResponse::INCLUDED
                }
                None => AddressResponse::NOT_AVAILABLE,
            });
        }
        inf.with(indicators)
    }
}

/// A response with the message's PSTN XML. If the message reports a fallback, the media follow.
fn draft(step: &mut Step<'_>, message: &Message, status: Option<Status>) -> ResponseDraft {
    if step.call.session.bearer() == Bearer::Preferred
        && let Some(bearer) = map::progress::fallen_back(message)
    {
        step.call.session.fall_back(bearer);
    }
    let mut content = Content::new();
    step.write_pstn(&mut content, || map::progress::from_backward(message, step.settings));
    ResponseDraft { status, content }
}
