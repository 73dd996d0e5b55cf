//! Drives one [`Mgcf`](mgcf::Mgcf) from a trace of JSON lines, on virtual time.
//!
//! ```text
//! in   {"version": 1, "seed": 7}
//! in   {"at": 0, "sip": "INVITE sip:+4930123456@mgcf.example;user=phone SIP/2.0\r\n..."}
//! in   {"at": 40, "isup": "010006161400"}
//! in   {"at": 30000}
//! out  {"out": [{"at": 0, "sip": "SIP/2.0 100 Trying\r\n..."}], "calls": 1, "busy_circuits": 1}
//! ```
//!
//! Each line is answered with exactly one, at once, so a program in any language can hold a
//! dialogue with it. `examples/replay/unanswered.jsonl` is a trace to try.

mod answer;
#[path = "../common/mod.rs"]
mod common;
mod ladder;
mod player;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::common::config::ConfigFile;
use crate::common::text;
use crate::player::Player;

const FORMAT: &str = "\
Keys of an input line:
  at             milliseconds; the timers that are due by then fire first
  late           if true, those timers all fire at `at`, as after a jump of the clock
  sip, sip_hex   a SIP message, with optional `from` (address:port) and `transport` (udp, tcp)
  isup           an ISUP message in hex from the CIC on, with optional `trunk` (name or index)
  command        an order, such as {\"do\": \"reset_trunk\", \"trunk\": 0}
  media          a report of the media gateway
  version, seed  only in the first line: 1, and 64 hex digits or an integer

A line that cannot be read is answered with {\"error\": ...}, and the run goes on.
The exit code is 2 if the configuration is refused, and 1 if the trace cannot be opened or read.";

/// Runs a trace of JSON lines through the gateway core on virtual time, and answers each line.
#[derive(Parser)]
#[command(name = "replay", after_help = FORMAT)]
struct Arguments {
    /// A TOML file that changes the default configuration
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Draw the trace as a ladder instead of answering in JSON
    #[arg(long)]
    ladder: bool,
    /// The trace [default: standard input]
    trace: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Json,
    Ladder,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let player = match ConfigFile::open(arguments.config.as_deref()).and_then(|file| file.config())
    {
        Ok(config) => Player::new(config),
        Err(mistake) => {
            eprintln!("replay: {mistake}");
            return ExitCode::from(2);
        }
    };
    let style = if arguments.ladder {
        Style::Ladder
    } else {
        Style::Json
    };
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let path = arguments.trace.filter(|path| path.as_os_str() != "-");
    let result = match &path {
        Some(path) => File::open(path).and_then(|f| run(player, BufReader::new(f), style, out)),
        None => run(player, io::stdin().lock(), style, out),
    };
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let source = path.unwrap_or_else(|| "standard input".into());
            eprintln!("replay: {}: {error}", source.display());
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Answers every line of `trace`.
fn run(
    mut player: Player,
    trace: impl BufRead,
    style: Style,
    out: &mut impl Write,
) -> io::Result<()> {
    let lines = as_utf8(trace)?.split(b'\n');
    if style == Style::Ladder {
        ladder::heading(out)?;
    }
    for (number, line) in (1..).zip(lines) {
        let played = player.play(&line?);
        match (style, played) {
            (Style::Json, Ok(steps)) => answer::write(out, &steps, player.load())?,
            (Style::Json, Err(error)) => answer::write_error(out, &error)?,
            (Style::Ladder, Ok(steps)) => ladder::draw(out, &steps, player.config())?,
            (Style::Ladder, Err(error)) => writeln!(out, "line {number}: {error}")?,
        }
        out.flush()?;
    }
    if style == Style::Ladder {
        let load = player.load();
        writeln!(
            out,
            "calls: {}, busy circuits: {}",
            load.calls, load.busy_circuits
        )?;
    }
    out.flush()
}

/// UTF-16 comes from a saved file, not from a dialogue, so it can be converted as a whole.
fn as_utf8<'a>(mut trace: impl BufRead + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    if !text::is_utf16(trace.fill_buf()?) {
        return Ok(Box::new(trace));
    }
    let mut octets = Vec::new();
    trace.read_to_end(&mut octets)?;
    Ok(Box::new(io::Cursor::new(
        text::decode(&octets).map_err(io::Error::other)?,
    )))
}
