//! Helpers for more than one test target.

use std::path::{Path, PathBuf};

/// Finds `path` among the outside data and standards in `../shared`.
///
/// An absent file prints that the check is skipped, and panics instead when `CI` is set.
pub fn shared(path: &str) -> Option<PathBuf> {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    if file.exists() {
        return Some(file);
    }
    assert!(std::env::var_os("CI").is_none(), "../shared/{path} is missing");
    eprintln!("skipped: ../shared/{path} is absent");
    None
}
