//! Which peers take calls now.

use std::time::Duration;

use crate::config::Config;
use crate::event::PeerState;
use crate::id::PeerId;
use crate::sip::{self, HeaderName};
use crate::time::Time;

#[derive(Clone, Copy)]
struct Health {
    /// What the latest probe found.
    state: PeerState,
    /// The end of its latest Retry-After.
    rests_until: Time,
}

pub(super) struct Peers(Vec<Health>);

impl Peers {
    pub(super) fn new(config: &Config) -> Self {
        let health = Health { state: PeerState::Up, rests_until: Time::ZERO };
        Self(vec![health; config.peers.len()])
    }

    pub(super) fn takes_calls(&self, peer: PeerId, now: Time) -> bool {
        self.0
            .get(peer.index())
            .is_some_and(|health| health.state == PeerState::Up && health.rests_until <= now)
    }

    /// Notes what a probe found. Tells whether that is news.
    pub(super) fn note_probe(&mut self, peer: PeerId, state: PeerState) -> bool {
        self.0
            .get_mut(peer.index())
            .is_some_and(|health| std::mem::replace(&mut health.state, state) != state)
    }

    /// Gives the peer no new call until then.
    pub(super) fn rest(&mut self, peer: PeerId, until: Time) {
        if let Some(health) = self.0.get_mut(peer.index()) {
            health.rests_until = until;
        }
    }
}

/// The wait that a response asks for (RFC 3261 §20.33).
pub(super) fn retry_after(response: &sip::Message) -> Option<Duration> {
    let value = response.header(HeaderName::RETRY_AFTER)?;
    let seconds = value.split([' ', '\t', '(', ';']).next()?.parse().ok()?;
    Some(Duration::from_secs(seconds))
}
