//! Two gateways on two threads against one, by the wall clock. It needs two idle cores.

mod common;

use std::thread;
use std::time::{Duration, Instant};

use self::common::quantile;
use self::common::script::{Direction, Script};

const ROUNDS: usize = 15;
const ROUND: Duration = Duration::from_millis(500);

fn calls_per_second(scripts: &[Script]) -> f64 {
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < ROUND {
        for script in scripts {
            script.play(&mut Script::gateway());
            calls += script.calls;
        }
    }
    f64::from(calls) / start.elapsed().as_secs_f64()
}

fn on_threads(threads: usize, scripts: &[Script]) -> f64 {
    thread::scope(|scope| {
        let running: Vec<_> =
            (0..threads).map(|_| scope.spawn(|| calls_per_second(scripts))).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).sum()
    })
}

fn main() {
    let scripts = Direction::BOTH.map(|direction| Script::record(direction, false, 200));
    let (mut one, mut two): (Vec<_>, Vec<_>) =
        (0..ROUNDS).map(|_| (on_threads(1, &scripts), on_threads(2, &scripts))).unzip();
    let (one, two) = (quantile(&mut one, 0.5), quantile(&mut two, 0.5));
    println!("one thread: {one:.0} calls/s");
    println!("two threads: {two:.0} calls/s, {:.2} x one", two / one);
}
