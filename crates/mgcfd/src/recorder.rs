//! `--record`: every input of the core, as a trace for `replay`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use mgcf::{Input, Time};
use mgcf_trace::Line;

use crate::context;

/// Writes nothing if no file was asked for, or once a write has failed: calls matter more.
pub struct Recorder(Option<File>);

impl Recorder {
    /// Starts the trace with the seed, without which tags and Call-IDs would differ in a replay.
    pub fn create(path: Option<&Path>, seed: [u8; 32]) -> io::Result<Self> {
        let mut recorder = Self(path.map(create_private).transpose()?);
        recorder.write_line(|| Line::header(seed));
        Ok(recorder)
    }

    /// The line is written before the core sees the input, so it survives even a crash.
    pub fn write(&mut self, at: Time, input: &Input) {
        self.write_line(|| Line::record(at, input));
    }

    /// A trace has no line for a restore or a reload.
    pub fn note_gap(&self, cause: &str) {
        if self.0.is_some() {
            log!("after {cause}, the recording may not replay as it happened");
        }
    }

    fn write_line(&mut self, line: impl FnOnce() -> Line) {
        let Some(file) = &mut self.0 else {
            return;
        };
        let text = serde_json::to_string(&line()).map_err(io::Error::from);
        if let Err(error) = text.and_then(|text| file.write_all((text + "\n").as_bytes())) {
            log!("the recording has stopped: {error}");
            self.0 = None;
        }
    }
}

/// Creates a file that only its owner can read: it will hold withheld numbers.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).truncate(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.open(path).map_err(context(format!("cannot write {}", path.display())))
}
