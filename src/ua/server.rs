//! Server transactions (RFC 3261 §17.2, RFC 6026). They also repeat a 2xx until its ACK.

use std::net::IpAddr;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::LegId;
use super::context::Context;
use super::hop::Hop;
use super::index::{HashKey, Index};
use super::request::Head;
use super::saved::{Numbered, check_serial};
use super::timing::{Timing, timeout};
use super::token::Token;
use crate::sip::{Message, Method, Status, Via};
use crate::support::table::{Extent, Soundness, Table};
use crate::support::time::{Schedule, Time};

/// Calls in progress may take the table this far past its limit. Beyond that, a transaction is
/// forgotten as soon as it is answered, so that a flood inside a dialog holds no memory.
const HEADROOM: usize = 65_536;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ServerId(u64);

/// What a request shares with its retransmissions, its CANCEL and the ACK of its failure (§17.2.3).
#[derive(PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Key {
    #[serde(skip)]
    hash: u64,
    method: Method,
    cseq: u32,
    source: IpAddr,
    /// The port in Via.
    port: Option<u16>,
    /// Call-ID and From tag, then what tells one path from another.
    text: String,
    path_start: usize,
}

impl Key {
    pub(super) fn new(
        secret: HashKey,
        message: &Message,
        head: Head<'_>,
        source: Hop,
        method: Method,
    ) -> Self {
        let (first, second) = match head.via.branch() {
            Some(branch) if branch.starts_with(Via::MAGIC_COOKIE) => {
                (branch, head.via.sent_by().host)
            }
            _ => (head.via.as_str(), message.request_uri_text().unwrap_or_default()),
        };
        let text = [head.call_id, head.from_tag, first, second].join("\n");
        let (cseq, source, port) = (head.cseq.number, source.ip(), head.via.sent_by().port);
        let path_start = head.call_id.len() + 1 + head.from_tag.len();
        let mut key = Self { hash: 0, method, cseq, source, port, text, path_start };
        key.rehash(secret);
        key
    }

    fn rehash(&mut self, secret: HashKey) {
        let Self { text, cseq, method, source, port, .. } = &*self;
        self.hash = secret.hash((text, cseq, *method as u8, source, port.unwrap_or_default()));
    }

    /// The To tag of a stateless response: the same for each retransmission (§8.2.7).
    pub(super) fn stateless_tag(&self) -> Token {
        Token(self.hash)
    }

    /// What the copies of a forked request share (§8.2.2.2).
    fn origin(&self) -> (Option<&str>, u32, Method) {
        (self.text.get(..self.path_start), self.cseq, self.method)
    }
}

#[derive(Serialize, Deserialize)]
enum State {
    /// No final response yet; this is the latest provisional one.
    Proceeding(Option<Bytes>),
    /// A final response other than a 2xx to INVITE: timers G and H, or J.
    Completed(Bytes),
    /// The failure of an INVITE was acknowledged: timer I.
    Confirmed,
    /// A 2xx to INVITE, kept until it is acknowledged: timer L.
    Accepted { unacknowledged: Option<Bytes>, end: Time },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Transaction {
    key: Key,
    /// The hash of [`Key::origin`], for the first copy of a request outside a dialog.
    origin: Option<u64>,
    hop: Hop,
    tag: Option<Token>,
    leg: Option<LegId>,
    state: State,
    timing: Timing,
}

/// Every server transaction.
#[derive(Default)]
pub(super) struct Servers {
    serial: u64,
    table: Table<ServerId, Box<Transaction>>,
    by_key: Index,
    by_origin: Index,
    schedule: Schedule<ServerId>,
}

impl Servers {
    pub(super) fn len(&self) -> usize {
        self.table.len()
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.schedule.first().map(|(at, _)| at)
    }

    pub(super) fn find(&self, key: &Key) -> Option<ServerId> {
        let mut candidates = self.by_key.get(key.hash).map(ServerId);
        candidates.find(|id| self.table.get(id).is_some_and(|found| found.key == *key))
    }

    /// The transaction of the same request outside a dialog, whichever path that took.
    pub(super) fn find_origin(&self, secret: HashKey, key: &Key) -> Option<ServerId> {
        let mut candidates = self.by_origin.get(secret.hash(key.origin())).map(ServerId);
        candidates
            .find(|id| self.table.get(id).is_some_and(|found| found.key.origin() == key.origin()))
    }

    /// Starts a transaction. With a `secret`, [`Self::find_origin`] finds it too.
    pub(super) fn start(
        &mut self,
        key: Key,
        secret: Option<HashKey>,
        hop: Hop,
        tag: Option<Token>,
    ) -> ServerId {
        self.serial += 1;
        let id = ServerId(self.serial);
        let origin = secret.map(|secret| secret.hash(key.origin()));
        self.by_key.insert(key.hash, id.0);
        if let Some(origin) = origin {
            self.by_origin.insert(origin, id.0);
        }
        let (state, timing) = (State::Proceeding(None), Timing::default());
        let transaction = Transaction { key, origin, hop, tag, leg: None, state, timing };
        self.table.insert(id, Box::new(transaction));
        id
    }

    /// Names the leg that hears of an INVITE's CANCEL, and of a missing ACK.
    pub(super) fn assign(&mut self, id: ServerId, leg: LegId) {
        if let Some(transaction) = self.table.get_mut(&id) {
            transaction.leg = Some(leg);
        }
    }

    pub(super) fn leg(&self, id: ServerId) -> Option<LegId> {
        self.table.get(&id)?.leg
    }

    /// The tag that its responses add to To.
    pub(super) fn tag(&self, id: ServerId) -> Option<Token> {
        self.table.get(&id)?.tag
    }

