//! Recorded calls. A gateway is deterministic, so a fresh one takes the same inputs again, and
//! nothing but the gateway runs while it is timed.

use std::hint::black_box;
use std::time::Duration;

use mgcf::{Mgcf, TrunkId};

use super::network::{Log, Network, gateway};

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    FromSip,
    FromIsup,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::FromSip, Self::FromIsup];

    pub fn name(self) -> &'static str {
        match self {
            Self::FromSip => "from SIP",
            Self::FromIsup => "from ISUP",
        }
    }
}

pub struct Script {
    pub calls: u32,
    pub log: Log,
}

impl Script {
    /// One whole call a second, and then the time for the last transactions to end.
    pub fn record(direction: Direction, preconditions: bool, calls: u32) -> Self {
        let mut network = Network::new(Self::gateway());
        network.log = Some(Log::default());
        for _ in 0..calls {
            let call = match direction {
                Direction::FromSip => network.call_from_sip(TrunkId::FIRST, preconditions),
                Direction::FromIsup => network.call_from_isup(TrunkId::FIRST, 1, preconditions),
            };
            network.wait(Duration::from_millis(900));
            network.hang_up(&call);
            network.wait(Duration::from_millis(100));
        }
        network.wait(Duration::from_secs(60));
        let script = Self { calls, log: network.log.unwrap() };

        let mut again = Self::gateway();
        script.play(&mut again);
        assert_eq!(again.counters().calls_answered, u64::from(calls));
        let left =
            [again.calls(), again.busy_circuits(), again.sip_legs(), again.sip_transactions()];
        assert_eq!((left, again.next_deadline()), ([0; 4], None));
        script
    }

    /// A gateway to [`play`](Self::play) on, once.
    pub fn gateway() -> Mgcf {
        gateway(1, 31)
    }

    /// All that a host does, except for its sockets.
    #[inline(never)]
    pub fn play(&self, mgcf: &mut Mgcf) {
        for (now, wire) in &self.log.received {
            mgcf.handle(*now, wire.to_input());
            while let Some(output) = mgcf.poll_output() {
                black_box(output);
            }
            black_box(mgcf.next_deadline());
        }
    }
}
