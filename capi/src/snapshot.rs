//! A gateway's state as octets, and back.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr::slice_from_raw_parts_mut;

use mgcf::file::ConfigFile;
use mgcf::{Mgcf, RestoreError, Time};

use crate::bytes::{MgcfBytes, array, octets};
use crate::error::{Failure, MgcfError, guard_explained};
use crate::gateway::{MgcfGateway, read_file, read_seed, read_time, with};
use crate::status::{MgcfStatus, Outcome, cleared, needed};

/// A gateway's state, or a change to it. It holds numbers, names and user data unmasked, withheld
/// ones too: keep it as private as a capture of the traffic.
#[repr(C)]
pub struct MgcfSnapshot {
    /// What to store, and to give to mgcf_restore.
    pub bytes: MgcfBytes,
}

/// The whole state at `now`. Outputs that wait are not part of it.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_snapshot(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    snapshot: Option<&mut MaybeUninit<Option<Box<MgcfSnapshot>>>>,
) -> MgcfStatus {
    save(gateway, snapshot, now, |core, now| Some(core.snapshot(now)))
}

/// An increment: what has changed since the previous snapshot or increment; MGCF_STATUS_NONE if
/// nothing has. The first after mgcf_new, mgcf_restore or mgcf_reconfigure is a full snapshot.
/// To lose no call in a crash, store it after each input and before sending the outputs.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_snapshot_changes(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    snapshot: Option<&mut MaybeUninit<Option<Box<MgcfSnapshot>>>>,
) -> MgcfStatus {
    save(gateway, snapshot, now, Mgcf::snapshot_changes)
}

/// Frees a snapshot and its octets.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_snapshot_free(snapshot: Option<Box<MgcfSnapshot>>) {
    drop(snapshot);
}

/// Makes a gateway that goes on from a full snapshot and the increments after it, in order.
///
/// `config` may differ from the earlier one as far as mgcf_reconfigure allows. `seed` must be fresh,
/// as for mgcf_new. `now` may be on another clock than before, and `age` is how many milliseconds
/// before `now` the last snapshot was taken. Circuits need no reset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mgcf_restore(
    config: *const c_void,
    config_size: usize,
    seed: *const c_void,
    seed_size: usize,
    now: u64,
    age: u64,
    snapshots: *const MgcfBytes,
    snapshot_count: usize,
    gateway: Option<&mut MaybeUninit<Option<Box<MgcfGateway>>>>,
    error: Option<&mut MaybeUninit<Option<Box<MgcfError>>>>,
) -> MgcfStatus {
    guard_explained(error, || {
        let gateway = needed(cleared(gateway))?;
        // SAFETY: the caller vouches for each pointer with its size, those in the array too.
        let (config, seed, snapshots) = unsafe {
            let each = array(snapshots, snapshot_count)?.iter().map(|it| array(it.data, it.size));
            let snapshots = each.collect::<Outcome<Vec<_>>>()?;
            (octets(config, config_size)?, octets(seed, seed_size)?, snapshots)
        };
        let (seed, file) = (read_seed(seed)?, read_file(config)?);
        let (now, age) = (read_time(now)?, read_time(age)?.since(Time::ZERO));
        let core = Mgcf::restore(file.config()?, seed, now, age, snapshots);
        *gateway = Some(MgcfGateway::new(core.map_err(|error| refusal(&error, &file))?));
        Ok(())
    })
}

impl Drop for MgcfSnapshot {
    fn drop(&mut self) {
        let octets = slice_from_raw_parts_mut(self.bytes.data.cast_mut(), self.bytes.size);
        // SAFETY: `save` took the pointer and the size from a `Box<[u8]>`, and C changes no field.
        drop(unsafe { Box::from_raw(octets) });
    }
}

fn save(
    gateway: Option<&mut MgcfGateway>,
    snapshot: Option<&mut MaybeUninit<Option<Box<MgcfSnapshot>>>>,
    now: u64,
    take: impl FnOnce(&mut Mgcf, Time) -> Option<Vec<u8>>,
) -> MgcfStatus {
    let snapshot = cleared(snapshot);
    with(gateway, |gateway| {
        let snapshot = needed(snapshot)?;
        let octets = take(&mut gateway.core, read_time(now)?).ok_or(MgcfStatus::None)?;
        let octets = Box::into_raw(octets.into_boxed_slice());
        let bytes = MgcfBytes { data: octets.cast(), size: octets.len() };
        *snapshot = Some(Box::new(MgcfSnapshot { bytes }));
        Ok(())
    })
}

fn refusal(error: &RestoreError, file: &ConfigFile) -> Failure {
    if let RestoreError::Config(error) = error {
        return file.locate(error).into();
    }
    let index = if let RestoreError::Snapshot { index, .. } = error { Some(*index) } else { None };
    Failure::Snapshot { message: error.to_string(), index }
}
