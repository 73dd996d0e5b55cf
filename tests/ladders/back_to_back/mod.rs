//! Through two gateways back to back, each service keeps its meaning, and services combine.
//!
//! The test plays the two outer ends. The gateways speak to each other on the inner link.

mod over_isup;
mod over_sip;

use crate::harness::notification::{
    CALL_IS_DIVERTING, CALL_WAITING, REMOTE_HOLD, REMOTE_RETRIEVAL,
};
use crate::harness::*;
use crate::history::*;
use crate::mid_call::*;

const ASSERTED: &str = "P-Asserted-Identity";
const FROM_CHANGE: (&str, &str) = ("Supported", "from-change");

/// The number that a party gives for itself.
const CLAIMED: &str = "89555777";
const CLAIMED_E164: &str = "+4989555777";

/// What the two gateways speak to each other.
#[derive(Clone, Copy)]
enum Link {
    Isup,
    Sip,
}

/// The caller's gateway and the callee's.
struct Chain {
    caller: Ladder,
    callee: Ladder,
    link: Link,
}

impl Chain {
    fn new(link: Link, configuration: &str) -> Self {
        let (caller, mut callee) = (Ladder::new(configuration), Ladder::new(configuration));
        // With the same seed, both would choose the same tags.
        callee.mgcf = mgcf::Mgcf::new(toml::from_str(configuration).unwrap(), [8; 32]).unwrap();
        Self { caller, callee, link }
    }

    /// The caller does something. Returns the callee's end, once the link is quiet.
    fn caller<T>(&mut self, act: impl FnOnce(&mut Ladder) -> T) -> &mut Ladder {
        act(&mut self.caller);
        self.settle();
        &mut self.callee
    }

    /// The callee does something. Returns the caller's end, once the link is quiet.
    fn callee<T>(&mut self, act: impl FnOnce(&mut Ladder) -> T) -> &mut Ladder {
        act(&mut self.callee);
        self.settle();
        &mut self.caller
    }

    fn settle(&mut self) {
        let Self { caller, callee, link } = self;
        while link.carry(caller, callee) | link.carry(callee, caller) {}
    }

    #[track_caller]
    fn is_through(&self) {
        self.caller.media().is_through();
        self.callee.media().is_through();
    }

    #[track_caller]
    fn finish(mut self) {
        self.settle();
        self.caller.finish();
        self.callee.finish();
    }
}

impl Link {
    /// Carries what waits in one direction, and tells whether there was anything.
    fn carry(self, from: &mut Ladder, to: &mut Ladder) -> bool {
        let mut has_carried = false;
        match self {
            Self::Isup => {
                for message in from.take_all_isup() {
                    from.on(message.cic);
                    to.on(message.cic).relay(message);
                    has_carried = true;
                }
            }
            Self::Sip => {
                for message in from.take_all_sip() {
                    to.over(message.transport).relay(&message);
                    has_carried = true;
                }
            }
        }
        has_carried
    }
}
