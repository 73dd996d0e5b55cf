//! The particulars of a refused configuration or snapshot.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use mgcf::file::FileError;

use crate::loan::c_string;
use crate::status::{MgcfStatus, cleared, guard, text_of};

/// Why a function failed. If `error` is not NULL, `*error` is set to one of these after any
/// failure, and to NULL after a success.
#[repr(C)]
pub struct MgcfError {
    /// One line for a person, such as "configuration: line 2: timers.t7: must not be 0".
    pub message: *const c_char,
    /// The configuration key at fault, such as `trunk[0].circuits`, or NULL.
    pub key: *const c_char,
    /// Its line, counted from 1, or 0.
    pub line: usize,
    /// Which of the snapshots is at fault, counted from 0, or -1. Those before it could be read.
    pub snapshot: isize,
}

/// Frees an error and its texts.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_error_free(error: Option<Box<MgcfError>>) {
    drop(error);
}

impl Drop for MgcfError {
    fn drop(&mut self) {
        for text in [self.message, self.key].into_iter().filter(|text| !text.is_null()) {
            // SAFETY: `MgcfError::new` took it from a `CString`, and C changes no field.
            drop(unsafe { CString::from_raw(text.cast_mut()) });
        }
    }
}

impl MgcfError {
    fn new(message: String, key: Option<&str>, line: usize, snapshot: isize) -> Self {
        let key = key.map_or(std::ptr::null(), |key| c_string(key).into_raw().cast_const());
        Self { message: c_string(message).into_raw(), key, line, snapshot }
    }
}

/// A failure before it has its C form.
pub(crate) enum Failure {
    Status(MgcfStatus),
    Config(FileError),
    Snapshot { message: String, index: Option<usize> },
}

impl From<MgcfStatus> for Failure {
    fn from(status: MgcfStatus) -> Self {
        Self::Status(status)
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Config(error)
    }
}

impl Failure {
    /// The status, with the particulars left in `detail`.
    fn explain(self, detail: &mut Option<MgcfError>) -> MgcfStatus {
        match self {
            Self::Status(status) => status,
            Self::Config(error) => {
                let line = error.line().unwrap_or(0);
                *detail = Some(MgcfError::new(error.to_string(), error.key(), line, -1));
                MgcfStatus::BadConfig
            }
            Self::Snapshot { message, index } => {
                *detail =
                    Some(MgcfError::new(message, None, 0, index.map_or(-1, usize::cast_signed)));
                MgcfStatus::BadSnapshot
            }
        }
    }
}

/// Runs the body of an exported function that has an `error` argument.
pub(crate) fn guard_explained(
    error: Option<&mut MaybeUninit<Option<Box<MgcfError>>>>,
    body: impl FnOnce() -> Result<(), Failure>,
) -> MgcfStatus {
    let mut detail = None;
    let status = guard(|| body().map_err(|failure| failure.explain(&mut detail)));
    if let Some(error) = cleared(error).filter(|_| status != MgcfStatus::Ok) {
        let plain = || MgcfError::new(text_of(status as i32).to_string_lossy().into(), None, 0, -1);
        *error = Some(Box::new(detail.unwrap_or_else(plain)));
    }
    status
}
