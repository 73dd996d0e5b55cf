//! One end of a dialog, with its transactions (RFC 3261 §12 and §17).

use std::collections::BTreeMap;

use bytes::Bytes;
use mgcf::sip::{Message, Method, NameAddr};

use super::content::Content;
use super::media::Media;
use super::{Act, Move};
use crate::network::{Hop, Towards};
use crate::stage::{Happening, Stage, Weather};

const T1: u64 = 500;
const MOST_REPEATS: u32 = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Early,
    Confirmed,
    Ended,
    /// The peer has restarted.
    Forgotten,
}

/// A message that is sent until it is acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Repeat {
    Request(u32, &'static str),
    Provisional(u32),
    Final(u32),
}

pub enum Role {
    Caller(super::caller::Caller),
    Callee(super::callee::Callee),
}

pub struct Party {
    pub index: usize,
    pub hop: Hop,
    pub phase: Phase,
    pub role: Role,
    pub media: Media,
    pub call_id: String,
    /// The From and To of our requests.
    pub local: String,
    pub remote: String,
    pub target: String,
    pub cseq: u32,
    /// The party of the INVITE that has more digits.
    pub successor: Option<usize>,
    pub unacknowledged: BTreeMap<Repeat, Bytes>,
    /// Our response to each request in the dialog, by its CSeq.
    pub responses: BTreeMap<u32, Bytes>,
    /// Our ACK for each INVITE of ours, by its CSeq.
    pub acks: BTreeMap<u32, Bytes>,
}

pub fn response_head(request: &Message, status: u16, to: &str) -> String {
    let mut head = format!("SIP/2.0 {status} Simulated\r\nTo: {to}\r\n");
    for name in ["Via", "From", "Call-ID", "CSeq"] {
        head.extend([name, ": ", request.header(name).unwrap(), "\r\n"]);
    }
    head
}

impl Party {
    pub fn new(index: usize, hop: Hop, role: Role, call_id: String, local: String) -> Self {
        Self {
            index,
            hop,
            phase: Phase::Early,
            role,
            media: Media::new(index),
            call_id,
            local,
            remote: String::new(),
            target: String::new(),
            cseq: 0,
            successor: None,
            unacknowledged: BTreeMap::new(),
            responses: BTreeMap::new(),
            acks: BTreeMap::new(),
        }
    }

    pub fn remote_tag(&self) -> Option<&str> {
        NameAddr::parse(&self.remote)?.tag()
    }

    pub fn is_live(&self) -> bool {
        matches!(self.phase, Phase::Early | Phase::Confirmed)
    }

    pub fn forget(&mut self) {
        self.phase = Phase::Forgotten;
        self.unacknowledged.clear();
    }

    pub fn plan(&self, stage: &mut Stage, delay: u64, next: Move) {
        stage.after(delay, Happening::Peer(Act::Move(self.index, next)));
    }

    pub fn send(&self, stage: &mut Stage, message: &Bytes) {
        stage.send_sip(Towards::Gateway, self.hop, message);
    }

    pub fn send_until_acknowledged(&mut self, stage: &mut Stage, what: Repeat, message: Bytes) {
        self.send(stage, &message);
        self.unacknowledged.insert(what, message);
        self.plan(stage, T1, Move::Repeat(what, 0));
    }

    pub fn repeat(&mut self, stage: &mut Stage, what: Repeat, count: u32) {
        let Some(message) = self.unacknowledged.get(&what) else {
            return;
        };
        if count < MOST_REPEATS {
            if !(self.hop.transport.is_reliable() && matches!(what, Repeat::Request(..))) {
                self.send(stage, message);
            }
            return self.plan(stage, (2 * T1) << count.min(2), Move::Repeat(what, count + 1));
        }
        // Neither a provisional response nor a fork's matters once the INVITE is over.
        let is_forked = matches!(&self.role, Role::Callee(callee) if callee.forks > 1);
        let is_excused =
            stage.weather == Weather::Stormy || is_forked || matches!(what, Repeat::Provisional(_));
        assert!(is_excused, "{what:?} of {} in {} is not acknowledged", self.local, self.call_id);
        self.unacknowledged.remove(&what);
        self.hang_up(stage);
    }

    /// The head of a request. A CANCEL, and the ACK of a failure, have the branch of their INVITE.
    pub fn request_head(
        &self,
        method: Method,
        cseq: u32,
        branch: Method,
        uri: &str,
        to: &str,
    ) -> String {
        let Self { index, hop, local, call_id, .. } = self;
        let Hop { address, transport } = hop;
        format!(
            "{method} {uri} SIP/2.0\r\n\
             Via: SIP/2.0/{transport} {address};branch=z9hG4bK{branch}{cseq}p{index}\r\n\
             Max-Forwards: 70\r\nFrom: {local}\r\nTo: {to}\r\nCall-ID: {call_id}\r\nCSeq: {cseq} {method}\r\n{}",
            self.contact()
        )
    }

    fn contact(&self) -> String {
        let Hop { address, transport } = self.hop;
        format!(
            "Contact: <sip:{address};transport={transport}>\r\nAllow: INVITE, ACK, BYE, CANCEL, UPDATE, PRACK, INFO\r\n"
        )
    }

    pub fn request(&mut self, stage: &mut Stage, method: Method, content: Content) {
        self.cseq += 1;
        let head = self.request_head(method, self.cseq, method, &self.target, &self.remote);
        let request = content.finish(stage, head);
        self.send_until_acknowledged(stage, Repeat::Request(self.cseq, method.as_str()), request);
    }

    pub fn response(
        &self,
        stage: &mut Stage,
        request: &Message,
        status: u16,
        content: Content,
    ) -> Bytes {
        content.finish(stage, response_head(request, status, &self.local) + &self.contact())
    }

    /// Sends a final response to a request in the dialog, and keeps it for repetitions.
    pub fn respond(&mut self, stage: &mut Stage, request: &Message, status: u16, content: Content) {
        let (response, cseq) =
            (self.response(stage, request, status, content), request.cseq().unwrap());
        self.responses.insert(cseq.number, response.clone());
        match cseq.method {
            Method::Invite => {
                self.send_until_acknowledged(stage, Repeat::Final(cseq.number), response)
            }
            _ => self.send(stage, &response),
        }
    }

    pub fn acknowledge(&mut self, stage: &mut Stage, response: &Message, content: Content) {
        let branch =
            if response.status().unwrap().is_success() { Method::Ack } else { Method::Invite };
        let (cseq, to) = (response.cseq().unwrap().number, response.header("To").unwrap());
        let ack =
            content.finish(stage, self.request_head(Method::Ack, cseq, branch, &self.target, to));
        self.send(stage, &ack);
        self.acks.insert(cseq, ack);
    }
}
