//! What every phase and every service of a call can see and do.

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::session::{HoldReason, Session};
use super::{Action, Timer};
use crate::config::{Options, Settings};
use crate::event::{CallFault, Origin};
use crate::isup::{
    self, EventIndicator, EventInformation, GenericNotificationIndicator, MessageType, Notification,
};
use crate::map;
use crate::map::identity::Caller;
use crate::map::priority::Priority;
use crate::model::leg::SipAction;
use crate::model::number::Number;
use crate::sip::{self, Content, Method};
use crate::support::time::{Running, Time};
use crate::xml::{self, Pstn};

/// What a call holds in every phase.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Shared {
    pub origin: Origin,
    /// The host's random number for this call.
    pub token: u64,
    pub started: Time,
    pub answered: Option<Time>,
    #[serde(with = "crate::model::number::unmasked")]
    pub called: Option<Number>,
    #[serde(with = "crate::model::number::unmasked")]
    pub calling: Option<Number>,
    pub calling_withheld: bool,
    pub priority: Priority,
    /// Whether there is a SIP leg to end.
    pub has_leg: bool,
    /// Whether there is a circuit to give back.
    pub has_circuit: bool,
    /// Whether an ACM, a CON or an ANM has passed, so that a CPG may.
    pub address_complete: bool,
    /// Whether the peer has sent PSTN XML, or has said that it accepts it.
    pub peer_reads_xml: bool,
    /// Whether ISUP messages travel in SIP bodies, so that the far end runs the services.
    pub carries_isup: bool,
    /// Whether the exchange was last told that the SIP side holds the call.
    pub is_remote_hold_told: bool,
    pub session: Session,
    pub timers: Running<Timer>,
}

impl Shared {
    pub(super) fn new(origin: Origin, now: Time, token: u64) -> Self {
        Self {
            origin,
            token,
            started: now,
            answered: None,
            called: None,
            calling: None,
            calling_withheld: false,
            priority: Priority::Ordinary,
            has_leg: origin == Origin::Sip,
            has_circuit: origin == Origin::Isup,
            address_complete: false,
            peer_reads_xml: false,
            carries_isup: false,
            is_remote_hold_told: false,
            session: Session::new(token),
            timers: Running::default(),
        }
    }
}

/// One transition of a call: its shared state, its settings, and the list of what is to be done.
pub(super) struct Step<'a> {
    pub now: Time,
    pub settings: &'a Settings<'a>,
    pub call: &'a mut Shared,
    pub actions: &'a mut Vec<Action>,
}

impl<'a> Step<'a> {
    pub(super) fn options(&self) -> &'a Options {
        &self.settings.options
    }

    pub(super) fn is_answered(&self) -> bool {
        self.call.answered.is_some()
    }

    pub(super) fn start(&mut self, timer: Timer) {
        let duration = timer.duration(&self.settings.config.timers);
        self.call.timers.start(timer, self.now + duration);
    }

    pub(super) fn stop(&mut self, timer: Timer) {
        self.call.timers.stop(timer);
    }

    pub(super) fn report(&mut self, fault: CallFault) {
        self.actions.push(Action::Fault(fault));
    }

    pub(super) fn send_sip(&mut self, action: SipAction) {
        self.actions.push(Action::Sip(action));
    }

    pub(super) fn send_isup(&mut self, mut message: isup::Message) {
        map::variant::add_instructions(&mut message, self.settings);
        self.pass_isup(message);
    }

    /// Sends a message that another exchange has built.
    pub(super) fn pass_isup(&mut self, message: isup::Message) {
        self.call.address_complete |=
            matches!(message.message_type(), MessageType::ACM | MessageType::CON);
        let translated = map::variant::to_trunk(message, self.settings);
        self.actions.extend(translated.map(Action::Isup));
    }

    /// Notes that the SIP side holds or retrieves. Tells whether that is news to the exchange.
    pub(super) fn note_remote_hold(&mut self, is_held: bool) -> bool {
        std::mem::replace(&mut self.call.is_remote_hold_told, is_held) != is_held
    }

    /// Sends a request in the dialog, as soon as that allows it.
    pub(super) fn send_request(&mut self, method: Method, content: Content) {
        self.send_sip(SipAction::Request { method, from: None, content });
    }

    /// Sends a CPG that only notifies the user on the circuit.
    pub(super) fn notify(&mut self, notification: Notification) {
        self.send_isup(
            isup::Message::new(MessageType::CPG)
                .with(EventInformation::new(EventIndicator::PROGRESS))
                .with(GenericNotificationIndicator::new(notification)),
        );
    }

    /// Holds the SIP side for the ISUP side, which cannot ask for that before the ACM.
    pub(super) fn hold(&mut self, reason: HoldReason) {
        if self.call.address_complete && self.call.session.set_isup_hold(reason, true) {
            self.request_offer();
        }
    }

    /// Resumes the SIP side, unless it is also held for another reason.
    pub(super) fn resume(&mut self, reason: HoldReason) {
        if self.call.session.set_isup_hold(reason, false) {
            self.request_offer();
        }
    }

    /// Asks for the call's route, which the host may take a while to give.
    pub(super) fn route(&mut self, called: Number) {
        self.actions.push(Action::Route(called));
        self.start(Timer::HostReply);
    }

    pub(super) fn note_caller(&mut self, caller: &Caller) {
        self.call.calling.clone_from(&caller.asserted);
        self.call.calling_withheld = caller.is_withheld();
    }

    /// Asks the SIP leg for a turn to offer, unless a request is already open.
    pub(super) fn request_offer(&mut self) {
        if self.call.session.want_offer() {
            self.send_sip(SipAction::RequestOffer);
        }
    }

    /// Brings the media gateway in line with the session.
    pub(super) fn update_media(&mut self) {
        self.call.session.update(|command| self.actions.push(Action::Media(command)));
    }

    /// Reads the body of this `media_type`, if there is one. A malformed one is reported.
    pub(super) fn read_xml<T>(
        &mut self,
        message: &sip::Message,
        media_type: &str,
        parse: fn(&[u8]) -> Result<T, xml::Error>,
    ) -> Option<T> {
        let document = parse(&message.part(media_type)?);
        document.inspect_err(|_| self.report(CallFault::BadXml)).ok()
    }

    /// A message's PSTN XML; empty if it has none, or if the option is off. A response's ISUP stands
    /// in for it, so that the media follow an announcement or a fallback that it tells of.
    pub(super) fn read_pstn(&mut self, message: &sip::Message) -> Pstn {
        if self.call.carries_isup && message.status().is_some() {
            use MessageType as M;
            let fits = |kind| matches!(kind, M::ACM | M::CPG | M::ANM | M::CON);
            if let Some(Ok(backward)) =
                map::encapsulation::from_message(message, fits, self.settings)
            {
                return map::progress::from_backward(&backward, self.settings);
            }
        }
        if !self.options().pstn_xml {
            return Pstn::default();
        }
        let xml = self.read_xml(message, Pstn::MEDIA_TYPE, Pstn::parse);
        self.call.peer_reads_xml |= xml.is_some();
        xml.unwrap_or_default()
    }

    /// Adds PSTN XML to `content`, if the peer is to get it and there is something to say.
    pub(super) fn write_pstn(&self, content: &mut Content, xml: impl FnOnce() -> Pstn) {
        let options = self.options();
        if options.pstn_xml && (options.send_xml || self.call.peer_reads_xml) {
            let xml = xml();
            if !xml.is_empty() {
                let body = Bytes::from(xml.to_bytes());
                content.part(Pstn::MEDIA_TYPE, Some("signal;handling=optional"), body);
            }
        }
    }
}
