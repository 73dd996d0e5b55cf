//! A trunk whose exchange cannot be reached (Q.764 2.14, unverified).
//!
//! Nothing is sent and nothing is repeated while it is down. RELs and supervision messages wait.

use super::pending::{Request, RequestKey};
use super::state::{Phase, Retry, State};
use super::supervisor::Supervisor;
use crate::isup::{Cic, MessageType};
use crate::model::IsupEvent;

impl Supervisor<'_> {
    pub fn pause(&mut self) {
        self.trunk.reachable = false;
        for (key, request) in self.take_requests() {
            self.put_request(key, Request { retry: Retry::Held, ..request });
        }
        for cic in self.trunk.pool.all() {
            match self.state(cic) {
                State::Idle | State::Resetting { .. } => {}
                State::Seized(seizure) if seizure.phase == Phase::Answered => {}
                State::Seized(_) | State::Testing(_) => self.reset(&[cic]),
                State::Reserved(_) => self.vacate(cic, State::Idle, IsupEvent::Reset),
                State::Releasing { rel, .. } => self.start_release(cic, rel),
            }
        }
    }

    pub fn resume(&mut self) {
        if std::mem::replace(&mut self.trunk.reachable, true) {
            return;
        }
        for cic in self.trunk.pool.all() {
            if let State::Releasing { rel, .. } = self.state(cic) {
                self.start_release(cic, rel);
            }
        }
        for (key, request) in self.take_requests() {
            self.start_request(key, request.circuits);
        }
    }

    /// Whether this acknowledges what is still held. The exchange may never have heard that.
    pub fn comes_too_early(&self, cic: Cic, message_type: MessageType) -> bool {
        use MessageType as M;
        !self.trunk.reachable
            && match message_type {
                M::RLC => !matches!(self.state(cic), State::Seized(_)),
                other => matches!(other, M::GRA | M::BLA | M::UBA | M::CGBA | M::CGUA | M::CQR),
            }
    }

    fn take_requests(&mut self) -> Vec<(RequestKey, Request)> {
        let keys: Vec<RequestKey> = self.trunk.requests.keys().copied().collect();
        keys.into_iter().filter_map(|key| Some((key, self.take_request(key)?))).collect()
    }
}
