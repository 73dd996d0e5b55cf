//! Holds many answered calls while calls come and go: `cargo bench --bench load -- [HELD]...`.

mod common;

use std::alloc::System;
use std::time::Duration;

use mgcf::TrunkId;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use self::common::network::{Answered, Network, gateway, growth};
use self::common::quantile;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const CIRCUITS: usize = 4000;
/// Longer than any transaction lasts.
const SETTLING: Duration = Duration::from_secs(40);
/// Calls come and go at 100 a second, however many are held.
const INTERVAL: Duration = Duration::from_millis(10);
const WARM_UP: usize = 4000;
const BATCHES: usize = 3000;
/// A batch is much shorter than a time slice, so other programs do not move the median.
const BATCH: usize = 10;

fn main() {
    let mut sizes: Vec<usize> =
        common::arguments().iter().map(|held| held.parse().expect("a number of calls")).collect();
    if sizes.is_empty() {
        sizes = vec![1_000, 10_000, 100_000, 1_000_000];
    }
    println!(
        "                          a call                 heap, bytes            one input, us"
    );
    println!(
        "   held trunks     us  x first allocations  a call a circuit  median    99%  99.9% x median  longest"
    );
    let mut first = None;
    for held in sizes {
        measure(held, &mut first);
    }
}

/// Even slots hold calls from SIP, which get a trunk's lower circuits, and odd slots those from ISUP.
fn start(network: &mut Network, slot: usize) -> Answered {
    let trunk = TrunkId::new((slot / CIRCUITS) as u16);
    if slot.is_multiple_of(2) {
        network.call_from_sip(trunk, false)
    } else {
        network.call_from_isup(trunk, (CIRCUITS - slot % CIRCUITS / 2) as u16, false)
    }
}

fn measure(held: usize, first_cost: &mut Option<f64>) {
    let trunks = held.div_ceil(CIRCUITS);
    let region = Region::new(ALLOCATOR);
    let mgcf = gateway(trunks as u16, CIRCUITS as u16);
    let idle_heap = growth(region.change()) as usize / (trunks * CIRCUITS);

    let mut network = Network::new(mgcf);
    let mut calls = Vec::with_capacity(held);
    for slot in 0..held {
        calls.push(start(&mut network, slot));
        network.wait(Duration::from_millis(1));
        network.latencies.clear();
    }
    network.wait(SETTLING);
    assert_eq!((network.mgcf.calls(), network.mgcf.sip_transactions()), (held, 0));
    let heap = network.heap as usize / held;

    // A call at a random place ends, so that little of it is in the cache, and a new one begins.
    let mut random = 1_u64;
    let mut replace = |network: &mut Network| {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let slot = (random >> 33) as usize % held;
        network.hang_up(&calls[slot]);
        calls[slot] = start(network, slot);
        network.wait(INTERVAL);
    };
    (0..WARM_UP).for_each(|_| replace(&mut network));
    network.latencies.clear();
    network.allocations = 0;
    let mut costs = Vec::new();
    for _ in 0..BATCHES {
        let earlier = network.latencies.len();
        (0..BATCH).for_each(|_| replace(&mut network));
        costs.push(network.latencies[earlier..].iter().sum::<f64>() / BATCH as f64);
    }
    assert_eq!((network.mgcf.calls(), network.mgcf.busy_circuits()), (held, held));

    let cost = quantile(&mut costs, 0.5) / 1e3;
    let ratio = cost / *first_cost.get_or_insert(cost);
    let allocations = network.allocations as f64 / (BATCHES * BATCH) as f64;
    let [median, p99, p999, longest] =
        [0.5, 0.99, 0.999, 1.0].map(|share| quantile(&mut network.latencies, share) / 1e3);
    println!(
        "{held:7} {trunks:6} {cost:6.1} {ratio:8.2} {allocations:11.1} {heap:7} {idle_heap:9} \
         {median:7.2} {p99:6.1} {p999:6.1} {:8.1} {longest:8.0}",
        p999 / median
    );
}
