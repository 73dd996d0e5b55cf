//! Each SIP message of the gateway's decodes and is legal in its state, and each request gets
//! exactly one final response.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

use bytes::Bytes;
use mgcf::config::Limits;
use mgcf::isup::{self, Variant};
use mgcf::sdp::Session;
use mgcf::sip::{Message, Method, Status};
use mgcf::xml::{Cug, Mcid, Pstn};
use mgcf::{Config, Mgcf};

use crate::stage::WITHHELD;

const ISUP: &str = "application/ISUP";

/// SIP's T4: no transaction is forgotten sooner after its final response.
const T4: u64 = 5_000;

/// A request that the gateway has received.
#[derive(Default)]
struct Served {
    opens_dialog: bool,
    provisionals: Vec<Bytes>,
    /// The final response, and when it was first sent.
    outcome: Option<(Bytes, u64)>,
    /// Whether the request came again so late that it may count as a new one.
    may_be_new: bool,
}

/// An INVITE that the gateway has sent.
#[derive(Default)]
struct Sent {
    is_proceeding: bool,
    is_over: bool,
}

#[derive(Default)]
struct Dialog {
    state: DialogState,
    /// The gateway's latest CSeq and session description.
    cseq: u32,
    sdp: Option<(u64, Bytes)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum DialogState {
    #[default]
    Early,
    Confirmed,
    Ended,
}

pub struct Sip {
    untrusted: Vec<IpAddr>,
    /// Past its limit the gateway answers without a transaction, and so without a memory.
    may_overload: bool,
    /// By branch and method.
    served: BTreeMap<(String, &'static str), Served>,
    requests: BTreeMap<(String, &'static str), Bytes>,
    /// By branch.
    invites: BTreeMap<String, Sent>,
    /// By the gateway's tag and the peer's.
    dialogs: BTreeMap<(String, String), Dialog>,
    confirmed: usize,
}

fn transaction(message: &Message) -> (String, &'static str) {
    let branch = message.top_via().and_then(|via| via.branch()).expect("a branch");
    (branch.into(), message.cseq().expect("a CSeq").method.as_str())
}

fn text(message: &Message) -> String {
    String::from_utf8_lossy(message.bytes()).into()
}

impl Sip {
    pub fn new(config: &Config) -> Self {
        let untrusted = config.peers.iter().filter(|peer| !peer.trusted);
        Self {
            untrusted: untrusted.map(|peer| peer.address.ip()).collect(),
            may_overload: config.limits != Limits::default(),
            served: BTreeMap::new(),
            requests: BTreeMap::new(),
            invites: BTreeMap::new(),
            dialogs: BTreeMap::new(),
            confirmed: 0,
        }
    }

    pub fn received(&mut self, now: u64, octets: &Bytes) {
        let message = Message::parse(octets.clone()).expect("the peers' heads are well-formed");
        let key = transaction(&message);
        match (message.status(), key.1) {
            (None, "ACK") => {}
            (None, method) => {
                let served = self.served.entry(key).or_default();
                served.opens_dialog = method == "INVITE" && message.to().unwrap().tag().is_none();
                let is_late = served.outcome.as_ref().is_some_and(|(_, at)| now >= at + T4);
                served.may_be_new |= is_late || (self.may_overload && served.outcome.is_some());
            }
            (Some(status), "INVITE") => {
                let invite = self.invites.entry(key.0).or_default();
                invite.is_proceeding |= status.is_provisional();
                invite.is_over |= status.is_final();
            }
            _ => {}
        }
    }

    pub fn sent(&mut self, now: u64, to: SocketAddr, octets: &Bytes) {
        let message = Message::parse(octets.clone()).expect("our SIP parses");
        if self.untrusted.contains(&to.ip()) {
            let leak = memchr::memmem::find(octets, WITHHELD.as_bytes());
            assert!(
                leak.is_none() && message.part(ISUP).is_none(),
                "a withheld number leaves the trust domain:\n{}",
                text(&message)
            );
        }
        let is_new = match message.status() {
            Some(status) => self.sent_response(now, status, &message),
            None => self.sent_request(&message),
        };
        if is_new {
            self.check_bodies(&message);
        }
    }

    fn dialog(&mut self, message: &Message) -> Option<&mut Dialog> {
        let (from, to) = (message.from()?.tag()?.into(), message.to()?.tag()?.into());
        let key = if message.status().is_some() { (to, from) } else { (from, to) };
        Some(self.dialogs.entry(key).or_default())
    }

    fn advance_dialog(&mut self, message: &Message, state: DialogState) {
        let dialog = self.dialog(message).expect("both tags");
        if dialog.state != DialogState::Ended {
            let earlier = std::mem::replace(&mut dialog.state, state);
            self.confirmed += usize::from(state == DialogState::Confirmed);
            self.confirmed -= usize::from(earlier == DialogState::Confirmed);
        }
    }

    /// False for a repetition.
    fn sent_response(&mut self, now: u64, status: Status, response: &Message) -> bool {
        let key = transaction(response);
        let served = self.served.get_mut(&key).expect("a response has its request");
        match &served.outcome {
            Some((earlier, _)) if earlier == response.bytes() => return false,
            Some(_) => {
                assert!(served.may_be_new, "a response after the final one:\n{}", text(response))
            }
            None if served.provisionals.contains(response.bytes()) => return false,
            None => served.provisionals.push(response.bytes().clone()),
        }
        served.outcome = status.is_final().then(|| (response.bytes().clone(), now));
        let has_tag = response.to().and_then(|to| to.tag()).is_some();
        assert!(has_tag || status == Status::TRYING, "no To tag:\n{}", text(response));
        if status.is_success() && served.opens_dialog {
            assert!(response.contact().is_some(), "no Contact:\n{}", text(response));
            self.advance_dialog(response, DialogState::Confirmed);
        } else if status.is_success()
            && key.1 == "BYE"
            && self.dialog(response).unwrap().state != DialogState::Early
        {
            // A BYE that overtakes its 2xx ends nothing: that 2xx still gets an ACK and a BYE.
            self.advance_dialog(response, DialogState::Ended);
        }
        true
    }

    /// False for a repetition.
    fn sent_request(&mut self, request: &Message) -> bool {
        let (key, cseq) = (transaction(request), request.cseq().unwrap());
        assert_eq!(request.method(), Some(cseq.method));
        assert!(
            request.request_uri().is_some()
                && request.max_forwards().is_some()
                && request.call_id().is_some()
        );
        if let Some(earlier) = self.requests.insert(key.clone(), request.bytes().clone()) {
            // It may go over UDP after TCP has failed (RFC 3261 §18.1.1).
            let over_udp =
                |octets| String::from_utf8_lossy(octets).replacen("SIP/2.0/TCP", "SIP/2.0/UDP", 1);
            let is_same =
                earlier == request.bytes() || over_udp(&earlier) == over_udp(request.bytes());
            assert!(
                is_same || cseq.method == Method::Ack,
                "a branch is used twice:\n{}",
                text(request)
            );
            return false;
        }
        let invite = self.invites.get(&key.0);
        let is_legal = match cseq.method {
            Method::Cancel => invite.is_some_and(|it| it.is_proceeding && !it.is_over),
            // Only the ACK of a failure has the branch of its INVITE.
            Method::Ack if invite.is_some() => invite.is_some_and(|it| it.is_over),
            Method::Ack => {
                self.advance_dialog(request, DialogState::Confirmed);
                true
            }
            method => match self.dialog(request) {
                None => matches!(method, Method::Invite | Method::Options),
                Some(dialog) => {
                    let is_in_order =
                        std::mem::replace(&mut dialog.cseq, cseq.number) < cseq.number;
                    is_in_order
                        && match method {
                            Method::Bye | Method::Invite => dialog.state == DialogState::Confirmed,
                            Method::Prack => true,
                            _ => dialog.state != DialogState::Ended,
                        }
                }
            },
        };
        assert!(is_legal, "illegal in its state:\n{}", text(request));
        if cseq.method == Method::Bye {
            self.advance_dialog(request, DialogState::Ended);
        }
        true
    }

    fn check_bodies(&mut self, message: &Message) {
        for part in message.parts().expect("our body splits") {
            let body = part.body();
            let decodes = match part.content_type().value() {
                Session::MEDIA_TYPE => {
                    self.check_description(message, body);
                    continue;
                }
                Pstn::MEDIA_TYPE => Pstn::parse(body).is_ok(),
                Cug::MEDIA_TYPE => Cug::parse(body).is_ok(),
                Mcid::MEDIA_TYPE => Mcid::parse(body).is_ok(),
                "application/session-info" => body.starts_with(b"SubsequentDigit"),
                _ if part.is(ISUP) => {
                    let is_ansi = part
                        .content_type()
                        .param("version")
                        .is_some_and(|it| it.starts_with("ansi"));
                    let variant = if is_ansi { Variant::Ansi } else { Variant::Itu };
                    isup::Message::decode_without_cic(body.clone(), variant).is_ok()
                }
                _ => false,
            };
            assert!(decodes, "a body does not decode:\n{}", text(message));
        }
    }

    /// A description that has changed has a higher version (RFC 3264 section 8).
    fn check_description(&mut self, message: &Message, body: &Bytes) {
        let version = Session::parse(body).expect("our SDP parses").version;
        if let Some(dialog) = self.dialog(message)
            && let Some((earlier, earlier_body)) = dialog.sdp.replace((version, body.clone()))
        {
            assert!(
                version > earlier || earlier_body == body,
                "a stale SDP version:\n{}",
                text(message)
            );
        }
    }

    pub fn after_step(&self, gateway: &Mgcf) {
        assert!(self.confirmed <= gateway.sip_legs(), "a dialog was dropped without a BYE");
        let has_deadline = gateway.next_deadline().is_some();
        assert!(
            has_deadline || gateway.sip_legs() <= gateway.calls(),
            "a leg without a call has no deadline"
        );
        assert!(has_deadline || gateway.sip_transactions() == 0, "a transaction has no deadline");
    }

    pub fn finish(&self) {
        for (key, served) in &self.served {
            assert!(served.outcome.is_some(), "{key:?} has no final response");
        }
    }
}
