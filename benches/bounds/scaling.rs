//! What ten times the input costs, in instructions and in allocated bytes.

use std::hint::black_box;
use std::process::Command;
use std::{env, fs, io};

use bytes::Bytes;

use crate::HEAP;
use crate::shapes::{SHAPES, Shape};

pub const UNDER_VALGRIND: &str = "shapes";

/// Ten, and room for a buffer that has just doubled.
const MOST_INSTRUCTIONS: f64 = 12.0;
const MOST_BYTES: f64 = 20.0;

/// Callgrind counts inside this function, and writes a file each time that it returns.
#[inline(never)]
fn measured(read: fn(&Bytes) -> bool, input: &Bytes) -> bool {
    black_box(black_box(read)(black_box(input)))
}

fn inputs(shape: &Shape) -> [Bytes; 2] {
    [shape.count, shape.count * 10].map(|count| (shape.write)(count).into())
}

/// Runs each shape at both sizes, and returns the bytes that each run allocated.
pub fn run_shapes() -> Vec<[usize; 2]> {
    let run = |shape: &Shape| {
        inputs(shape).map(|input| {
            let before = HEAP.stats().bytes_allocated;
            assert!(measured(shape.read, &input), "{}: the input was not read through", shape.name);
            HEAP.stats().bytes_allocated - before
        })
    };
    SHAPES.iter().map(run).collect()
}

fn count_instructions() -> io::Result<Vec<u64>> {
    let directory = format!("{}/callgrind", env!("CARGO_TARGET_TMPDIR"));
    let _ = fs::remove_dir_all(&directory);
    fs::create_dir_all(&directory)?;
    let function = concat!(module_path!(), "::measured");
    let status = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", &format!("--callgrind-out-file={directory}/run")])
        .args([format!("--toggle-collect={function}"), format!("--dump-after={function}")])
        .arg(env::current_exe()?)
        .arg(UNDER_VALGRIND)
        .status()?;
    if !status.success() {
        return Err(io::Error::other(status.to_string()));
    }
    let read = |run| {
        let text = fs::read_to_string(format!("{directory}/run.{run}"))?;
        let total = text.lines().find_map(|line| line.strip_prefix("totals: ")?.parse().ok());
        total.filter(|total| *total > 0).ok_or_else(|| io::Error::other("nothing was counted"))
    };
    (1..=2 * SHAPES.len()).map(read).collect()
}

pub fn check() -> bool {
    let bytes = run_shapes();
    let instructions = match count_instructions() {
        Ok(instructions) => instructions,
        Err(error) => {
            eprintln!("valgrind: {error}");
            return false;
        }
    };
    println!("{:<44} {:>7} {:>13}   10x costs: instructions  bytes", "", "octets", "instructions");
    let mut holds = true;
    for ((shape, bytes), instructions) in SHAPES.iter().zip(bytes).zip(instructions.chunks(2)) {
        let work = instructions[1] as f64 / instructions[0] as f64;
        let memory = bytes[1] as f64 / bytes[0].max(1) as f64;
        let is_linear = work <= MOST_INSTRUCTIONS && memory <= MOST_BYTES;
        println!(
            "{:<44} {:>7} {:>13} {work:>24.1}x {memory:>5.1}x{}",
            shape.name,
            inputs(shape)[1].len(),
            instructions[1],
            if is_linear { "" } else { "  TOO MUCH" },
        );
        holds &= is_linear;
    }
    holds
}
