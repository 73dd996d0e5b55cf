//! A call from SIP: the captured caller, moved into the gateway's dialog.
//!
//! INVITE and CANCEL go in as captured, and later requests with the gateway's tag and a fresh CSeq.
//! ACK and PRACK follow the gateway's responses, not those of the capture.

use mgcf::sdp::Session;
use mgcf::sip::{CSeq, Content, HeaderName, Message, Method, RAck, Status, Writer};
use mgcf::{Config, Output, map};

use super::exchange::{Cue, Exchange};
use super::reply::{self, Party};
use super::{Inputs, Neighbours};
use crate::capture::{Captured, SipCall};

/// The headers of a captured request that are not copied as they are.
const REPLACED: [HeaderName; 8] = [
    HeaderName::VIA,
    HeaderName::FROM,
    HeaderName::TO,
    HeaderName::CALL_ID,
    HeaderName::CSEQ,
    HeaderName::ROUTE,
    HeaderName::RACK,
    HeaderName::REQUIRE,
];

/// The neighbours in a call from SIP.
pub struct FromSip<'a> {
    config: &'a Config,
    party: Party,
    exchange: Exchange<'a>,
    /// The response that made the dialog, while that lasts.
    dialog: Option<Message>,
    /// The highest CSeq so far.
    cseq: u32,
    /// Whether the latest INVITE had no offer, and the gateway's is still to be answered.
    owes_answer: bool,
}

impl<'a> FromSip<'a> {
    pub fn new(call: &SipCall, config: &'a Config) -> Self {
        let party = Party { address: call.caller, transport: call.transport };
        let exchange = Exchange::new(config);
        Self { config, party, exchange, dialog: None, cseq: 0, owes_answer: false }
    }

    /// Begins a request in the dialog of `response`.
    fn request(&self, method: Method, cseq: u32, response: &Message) -> Writer {
        let target = response.contact().map_or("sip:mgcf.invalid", |it| it.uri().as_str());
        let mut writer = self.party.request(method, cseq, target);
        for name in [HeaderName::FROM, HeaderName::TO, HeaderName::CALL_ID] {
            writer.header(name, response.header(name));
        }
        writer
    }

    fn next_cseq(&mut self) -> u32 {
        self.cseq = self.cseq.saturating_add(1);
        self.cseq
    }

    fn repeat(&mut self, request: &Message, inputs: &mut Inputs) -> Option<()> {
        let has_sdp = request.part(Session::MEDIA_TYPE).is_some();
        let method = match request.method()? {
            // The offer in a PRACK may be the one that meets the preconditions.
            Method::Prack if has_sdp => Method::Update,
            Method::Ack | Method::Prack | Method::Other => return None,
            method => method,
        };
        if method == Method::Invite {
            self.owes_answer = !has_sdp;
        }
        if method == Method::Cancel || request.to()?.tag().is_none() {
            self.cseq = self.cseq.max(request.cseq()?.number);
            inputs.push_back(self.party.send(request.bytes().clone()));
            return Some(());
        }
        let cseq = self.next_cseq();
        let mut writer = self.request(method, cseq, self.dialog.as_ref()?);
        for (name, value) in request.all_headers().filter(|(name, _)| !REPLACED.contains(name)) {
            writer.header(name, value);
        }
        // A security agreement ends at the first proxy (RFC 3329 section 2.3.1).
        for extension in request.list(HeaderName::REQUIRE).filter(|name| *name != "sec-agree") {
            writer.header(HeaderName::REQUIRE, extension);
        }
        let mut content = Content::new();
        for part in request.parts().unwrap_or_default() {
            content.push_part(part);
        }
        inputs.push_back(self.party.send(writer.finish(&content)));
        self.dialog.take_if(|_| method == Method::Bye);
        Some(())
    }

    /// Acknowledges a response to an INVITE, if it needs that.
    fn acknowledge(&mut self, response: Message, inputs: &mut Inputs) -> Option<()> {
        let status = response.status()?;
        let invite = response.cseq().filter(|cseq| cseq.method == Method::Invite)?.number;
        if status.class() < 3 && response.to()?.tag().is_some() && self.dialog.is_none() {
            self.dialog = Some(response.clone());
        }
        let writer = if status.is_success() {
            self.request(Method::Ack, invite, &response)
        } else if status.is_final() {
            // This ACK is part of the INVITE's transaction (RFC 3261 section 17.1.1.3).
            let mut ack = Writer::request(Method::Ack, "sip:mgcf.invalid");
            for name in [HeaderName::VIA, HeaderName::FROM, HeaderName::TO, HeaderName::CALL_ID] {
                ack.header(name, response.header(name));
            }
            ack.header(HeaderName::CSEQ, CSeq::new(invite, Method::Ack));
            self.dialog.take_if(|dialog| dialog.cseq() == response.cseq());
            ack
        } else {
            let (rack, cseq) = (RAck::new(response.rseq()?, response.cseq()?), self.next_cseq());
            let mut prack = self.request(Method::Prack, cseq, &response);
            prack.header(HeaderName::RACK, rack);
            prack
        };
        let content = if self.owes_answer { reply::answer(&response) } else { Content::new() };
        self.owes_answer &= content.is_empty();
        inputs.push_back(self.party.send(writer.finish(&content)));
        Some(())
    }
}

impl Neighbours for FromSip<'_> {
    type Message = Message;

    fn follow(&mut self, captured: &Captured<Message>, inputs: &mut Inputs) -> Option<()> {
        let message = &captured.message;
        if captured.by_caller {
            return self.repeat(message, inputs);
        }
        let cue = match message.status() {
            Some(Status::TRYING) => return None,
            Some(Status::RINGING) => Cue::Alert,
            Some(status) if status.is_provisional() => Cue::Progress,
            Some(status) if status.is_success() => Cue::Answer,
            None if message.method() != Some(Method::Bye) => return None,
            _ => Cue::HangUp(map::cause::from_message(message, &self.config.settings(None, None))),
        };
        self.exchange.follow(cue, inputs)
    }

    fn react(&mut self, output: &Output, inputs: &mut Inputs) -> Option<()> {
        let message = match output {
            Output::Isup { trunk, message, .. } => {
                return self.exchange.receive(*trunk, message, inputs);
            }
            Output::Sip { message, .. } => Message::parse(message.clone()).ok()?,
            _ => return None,
        };
        let Some(method) = message.method() else { return self.acknowledge(message, inputs) };
        self.dialog.take_if(|_| method == Method::Bye);
        (method != Method::Ack)
            .then(|| inputs.push_back(self.party.respond(&message, Status::OK, Content::new())))
    }

    fn is_reached(&self) -> bool {
        self.exchange.is_reached()
    }
}
