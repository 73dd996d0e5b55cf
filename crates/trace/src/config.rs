//! Opens the configuration file.

use std::path::Path;

use mgcf::file::{ConfigFile, FileError};

/// Reads the file at `path`. No file is the same as an empty one: every key has its default.
pub fn open_config(path: Option<&Path>) -> Result<ConfigFile, FileError> {
    let Some(path) = path else {
        return ConfigFile::from_octets("the default configuration", b"");
    };
    let name = path.display().to_string();
    let octets = std::fs::read(path).map_err(|error| FileError::new(&name, error))?;
    ConfigFile::from_octets(&name, &octets)
}
