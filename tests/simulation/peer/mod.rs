//! The SIP peers. Each dialog is a [`Party`]; this file finds the one that a message is for.

mod callee;
mod caller;
mod content;
mod media;
mod party;
mod session;

use std::collections::BTreeMap;

use bytes::Bytes;
use mgcf::Config;
use mgcf::sip::{Message, Method};

use self::content::Content;
use self::party::{Party, Phase, Repeat};
use crate::network::{Hop, Towards};
use crate::stage::Stage;

pub enum Act {
    Call,
    /// One peer forgets all its dialogs and transactions.
    Restart,
    Move(usize, Move),
}

pub enum Move {
    Repeat(Repeat, u32),
    /// Respond to the INVITE.
    Respond(u16),
    /// Dial the rest of this number.
    Dial(String),
    /// Give up, if the call is still unanswered.
    Abandon,
    HangUp,
    ResourcesReady,
    Hold(bool),
    ChangeMedia,
    Offer,
    AskForOffer,
    Request(Method, Content),
    CheckMedia,
}

pub struct Peers {
    hops: Vec<Hop>,
    parties: Vec<Party>,
    /// The parties that answer each INVITE, by its branch.
    invites: BTreeMap<String, std::ops::Range<usize>>,
}

/// The number after the last `prefix` in a tag or a branch of ours, which names its party.
fn party_in(text: &str, prefix: char) -> Option<usize> {
    text.rsplit_once(prefix)?.1.parse().ok()
}

impl Peers {
    pub fn new(config: &Config) -> Self {
        let hop =
            |peer: &mgcf::config::Peer| Hop { address: peer.address, transport: peer.transport };
        Self {
            hops: config.peers.iter().map(hop).collect(),
            parties: Vec::new(),
            invites: BTreeMap::new(),
        }
    }

    pub fn act(&mut self, stage: &mut Stage, act: Act) {
        let next = self.parties.len();
        match act {
            Act::Call => {
                let hop = stage.chance.pick(&self.hops);
                self.parties.push(Party::call(stage, next, hop));
            }
            Act::Restart => {
                stage.tally.count("peer restarts");
                let address = stage.chance.pick(&self.hops).address;
                let parties = self.parties.iter_mut();
                parties.filter(|party| party.hop.address == address).for_each(Party::forget);
            }
            Act::Move(index, Move::Dial(number)) => {
                let further = self.parties[index].dial(stage, next, &number);
                self.parties.extend(further);
            }
            Act::Move(index, next) => self.parties[index].make(stage, next),
        }
    }

    pub fn receive(&mut self, stage: &mut Stage, hop: Hop, octets: Bytes) {
        let message = Message::parse(octets).unwrap();
        let branch = message.top_via().unwrap().branch().unwrap();
        let Some(method) = message.method() else {
            let index = party_in(branch, 'p').unwrap();
            return self.parties[index].take_response(stage, &message);
        };
        let answering = self.invites.get(branch).cloned();
        match (method, answering, message.to().unwrap().tag()) {
            (Method::Cancel, Some(parties), _) => {
                answer_statelessly(stage, hop, &message, 200);
                self.parties[parties].iter_mut().for_each(|party| party.take_cancel(stage));
            }
            (Method::Invite, Some(parties), _) => {
                self.parties[parties].iter().for_each(|party| party.repeat_response(stage));
            }
            (Method::Invite, None, None) => self.take_invite(stage, hop, &message),
            (Method::Options, _, None) => {
                stage.tally.count("probes");
                let status = stage.chance.pick(&[200, 200, 405, 503]);
                answer_statelessly(stage, hop, &message, status);
            }
            _ => match self.find_dialog(&message) {
                Some(index) => self.parties[index].take_request(stage, &message),
                None if method == Method::Ack => {}
                None => answer_statelessly(stage, hop, &message, 481),
            },
        }
    }

    fn take_invite(&mut self, stage: &mut Stage, hop: Hop, invite: &Message) {
        let first = self.parties.len();
        let forks = if stage.upset(15) { stage.chance.pick(&[2, 2, 4]) } else { 1 };
        for index in first..first + forks {
            if index > first {
                stage.tally.count("forks");
            }
            self.parties.push(Party::answer(stage, index, hop, invite, index - first, forks));
        }
        let branch = invite.top_via().unwrap().branch().unwrap();
        self.invites.insert(branch.into(), first..first + forks);
    }

    /// The further INVITEs of one call share a tag, so only the gateway's tells them apart.
    fn find_dialog(&self, request: &Message) -> Option<usize> {
        let mut index = party_in(request.to()?.tag()?, 'p')?;
        while self.parties[index].remote_tag() != request.from()?.tag() {
            index = self.parties[index].successor?;
        }
        Some(index).filter(|index| self.parties[*index].phase != Phase::Forgotten)
    }
}

fn answer_statelessly(stage: &mut Stage, hop: Hop, request: &Message, status: u16) {
    let head = party::response_head(request, status, request.header("To").unwrap());
    let response = Content::default().finish(stage, head);
    stage.send_sip(Towards::Gateway, hop, &response);
}
