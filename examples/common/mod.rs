//! What `replay` and `gateway` share: the configuration file, the trace format and the clock.

#![allow(dead_code, reason = "one program reads the traces that the other writes")]

pub mod config;
pub mod trace;

use mgcf::{Input, Mgcf, Time};

/// Fires the earliest timers, at their own time, if they are due by `now`, and returns that time.
///
/// [`Mgcf::handle`] would fire them all at `now`. Both programs step instead, so a late wake-up
/// moves no later deadline, and a recording replays exactly.
pub fn fire_next_timer(mgcf: &mut Mgcf, now: Time) -> Option<Time> {
    let deadline = mgcf.next_deadline().filter(|deadline| *deadline <= now)?;
    mgcf.handle(deadline, Input::Timeout);
    Some(deadline)
}
