//! The limits, the counters, and that text stays text.

mod congestion;
mod load;
mod observing;
mod size;
mod stall;
mod text;
mod wire;

use crate::harness::*;

/// The keys of the limits that events have named so far.
fn limits_named(t: &Ladder) -> Vec<&'static str> {
    t.events().iter().filter_map(Event::limit).map(|limit| limit.key()).collect()
}
