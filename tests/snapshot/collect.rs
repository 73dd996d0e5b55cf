//! Gathers the states that ladders and the simulation pass through, to choose fixtures from.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

use mgcf::{Mgcf, Time};

static FOLDER: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::env::var_os("MGCF_COLLECT_STATES").map(PathBuf::from));

/// If asked to, and the state is small, appends to the test's file: the configuration, an
/// increment on the snapshot before, and a full snapshot.
pub fn collect(gateway: &mut Mgcf, configuration: &str, now: Time) {
    if let Some(folder) = &*FOLDER
        && gateway.calls() <= 2
        && gateway.sip_transactions() <= 8
        && let Some(increment) = gateway.snapshot_changes(now)
    {
        let entry = (configuration, [increment, gateway.snapshot(now)].map(bytes::Bytes::from));
        let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
        let path = folder.join(format!("{}-{test}.states", env!("CARGO_CRATE_NAME")));
        let mut file = OpenOptions::new().create(true).append(true).open(path).unwrap();
        file.write_all(&rmp_serde::to_vec(&entry).unwrap()).unwrap();
    }
}
