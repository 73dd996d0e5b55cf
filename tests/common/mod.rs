//! Helpers for more than one test target.

use std::path::{Path, PathBuf};

/// Finds `path` among the outside data and standards in `../shared`, or fails the test.
///
/// Mark such a test `#[ignore = "needs ../shared"]`, so that it shows as skipped unless asked for.
#[track_caller]
pub fn shared(path: &str) -> PathBuf {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(file.exists(), "../shared/{path} is missing");
    file
}
