//! Responses as ACM, CPG, ANM and CON, and what the caller hears meanwhile (groups 303 to 306).

use serde::{Deserialize, Serialize};

use super::{FromIsup, Stage};
use crate::call::release::{Outcome, Release};
use crate::call::service::{BackwardDraft, Service, Services};
use crate::call::{Step, Timer};
use crate::event::CallFault;
use crate::isup::{
    self, CalledPartyStatus, Cause, EventIndicator, EventInformation, MessageType,
    OptionalBackwardCallIndicators, TransmissionMediumRequirement, TransmissionMediumUsed,
    UserServiceInformation,
};
use crate::map::{self, bearer::Bearer};
use crate::sdp::{self, Direction};
use crate::sip::{self, HeaderName, Status};
use crate::xml::Pstn;

/// What the exchange has been told of the called side.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Progress {
    pub is_alerted: bool,
    /// Whether an ACM is to go without waiting for the peer.
    pub is_acm_due: bool,
    /// Whether the IAM said "64 kbit/s preferred", and no fallback has been reported.
    may_fall_back: bool,
    early_media: EarlyMedia,
}

/// Whether the called side plays something before it answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum EarlyMedia {
    Unknown,
    /// It has sent SDP in a 183, which is how a peer without P-Early-Media announces (RFC 3960).
    Likely,
    Authorized,
    Forbidden,
}

impl Progress {
    pub(super) fn new(iam: &isup::Message) -> Self {
        Self {
            is_alerted: false,
            is_acm_due: false,
            may_fall_back: iam.find() == Some(TransmissionMediumRequirement::PREFERRED_64K),
            early_media: EarlyMedia::Unknown,
        }
    }

    /// Follows a message's P-Early-Media (RFC 5009 section 8), and lets the caller hear either
    /// the called side or our ringing tone.
    pub(super) fn update_early_media(&mut self, step: &mut Step<'_>, message: &sip::Message) {
        let stated = message.list(HeaderName::P_EARLY_MEDIA).find_map(|value| {
            let is = |direction: &str| value.eq_ignore_ascii_case(direction);
            (is("sendrecv") || is("sendonly"))
                .then_some(EarlyMedia::Authorized)
                .or((is("recvonly") || is("inactive")).then_some(EarlyMedia::Forbidden))
        });
        if let Some(stated) = stated.filter(|_| step.options().early_media) {
            self.early_media = stated;
        }
        let takes_tone =
            step.options().ringing_tone_for_64k || !step.call.session.bearer().is_unrestricted();
        let session = &mut step.call.session;
        let plays = matches!(
            self.early_media,
            EarlyMedia::Authorized | EarlyMedia::Likely
        );
        let rings = self.is_alerted && !(plays && session.is_agreed());
        session.ringing = rings && takes_tone;
        let is_silent = rings || self.early_media == EarlyMedia::Forbidden;
        session.through = if is_silent {
            Direction::Inactive
        } else {
            Direction::RecvOnly
        };
    }

    /// Guesses at early media from a response that does not speak of it.
    fn guess_early_media(&mut self, response: &sip::Message, xml: &Pstn) {
        let has_sdp = || response.part(sdp::Session::MEDIA_TYPE).is_some();
        self.early_media = match (self.early_media, response.status()) {
            _ if map::progress::announces_in_band(xml) => EarlyMedia::Authorized,
            (EarlyMedia::Unknown | EarlyMedia::Likely, Some(Status::RINGING)) => {
                EarlyMedia::Unknown
            }
            (EarlyMedia::Unknown, Some(Status::SESSION_PROGRESS)) if has_sdp() => {
                EarlyMedia::Likely
            }
            (known, _) => known,
        };
    }
}

impl FromIsup {
    /// Sends the ACM that a timer or the `early_acm` option has made due.
    pub(super) fn send_due_acm(&mut self, step: &mut Step<'_>, services: &mut Services) {
        let may_go = self.stage == Stage::Inviting && self.withheld.is_none();
        if self.progress.is_acm_due && may_go && !step.call.address_complete {
            let acm = with_indicators(
                step,
                MessageType::ACM,
                CalledPartyStatus::NO_INDICATION,
                &Pstn::default(),
            );
            send(step, services, None, acm, true);
        }
    }

