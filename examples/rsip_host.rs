//! A host with its own SIP stack and circuit management drives one [`Call`] with rsip messages.
//!
//! `cargo run --example rsip_host --features rsip`
//!
//! The host keeps the transactions, the dialog and the circuit. The call tells it what to send.

use std::collections::VecDeque;
use std::error::Error;

use mgcf::call::{Action, Call, Input, IsupEvent, SipAction, SipEvent};
use mgcf::config::Settings;
use mgcf::event::CallRecord;
use mgcf::isup::{self, Cause, Cic, Variant};
use mgcf::media::MediaCommand;
use mgcf::sip::{self, Content, Status};
use mgcf::{Config, PeerId, Time, TrunkId};
use rsip::prelude::{HeadersExt, UntypedHeader};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const CALLEE: &str = "sip:+4930123456@mgcf.example;user=phone";
const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n\
                     m=audio 6000 RTP/AVP 8\r\n";
/// Our half of the dialog's name. A real host draws it at random, like the call's token.
const TAG: &str = "b7";
const CIRCUIT: Cic = Cic::new(1);

struct Host<'a> {
    config: &'a Config,
    /// The trunk, once the call is routed.
    trunk: Option<TrunkId>,
    /// The caller's INVITE, until it has its final response.
    pending: Option<rsip::Request>,
    /// The name of each message that has gone out.
    sent: Vec<String>,
    record: Option<Box<CallRecord>>,
}

impl<'a> Host<'a> {
    fn settings(&self) -> Settings<'a> {
        self.config.settings(self.trunk, Some(PeerId::FIRST))
    }

    fn accept(&mut self, now: Time, invite: rsip::Request) -> Result<Call> {
        let (message, mut actions) = (sip::Message::try_from(&invite)?, Vec::new());
        self.pending = Some(invite);
        let mut call = Call::from_sip(now, &self.settings(), 7, message, &mut actions);
        self.carry_out(now, &mut call, actions)?;
        Ok(call)
    }

    /// A real host also gives `Input::Timeout` when `call.next_deadline()` comes.
    fn tell(&mut self, now: Time, call: &mut Call, input: Input) -> Result {
        let mut actions = Vec::new();
        call.handle(now, &self.settings(), input, &mut actions);
        self.carry_out(now, call, actions)
    }

    /// Does the actions in order. Those that a reply brings go to the end of the queue.
    fn carry_out(&mut self, now: Time, call: &mut Call, actions: Vec<Action>) -> Result {
        let mut queue = VecDeque::from(actions);
        while let Some(action) = queue.pop_front() {
            if let Some(reply) = self.act(action)? {
                let mut more = Vec::new();
                call.handle(now, &self.settings(), reply, &mut more);
                queue.extend(more);
            }
        }
        Ok(())
    }

    fn act(&mut self, action: Action) -> Result<Option<Input>> {
        match action {
            Action::Route(_) => {
                self.trunk = Some(TrunkId::FIRST);
                return Ok(Some(Input::Routed));
            }
            Action::Media(MediaCommand::Reserve { .. }) => {
                return Ok(Some(Input::MediaReserved("192.0.2.2:20000".parse()?)));
            }
            Action::Media(command) => println!("media gateway: {command:?}"),
            Action::Isup(message) => {
                let name = message.message_type().to_string();
                let octets = message.with_cic(CIRCUIT).encode(Variant::Itu)?;
                println!("to the exchange: {name}, {} octets", octets.len());
                self.sent.push(name);
            }
            Action::Sip(SipAction::Respond { status, sdp, mut content, .. }) => {
                // Without 100rel, the answer goes into the 200 whether or not a 18x had it too.
                if !sdp.is_empty() {
                    content.part("application/sdp", None, sdp);
                }
                self.respond(status, &content)?;
            }
            // Were the caller still in the dialog, this would be the moment for our BYE.
            Action::Sip(SipAction::End { status, content, .. }) => {
                self.respond(status, &content)?
            }
            Action::Ended(record) => self.record = Some(record),
            other => return Err(format!("this host cannot do {other:?}").into()),
        }
        Ok(None)
    }

    /// Answers the INVITE, if it still waits. The writer makes one body of the content's parts.
    fn respond(&mut self, status: Status, content: &Content) -> Result {
        let Some(invite) = &self.pending else { return Ok(()) };
        let written = sip::Message::parse(sip::Writer::response(status).finish(content))?;
        let mut response = rsip::Response::try_from(rsip::SipMessage::try_from(&written)?)?;
        response.headers.extend(vec![
            invite.via_header()?.clone().into(),
            invite.from_header()?.clone().into(),
            rsip::headers::To::new(format!("{};tag={TAG}", invite.to_header()?.value())).into(),
            invite.call_id_header()?.clone().into(),
            invite.cseq_header()?.clone().into(),
            rsip::headers::Contact::new("<sip:192.0.2.2>").into(),
        ]);
        println!("to the caller: {}, body of {} octets", response.status_code, response.body.len());
        self.sent.push(response.status_code.code().to_string());
        self.pending.take_if(|_| status.is_final());
        Ok(())
    }
}

/// A request as the host's stack has read it.
fn from_caller(method: &str, cseq: u32, tag: &str, body: &str) -> Result<rsip::Request> {
    println!("from the caller: {method}");
    let text = format!(
        "{method} {CALLEE} SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK{cseq}\r\n\
         From: <tel:+4940555123>;tag=a1\r\nTo: <{CALLEE}>{tag}\r\nCall-ID: 1\r\n\
         CSeq: {cseq} {method}\r\nMax-Forwards: 70\r\nContact: <sip:192.0.2.1>\r\n\
         P-Asserted-Identity: <tel:+4940555123>\r\nContent-Type: application/sdp\r\n\r\n{body}"
    );
    Ok(text.try_into()?)
}

fn from_exchange(octets: &'static [u8]) -> Result<Input> {
    let message = isup::Message::decode(octets.into(), Variant::Itu)?;
    println!("from the exchange: {}", message.message_type());
    Ok(Input::Isup(IsupEvent::Message(message)))
}

fn main() -> Result {
    let config = &Config::default();
    config.check()?;
    let mut host = Host { config, trunk: None, pending: None, sent: Vec::new(), record: None };
    let at = Time::from_millis;

    let call = &mut host.accept(at(0), from_caller("INVITE", 1, "", OFFER)?)?;
    host.tell(at(100), call, from_exchange(&[1, 0, 0x06, 0x16, 0x14, 0])?)?; // ACM: it rings
    host.tell(at(2000), call, from_exchange(&[1, 0, 0x09, 0])?)?; // ANM

    // The ACK, the 200 to the BYE and the RLC are the host's own business.
    let bye = from_caller("BYE", 2, &format!(";tag={TAG}"), "")?;
    host.tell(at(9000), call, Input::Sip(SipEvent::Ended((&bye).try_into()?)))?;

    let record = host.record.ok_or("the call has not ended")?;
    println!("{record}");
    assert_eq!(host.sent, ["IAM", "180", "200", "REL"]);
    assert_eq!(record.cause, Cause::NORMAL_CALL_CLEARING);
    Ok(())
}
