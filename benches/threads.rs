//! Two gateways on two threads against one, by the wall clock. It needs two idle cores.
//!
//! Two processes, which can share nothing, show what the machine itself allows.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use self::common::median;
use self::common::script::{Direction, Script};

const ROUNDS: usize = 31;
const ROUND: Duration = Duration::from_millis(250);
const WORKER: &str = "--worker";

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

/// A copy of this program, which answers each line with the rate of one round.
fn start_worker() -> Child {
    let mut command = Command::new(env::current_exe().unwrap());
    command.arg(WORKER).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

fn in_processes(workers: &mut [Child]) -> f64 {
    workers.iter_mut().for_each(|worker| writeln!(worker.stdin.as_mut().unwrap()).unwrap());
    let rate = |worker: &mut Child| {
        let line = BufReader::new(worker.stdout.as_mut().unwrap()).lines().next();
        line.unwrap().unwrap().parse::<f64>().unwrap()
    };
    workers.iter_mut().map(rate).sum()
}

fn main() {
    let scripts = Direction::BOTH.map(|direction| Script::record(direction, false, 200));
    if env::args().any(|argument| argument == WORKER) {
        return io::stdin().lines().for_each(|_| println!("{}", on_threads(1, &scripts)));
    }
    let mut workers = [start_worker(), start_worker()];
    let rounds: Vec<_> = (0..ROUNDS)
        .map(|_| [on_threads(1, &scripts), on_threads(2, &scripts), in_processes(&mut workers)])
        .collect();
    workers.iter_mut().for_each(|worker| assert!(worker.wait().unwrap().success()));

    println!("one thread: {:.0} calls/s", median(&rounds, |round| round[0]));
    println!("two processes: {:.2} x one", median(&rounds, |round| round[2] / round[0]));
    println!("two threads: {:.2} x one", median(&rounds, |round| round[1] / round[0]));
}
