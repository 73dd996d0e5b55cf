//! What the benchmarks share: the messages of a call, and both neighbours of a gateway.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod messages;
pub mod network;
pub mod script;

/// The value below which `share` of `values` lie.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// The median of one figure over all `rounds`.
pub fn median<R>(rounds: &[R], figure: impl Fn(&R) -> f64) -> f64 {
    quantile(&mut rounds.iter().map(figure).collect::<Vec<_>>(), 0.5)
}

/// The arguments after `--`, without the one that cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}