    fn enter(&mut self, id: ServerId, state: State, timing: Timing) {
        if let Some(transaction) = self.table.get_mut(&id) {
            self.schedule.update(id, transaction.timing.deadline(), timing.deadline());
            (transaction.state, transaction.timing) = (state, timing);
        }
    }

    fn remove(&mut self, id: ServerId) -> Option<Box<Transaction>> {
        let transaction = self.table.remove(&id)?;
        self.schedule.update(id, transaction.timing.deadline(), None);
        self.by_key.remove(transaction.key.hash, id.0);
        if let Some(origin) = transaction.origin {
            self.by_origin.remove(origin, id.0);
        }
        Some(transaction)
    }
}

impl Servers {
    pub(super) fn save(&mut self, extent: Extent) -> Numbered<'_, ServerId, Transaction> {
        Numbered::save(self.serial, &mut self.table, extent)
    }

    pub(super) fn load(&mut self, saved: Numbered<'_, ServerId, Transaction>) {
        saved.load(&mut self.serial, &mut self.table);
    }

    /// Rebuilds the schedule, and the indexes under a new secret.
    pub(super) fn resume(&mut self, secret: HashKey) {
        for (id, transaction) in self.table.rebuild() {
            self.schedule.update(id, None, transaction.timing.deadline());
            transaction.key.rehash(secret);
            self.by_key.insert(transaction.key.hash, id.0);
            if let Some(origin) = &mut transaction.origin {
                *origin = secret.hash(transaction.key.origin());
                self.by_origin.insert(*origin, id.0);
            }
        }
    }

    pub(super) fn check(&self) -> Soundness {
        check_serial(self.serial, self.table.keys().next_back().map(|id| id.0))
    }
}

fn is_flooded(cx: &Context<'_>) -> bool {
    cx.stack.transactions() > cx.config.limits.transactions.saturating_add(HEADROOM)
}

/// Notes a response that is being sent.
pub(super) fn responded(cx: &mut Context<'_>, id: ServerId, status: Status, response: &Bytes) {
    let is_flooded = is_flooded(cx);
    let (servers, timers) = (&mut cx.stack.servers, &cx.config.timers);
    let Some(transaction) = servers.table.get(&id) else {
        return;
    };
    let is_invite = transaction.key.method == Method::Invite;
    let is_reliable = transaction.hop.transport.is_reliable();
    let (response, end) = (response.clone(), cx.now + timeout(timers));
    if status.is_provisional() {
        servers.enter(id, State::Proceeding(Some(response)), Timing::default());
    } else if is_invite && status.is_success() {
        // A later hop may be unreliable, so a 2xx is repeated over any transport (§13.3.1.4).
        let state = State::Accepted { unacknowledged: Some(response), end };
        servers.enter(id, state, Timing::repeating(cx.now, timers));
    } else if is_flooded || (is_reliable && !is_invite) {
        servers.remove(id);
    } else if is_invite && !is_reliable {
        servers.enter(id, State::Completed(response), Timing::repeating(cx.now, timers));
    } else {
        servers.enter(id, State::Completed(response), Timing::until(end));
    }
}

/// Answers a retransmitted request.
pub(super) fn repeat(cx: &mut Context<'_>, id: ServerId, reply_to: Hop) {
    let Some(transaction) = cx.stack.servers.table.get(&id) else {
        return;
    };
    if let State::Proceeding(Some(response)) | State::Completed(response) = &transaction.state {
        let response = response.clone();
        cx.send(reply_to, response);
    }
}

/// Takes the ACK of a failure. False if the INVITE did not fail, so that the ACK is a dialog's.
pub(super) fn absorb_ack(cx: &mut Context<'_>, id: ServerId) -> bool {
    let servers = &mut cx.stack.servers;
    let Some(transaction) = servers.table.get(&id) else {
        return false;
    };
    match transaction.state {
        State::Completed(_) if transaction.hop.transport.is_reliable() => {
            servers.remove(id);
        }
        State::Completed(_) => {
            servers.enter(id, State::Confirmed, Timing::until(cx.now + cx.config.timers.sip_t4));
        }
        State::Confirmed => {}
        State::Proceeding(_) | State::Accepted { .. } => return false,
    }
    true
}

/// Stops repeating a 2xx.
pub(super) fn acknowledged(cx: &mut Context<'_>, id: ServerId) {
    let is_flooded = is_flooded(cx);
    let servers = &mut cx.stack.servers;
    if is_flooded {
        servers.remove(id);
    } else if let Some(&State::Accepted { end, .. }) = servers.table.get(&id).map(|t| &t.state) {
        servers.enter(id, State::Accepted { unacknowledged: None, end }, Timing::until(end));
    }
}

/// Fires the earliest timer. If a 2xx was never acknowledged, says whose it was.
pub(super) fn expire(cx: &mut Context<'_>) -> Option<(LegId, ServerId)> {
    let servers = &mut cx.stack.servers;
    let (due, id) = servers.schedule.first()?;
    let transaction = servers.table.get_mut(&id)?;
    if transaction.timing.ends_next() {
        let transaction = servers.remove(id)?;
        let is_missed =
            matches!(transaction.state, State::Accepted { unacknowledged: Some(_), .. });
        return transaction.leg.filter(|_| is_missed).map(|leg| (leg, id));
    }
    transaction.timing.back_off(cx.now, cx.config.timers.sip_t2);
    servers.schedule.update(id, Some(due), transaction.timing.deadline());
    if let State::Completed(response) | State::Accepted { unacknowledged: Some(response), .. } =
        &transaction.state
    {
        let (hop, response) = (transaction.hop, response.clone());
        cx.send(hop, response);
    }
    None
}