    pub(super) fn provisional(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        response: &sip::Message,
    ) {
        let xml = step.read_pstn(response);
        let before = self.progress;
        let alerts = response.status() == Some(Status::RINGING);
        self.progress.is_alerted |= alerts;
        self.progress.guess_early_media(response, &xml);
        self.progress.update_early_media(step, response);
        let is_in_band = self.progress.early_media == EarlyMedia::Authorized;

        let status = if alerts {
            CalledPartyStatus::SUBSCRIBER_FREE
        } else {
            CalledPartyStatus::NO_INDICATION
        };
        let mut message = if !step.call.address_complete {
            with_indicators(step, MessageType::ACM, status, &xml)
        } else {
            let cpg = if map::progress::reaches_isdn(&xml) {
                with_indicators(step, MessageType::CPG, status, &xml)
            } else {
                isup::Message::new(MessageType::CPG)
            };
            cpg.with(EventInformation::new(match (alerts, is_in_band) {
                (true, _) => EventIndicator::ALERTING,
                (false, true) => EventIndicator::IN_BAND_INFORMATION,
                (false, false) => EventIndicator::PROGRESS,
            }))
        };
        if is_in_band {
            message.push(OptionalBackwardCallIndicators::IN_BAND_INFORMATION);
        }
        self.add_xml(step, &xml, &mut message);
        let is_news = (alerts && !before.is_alerted)
            || (is_in_band && before.early_media != EarlyMedia::Authorized)
            || !xml.is_empty();
        send(step, services, Some(response), message, is_news);
    }

    pub(super) fn success(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        response: &sip::Message,
    ) -> Outcome {
        if !step.call.session.is_agreed() {
            return Err(Release::for_fault(
                Cause::INCOMPATIBLE_DESTINATION,
                CallFault::UnsupportedMedia,
            ));
        }
        step.stop(Timer::Tiw2);
        step.stop(Timer::NoAnswer);
        step.call.answered = Some(step.now);
        step.call.session.ringing = false;
        step.call.session.through = Direction::SendRecv;

        let mut xml = step.read_pstn(response);
        // A called side that names no bearer has fallen back (TP305006).
        if self.progress.may_fall_back && xml.bearer_capabilities.is_empty() {
            let narrow = || Bearer::after_fallback(&self.iam).capability(step.options().law);
            let usi = self.iam.find::<UserServiceInformation>();
            xml.bearer_capabilities
                .push(usi.map_or_else(narrow, |usi| usi.0));
        }
        let mut message = if step.call.address_complete {
            isup::Message::new(MessageType::ANM)
        } else {
            with_indicators(
                step,
                MessageType::CON,
                CalledPartyStatus::NO_INDICATION,
                &xml,
            )
        };
        self.add_xml(step, &xml, &mut message);
        send(step, services, Some(response), message, true);
        Ok(())
    }

    /// Passes the XML on, and reports a fallback that it shows (TP303032, TP305005).
    fn add_xml(&mut self, step: &mut Step<'_>, xml: &Pstn, message: &mut isup::Message) {
        map::progress::add_to_backward(xml, message);
        let used = xml
            .bearer_capabilities
            .first()
            .and_then(Bearer::from_capability);
        if let Some(bearer) =
            used.filter(|bearer| self.progress.may_fall_back && !bearer.is_unrestricted())
        {
            self.progress.may_fall_back = false;
            step.call.session.fall_back(bearer);
            message.push(TransmissionMediumUsed(bearer.medium()));
        }
    }
}

fn with_indicators(
    step: &Step<'_>,
    kind: MessageType,
    status: CalledPartyStatus,
    xml: &Pstn,
) -> isup::Message {
    let bearer = step.call.session.bearer();
    isup::Message::new(kind).with(map::progress::backward_indicators(
        status,
        xml,
        bearer,
        step.settings,
    ))
}

/// Shows a backward message to the services, and sends it if it has news after that.
fn send(
    step: &mut Step<'_>,
    services: &mut Services,
    response: Option<&sip::Message>,
    message: isup::Message,
    is_news: bool,
) {
    let mut draft = BackwardDraft {
        message,
        is_sent: is_news,
    };
    services.response_to_backward(step, response, &mut draft);
    if draft.is_sent {
        step.stop(Timer::Tiw2);
        step.send_isup(draft.message);
    }
}
