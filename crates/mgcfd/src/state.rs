//! `--state`: a log of snapshots from which a gateway that was killed goes on.
//!
//! Each record is a length, its complement as a check, the Unix time in milliseconds, and a
//! snapshot. The first is a full one, and the others are mostly increments.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bytes::{Buf, BufMut};
use mgcf::{Config, Mgcf, RestoreError, SnapshotFault, Time};

use crate::context;
use crate::recorder::create_private;

/// The log is written afresh once it is this much longer than twice its first record.
const SLACK: usize = 1 << 20;
const RETRY_AFTER: Duration = Duration::from_secs(5);

/// The log, open for appending.
pub struct StateFile {
    path: PathBuf,
    /// `None` after a write has failed.
    file: Option<File>,
    /// How many more octets may be appended.
    room: usize,
    retry_at: Time,
}

impl StateFile {
    /// Replaces the file at `path` by the state of `mgcf`.
    pub fn create(path: &Path, mgcf: &mut Mgcf, now: Time) -> io::Result<Self> {
        let mut state = Self { path: path.into(), file: None, room: 0, retry_at: now };
        state.compact(mgcf, now).map_err(context(format!("cannot write {}", path.display())))?;
        Ok(state)
    }

    /// Puts what has changed on the disk. If that fails the calls go on, and the file is removed:
    /// a cold start is better than one from stale state.
    pub fn save(&mut self, mgcf: &mut Mgcf, now: Time) {
        let written = match &mut self.file {
            Some(file) if self.room > 0 => mgcf.snapshot_changes(now).map_or(Ok(()), |changes| {
                self.room = self.room.saturating_sub(changes.len());
                append(file, &changes)
            }),
            None if now < self.retry_at => Ok(()),
            _ => self.compact(mgcf, now),
        };
        if let Err(error) = written {
            log!("calls would not survive a crash: cannot write {}: {error}", self.path.display());
            let _ = fs::remove_file(&self.path);
            (self.file, self.retry_at) = (None, now + RETRY_AFTER);
        }
    }

    /// The old log stays whole until the new one is.
    fn compact(&mut self, mgcf: &mut Mgcf, now: Time) -> io::Result<()> {
        let mut draft = self.path.clone().into_os_string();
        draft.push(".new");
        // One that was left behind would keep its permissions.
        let _ = fs::remove_file(&draft);
        let (mut file, snapshot) = (create_private(draft.as_ref())?, mgcf.snapshot(now));
        append(&mut file, &snapshot)?;
        fs::rename(&draft, &self.path)?;
        #[cfg(unix)]
        if let Some(folder) = fs::canonicalize(&self.path)?.parent() {
            File::open(folder)?.sync_all()?;
        }
        (self.file, self.room) = (Some(file), snapshot.len() + SLACK);
        Ok(())
    }
}

