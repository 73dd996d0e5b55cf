//! The operator, who changes the configuration while calls are up.

use mgcf::Mgcf;

use crate::stage::{Happening, Stage};

/// A trunk or a peer is named by its place.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    DrainTrunk(usize, bool),
    DrainPeer(usize, bool),
    /// The seconds between probes, and between keep-alives.
    Watch(usize, u32, u32),
}

/// Puts a change on the agenda, and later the one that undoes it.
pub fn plan(stage: &mut Stage, at: u64, trunks: usize, peers: usize) {
    let (trunk, peer) = (stage.chance.index(trunks), stage.chance.index(peers));
    let [probe, keep_alive] = [(); 2].map(|()| stage.chance.pick(&[0, 1, 5, 30]));
    let [change, undoing] = stage.chance.pick(&[
        [Change::DrainTrunk(trunk, true), Change::DrainTrunk(trunk, false)],
        [Change::DrainPeer(peer, true), Change::DrainPeer(peer, false)],
        [Change::Watch(peer, probe, keep_alive), Change::Watch(peer, 0, 0)],
    ]);
    let later = at + stage.chance.spread(90_000);
    stage.after(at, Happening::Reconfiguration(change));
    stage.after(later, Happening::Reconfiguration(undoing));
}

pub fn make(change: Change, gateway: &mut Mgcf) {
    let mut config = gateway.config().clone();
    match change {
        Change::DrainTrunk(trunk, drains) => config.trunks[trunk].draining = drains,
        Change::DrainPeer(peer, drains) => config.peers[peer].draining = drains,
        Change::Watch(peer, probe, keep_alive) => {
            let peer = &mut config.peers[peer];
            (peer.probe_seconds, peer.keep_alive_seconds) = (probe, keep_alive);
        }
    }
    gateway.reconfigure(config).expect("it takes nothing from under a call");
}
