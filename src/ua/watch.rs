//! What we send to a peer between calls: OPTIONS as a probe (RFC 3261 §11), and keep-alives.

use std::time::Duration;

use bytes::Bytes;

use super::UaOutput;
use super::capabilities::ACCEPT_IN_INVITE;
use super::client::{Draft, MAX_FORWARDS, Outcome, Owner};
use super::context::Context;
use super::hop::Hop;
use crate::config::{Config, Peer};
use crate::event::PeerState;
use crate::id::PeerId;
use crate::sip::{CSeq, Content, HeaderName, Method, Status, UriBuf};
use crate::time::{Schedule, Time};

/// A stream skips it before a start line (RFC 3261 §7.5), and RFC 5626 makes it the ping.
const KEEP_ALIVE: &[u8] = b"\r\n\r\n";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    Probe,
    KeepAlive,
}

impl Duty {
    fn interval(self, peer: &Peer) -> Option<Duration> {
        let seconds = match self {
            Self::Probe => peer.probe_interval,
            Self::KeepAlive => peer.keep_alive_interval,
        };
        (seconds > 0).then(|| Duration::from_secs(seconds.into()))
    }
}

/// When each peer is next due for each duty. A probe that is pending has no entry.
#[derive(Default)]
pub(super) struct Watch(Schedule<(PeerId, Duty)>);

impl Watch {
    /// Every configured duty, due at once.
    pub(super) fn new(config: &Config) -> Self {
        let mut schedule = Schedule::default();
        for (peer, index) in config.peers.iter().zip(0..=u16::MAX) {
            for duty in [Duty::Probe, Duty::KeepAlive] {
                let due = duty.interval(peer).map(|_| Time::ZERO);
                schedule.update((PeerId::new(index), duty), None, due);
            }
        }
        Self(schedule)
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.0.first().map(|(at, _)| at)
    }

    /// Does the earliest duty.
    pub(super) fn expire(&mut self, cx: &mut Context<'_>) {
        let Some((due, (id, duty))) = self.0.first() else {
            return;
        };
        self.0.update((id, duty), Some(due), None);
        let Some(peer) = cx.config.peers.get(id.index()) else {
            return;
        };
        match duty {
            Duty::Probe => probe(cx, id, peer),
            Duty::KeepAlive => {
                cx.send(Hop::of(peer), Bytes::from_static(KEEP_ALIVE));
                self.plan(cx, id, duty);
            }
        }
    }

    /// Takes the outcome of a probe. Even a refusal shows that the peer lives, unless it is a 503.
    pub(super) fn on_outcome(&mut self, cx: &mut Context<'_>, peer: PeerId, outcome: &Outcome) {
        let state = match outcome {
            Outcome::Response(Status::SERVICE_UNAVAILABLE, _) | Outcome::Response(_, None) => {
                PeerState::Down
            }
            Outcome::Response(status, _) if status.is_final() => PeerState::Up,
            _ => return,
        };
        cx.stack.outputs.push_back(UaOutput::Probed { peer, state });
        self.plan(cx, peer, Duty::Probe);
    }

    fn plan(&mut self, cx: &Context<'_>, id: PeerId, duty: Duty) {
        let peer = cx.config.peers.get(id.index());
        let interval = peer.and_then(|peer| duty.interval(peer));
        self.0.update((id, duty), None, interval.map(|it| cx.now + it));
    }
}

fn probe(cx: &mut Context<'_>, id: PeerId, peer: &Peer) {
    let host = peer.domain.clone().unwrap_or_else(|| peer.address.to_string());
    let Some(uri) = UriBuf::parse(&["sip:", &host].concat()) else {
        return;
    };
    let (tag, call_id) = (cx.stack.token(), (cx.stack.token(), cx.stack.token()));
    let cseq = CSeq::new(1, Method::Options);
    let mut draft = Draft::new(cx, Hop::of(peer), uri.as_str(), cseq, MAX_FORWARDS);
    draft
        .writer
        .header(HeaderName::FROM, ("<sip:", &cx.config.host, ">;tag=", tag))
        .header(HeaderName::TO, ("<", uri.as_str(), ">"))
        .header(HeaderName::CALL_ID, call_id)
        .header(HeaderName::ACCEPT, ACCEPT_IN_INVITE);
    draft.send(cx, &Content::new(), Some(Owner::Probe(id)));
}