fn unix_time() -> Time {
    Time::ZERO + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn append(file: &mut File, snapshot: &[u8]) -> io::Result<()> {
    let length = u32::try_from(snapshot.len()).map_err(io::Error::other)?;
    let mut record = Vec::new();
    record.put_u32(length);
    record.put_u32(!length);
    record.put_u64(unix_time().as_millis());
    record.put_slice(snapshot);
    file.write_all(&record)?;
    file.sync_data()
}

/// The gateway that the file holds, on a clock that starts now; `None` if there is no file yet.
pub fn restore(path: &Path, config: &Config, seed: [u8; 32]) -> io::Result<Option<Mgcf>> {
    let refused = context(format!("cannot restore from {}", path.display()));
    match fs::read(path) {
        Ok(log) if log.is_empty() => Ok(None),
        Ok(log) => restore_log(&log, config, seed).map(Some).map_err(refused),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(refused(error)),
    }
}

/// A last increment that is torn is dropped. Nothing that depends on it has been sent.
fn restore_log(log: &[u8], config: &Config, seed: [u8; 32]) -> io::Result<Mgcf> {
    let restore = |records: &[(Time, &[u8])]| {
        let age = records.last().map_or(Duration::ZERO, |(at, _)| unix_time().since(*at));
        let snapshots = records.iter().map(|(_, snapshot)| snapshot);
        Mgcf::restore(config.clone(), seed, Time::ZERO, age, snapshots)
    };
    let records = records(log)?;
    match restore(&records) {
        Err(RestoreError::Snapshot {
            index: index @ 1..,
            fault: SnapshotFault::Cut | SnapshotFault::Damaged | SnapshotFault::NoSnapshot,
            ..
        }) if index + 1 == records.len() => {
            log!("the last increment of the state is torn, and is dropped");
            restore(&records[..index])
        }
        restored => restored,
    }
    .map_err(io::Error::other)
}

/// The time and the snapshot of each record. The last snapshot may be cut short.
fn records(mut log: &[u8]) -> io::Result<Vec<(Time, &[u8])>> {
    let mut records = Vec::new();
    // After a power failure, a file may have grown without its new content.
    while log.iter().any(|octet| *octet != 0)
        && let Some((mut head, rest)) = log.split_at_checked(16)
    {
        let (length, check, at) = (head.get_u32(), head.get_u32(), head.get_u64());
        if length != !check {
            return Err(io::Error::other(format!("record {} is damaged", records.len())));
        }
        let snapshot;
        (snapshot, log) = rest.split_at(rest.len().min(length as usize));
        records.push((Time::from_millis(at), snapshot));
    }
    Ok(records)
}

#[cfg(test)]
mod tests {
    use mgcf::{Input, TrunkId};

    use super::*;

    /// A state file in a folder of its own, which goes with it.
    struct Bench(StateFile, Mgcf);

    impl Bench {
        fn new(name: &str) -> Self {
            let folder = std::env::temp_dir().join(format!("mgcf-{name}-{}", std::process::id()));
            fs::create_dir(&folder).unwrap();
            let mut mgcf = Mgcf::new(Config::default(), [1; 32]).unwrap();
            Self(StateFile::create(&folder.join("state"), &mut mgcf, Time::ZERO).unwrap(), mgcf)
        }

        /// Begins a call on `cic`, and returns the file.
        fn call(&mut self, cic: u8) -> Vec<u8> {
            let iam = b"\x00\x01\x00\x60\x01\x0a\x00\x02\x00\x06\x83\x10\x03\x21\x43\x0f";
            let message = [&[cic], &iam[..]].concat().into();
            self.1.handle(Time::ZERO, Input::isup(TrunkId::FIRST, message));
            self.0.save(&mut self.1, Time::ZERO);
            fs::read(&self.0.path).unwrap_or_default()
        }
    }

    impl Drop for Bench {
        fn drop(&mut self) {
            let _ = fs::remove_dir_all(self.0.path.parent().unwrap());
        }
    }

    fn calls(log: &[u8]) -> Result<usize, String> {
        let restored = restore_log(log, &Config::default(), [2; 32]);
        restored.map(|mgcf| mgcf.calls()).map_err(|error| error.to_string())
    }

    #[test]
    fn only_the_last_increment_may_be_torn() {
        let mut bench = Bench::new("torn");
        let (first, mut log) = (bench.call(1).len(), bench.call(2));
        assert_eq!(calls(&log), Ok(2));
        for end in (first..first + 60).chain([log.len() - 1]) {
            assert_eq!(calls(&log[..end]), Ok(1), "cut at {end}");
        }
        assert_eq!(calls(&[&log[..first], &[0; 100]].concat()), Ok(1));
        log[first - 9] ^= 1;
        assert_eq!(calls(&log), Err("snapshot 1 is damaged".into()));
        log[first + 1] ^= 1;
        assert_eq!(calls(&log), Err("record 2 is damaged".into()));
        assert_eq!(calls(&log[..30]), Err("snapshot 0 is cut short".into()));
    }

    #[test]
    fn a_long_log_is_compacted_and_stays_private() {
        let mut bench = Bench::new("long");
        bench.0.room = 1;
        assert_eq!(records(&bench.call(1)).unwrap().len(), 2);
        let log = bench.call(2);
        assert_eq!((records(&log).unwrap().len(), calls(&log)), (1, Ok(2)));
        assert_eq!(calls(&bench.call(3)), Ok(3));
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            assert_eq!(fs::metadata(&bench.0.path).unwrap().permissions().mode() & 0o777, 0o600);
        }
    }

    #[test]
    fn a_failed_write_leaves_no_stale_state_and_is_tried_again() {
        let mut bench = Bench::new("failed");
        bench.0.file = Some(File::open(&bench.0.path).unwrap());
        assert!(bench.call(1).is_empty());
        bench.0.retry_at = Time::ZERO;
        assert_eq!(calls(&bench.call(2)), Ok(2));
    }
}
