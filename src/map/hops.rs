//! The hop counter against Max-Forwards (TP101026, TP301020).
//!
//! Each way there and back loses at least one hop, so that a loop through both networks ends.

use crate::config::Settings;
use crate::isup::HopCounter;

/// Max-Forwards where no hop counter says otherwise (RFC 3261 8.1.1.6).
pub const DEFAULT_MAX_FORWARDS: u8 = 70;

/// The hop counter for an INVITE's Max-Forwards; `None` if no hop is left.
pub fn to_hop_counter(max_forwards: u32, settings: &Settings<'_>) -> Option<HopCounter> {
    let hops = max_forwards.checked_sub(1)?.checked_div(settings.options.hop_factor.into())?;
    (hops > 0).then(|| HopCounter::new(u8::try_from(hops).unwrap_or(u8::MAX)))
}

/// Max-Forwards for an IAM's hop counter; `None` if no hop is left.
pub fn to_max_forwards(counter: HopCounter, settings: &Settings<'_>) -> Option<u8> {
    Some(counter.hops().saturating_mul(settings.options.hop_factor)).filter(|left| *left > 0)
}
