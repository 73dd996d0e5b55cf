//! Snapshot and restore, and changes of configuration while calls are up.
//!
//! The simulation also replaces its gateway by a restored one, at random steps.

mod aftermath;
mod choose;
mod draining;
mod endings;
mod fixtures;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "schema/listing.rs"]
mod listing;
mod rare;
mod reconfiguring;
mod refusals;
mod restoring;
mod scenes;
#[path = "schema/store.rs"]
mod store;
mod tampering;

use std::time::Duration;

use mgcf::{Config, Mgcf, Time};

use crate::harness::Ladder;

fn config(toml: &str) -> Config {
    toml::from_str(toml).unwrap()
}

impl Ladder {
    fn time(&self) -> Time {
        Time::from_millis(self.now())
    }

    fn snapshot(&mut self) -> Vec<u8> {
        self.mgcf.snapshot(self.time())
    }

    fn changes(&mut self) -> Option<Vec<u8>> {
        self.mgcf.snapshot_changes(self.time())
    }

    /// Replaces the gateway by one that is restored with the seed made of this octet.
    fn take_over(&mut self, seed: u8, snapshots: &[Vec<u8>]) {
        let config = self.mgcf.config().clone();
        let restored = Mgcf::restore(config, [seed; 32], self.time(), Duration::ZERO, snapshots);
        self.mgcf = restored.unwrap();
    }
}
