//! Carries messages. It loses, repeats and delays them, and on UDP it reorders them.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::ops::Range;

use bytes::Bytes;
use mgcf::sip::Transport;
use mgcf::{Input, TrunkId};

use crate::chance::Chance;
use crate::stage::{Happening, Stage, Weather};

/// When faults end, so that the peers' last repetitions get through.
pub const STORM_END: u64 = 400_000;
/// The longest delay, which is less than SIP's T4.
const LONGEST_DELAY: u64 = 3_000;

/// A SIP peer's end of a message's way.
#[derive(Clone, Copy)]
pub struct Hop {
    pub address: SocketAddr,
    pub transport: Transport,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Towards {
    Gateway,
    Neighbour,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Link {
    Udp,
    Tcp,
    Signalling(TrunkId),
}

#[derive(Default)]
pub struct Network {
    /// Percentages.
    loss: u64,
    repetition: u64,
    delay: u64,
    /// The times at which the SIP peers, and the exchanges, neither hear nor are heard.
    sip_silence: Range<u64>,
    isup_silence: Range<u64>,
    /// The latest arrival on each link that keeps its order.
    latest: BTreeMap<(Link, Towards), u64>,
}

impl Network {
    pub fn new(weather: Weather, chance: &mut Chance) -> Self {
        if weather != Weather::Stormy {
            return Self::default();
        }
        let mut silence = || {
            let start = chance.spread(60_000);
            start..start + chance.pick(&[0, 0, 0, 5_000, 40_000, 330_000])
        };
        Self {
            sip_silence: silence(),
            isup_silence: silence(),
            loss: chance.pick(&[0, 2, 10, 30]),
            repetition: chance.pick(&[0, 2, 15]),
            delay: chance.pick(&[0, 5, 30]),
            latest: BTreeMap::new(),
        }
    }
}

impl Stage {
    pub fn send_sip(&mut self, towards: Towards, hop: Hop, message: &Bytes) {
        let link = if hop.transport.is_reliable() { Link::Tcp } else { Link::Udp };
        self.carry(link, towards, || match towards {
            Towards::Neighbour => Happening::SipArrives(hop, message.clone()),
            Towards::Gateway => {
                Happening::Gateway(Input::sip(hop.address, hop.transport, message.clone()))
            }
        });
    }

    pub fn send_isup(&mut self, towards: Towards, trunk: TrunkId, message: &Bytes) {
        self.carry(Link::Signalling(trunk), towards, || match towards {
            Towards::Neighbour => Happening::IsupArrives(trunk, message.clone()),
            Towards::Gateway => Happening::Gateway(Input::isup(trunk, message.clone())),
        });
    }

    fn carry(&mut self, link: Link, towards: Towards, arrival: impl Fn() -> Happening) {
        for _ in 0..self.copies(link) {
            let mut at = self.now + self.chance.within(1..40);
            if self.now < STORM_END && self.chance.percent(self.network.delay) {
                at += self.chance.spread(LONGEST_DELAY);
            }
            if link != Link::Udp || self.weather != Weather::Stormy {
                let latest = self.network.latest.entry((link, towards)).or_default();
                at = at.max(*latest);
                *latest = at;
            }
            self.after(at - self.now, arrival());
        }
    }

    /// How many times a message arrives. TCP loses messages only while its peer is silent.
    fn copies(&mut self, link: Link) -> u8 {
        let silence = match link {
            Link::Udp | Link::Tcp => &self.network.sip_silence,
            Link::Signalling(_) => &self.network.isup_silence,
        };
        let is_faulty = link != Link::Tcp && self.now < STORM_END;
        if silence.contains(&self.now) || (is_faulty && self.chance.percent(self.network.loss)) {
            self.tally.count("messages lost");
            0
        } else if is_faulty && self.chance.percent(self.network.repetition) {
            self.tally.count("messages repeated");
            2
        } else {
            1
        }
    }
}
