//! The folders of `tests/fixtures`, one for each version of the format.

use std::fs;
use std::path::{Path, PathBuf};

/// The octets before the body of a snapshot, and after it.
pub const HEADER: usize = 27;
const CHECKSUM: usize = 4;

pub fn version_of(snapshot: &[u8]) -> u16 {
    u16::from_be_bytes([snapshot[4], snapshot[5]])
}

pub fn folder(version: u16) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/v{version}"))
}

/// A version gets its states when it is released, and from then on nothing in its folder changes.
pub fn is_frozen(version: u16) -> bool {
    folder(version).join("states").exists()
}

/// Every version before the current one, and that too once it is frozen.
pub fn released(current: u16) -> impl Iterator<Item = u16> {
    (1..=current).filter(move |version| *version < current || is_frozen(current))
}

/// The files with this extension in a folder, sorted.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{folder:?}: {error}"));
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths.sort();
    paths
}

/// Every file of snapshots of a frozen version.
pub fn snapshot_files(version: u16) -> Vec<PathBuf> {
    [folder(version), folder(version).join("states")].map(|it| files(&it, "snapshot")).concat()
}

/// The snapshots that follow each other in a file.
pub fn split(mut log: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = u64::from_be_bytes(*log.get(..HEADER)?.last_chunk()?);
        log.split_off(..HEADER + length as usize + CHECKSUM)
    })
}
