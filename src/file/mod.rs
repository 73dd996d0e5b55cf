//! A configuration in TOML. The host reads the file, and passes its octets. Needs the feature `toml`.
//!
//! ```
//! use mgcf::file::ConfigFile;
//!
//! let file = ConfigFile::from_octets("mgcf.toml", b"[timers]\nt7 = 0\n")?;
//! let error = file.config().unwrap_err();
//! assert_eq!((error.line(), error.key()), (Some(2), Some("timers.t7")));
//! assert_eq!(error.to_string(), "mgcf.toml: line 2: timers.t7: must not be 0");
//! # Ok::<(), mgcf::file::FileError>(())
//! ```

mod error;
mod text;

use std::fmt::{self, Display};
use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer};

pub use self::error::FileError;
use self::error::with_advice;
pub use self::text::decode_text;
use crate::config::{Config, ConfigError};

/// The table that belongs to the host, not to the library.
const GATEWAY: &str = "gateway";

/// The keys of [`Config`] at the top level, and a `[gateway]` table for the host's own.
///
/// It keeps the text, so that a key can be traced to its line.
#[derive(Clone)]
pub struct ConfigFile {
    name: String,
    text: String,
}

impl ConfigFile {
    /// The file that holds `octets`. Errors call it `name`. An empty one gives the defaults.
    ///
    /// # Errors
    /// If [`decode_text`] finds no text in it.
    pub fn from_octets(name: &str, octets: &[u8]) -> Result<Self, FileError> {
        Ok(Self { name: name.to_owned(), text: decode_text(name, octets)? })
    }

    /// The library's configuration.
    ///
    /// # Errors
    /// If the text is no TOML, a key is unknown, or [`Config::check`] refuses the result.
    pub fn config(&self) -> Result<Config, FileError> {
        let config: Config = self.read(|key| key != GATEWAY)?;
        config.check().map_err(|error| self.locate(&error))?;
        Ok(config)
    }

    /// The `[gateway]` table, or its default if there is none.
    ///
    /// # Errors
    /// If the text is no TOML, or the table is no `T`.
    pub fn gateway<T: DeserializeOwned + Default>(&self) -> Result<T, FileError> {
        #[derive(Deserialize)]
        struct File<T> {
            gateway: Option<T>,
        }
        let file: File<T> = self.read(|key| key == GATEWAY)?;
        Ok(file.gateway.unwrap_or_default())
    }

    /// Adds the line to what [`Mgcf::reconfigure`](crate::Mgcf::reconfigure) or
    /// [`Mgcf::restore`](crate::Mgcf::restore) said of this configuration.
    pub fn locate(&self, error: &ConfigError) -> FileError {
        self.error(error.key(), error.problem())
    }

    /// A mistake that the host finds in the value of `key`, a path such as `trunk[0].circuits`.
    pub fn error(&self, key: &str, problem: impl Display) -> FileError {
        FileError::new(&self.name, problem).at(self.line(self.span_of(key)), Some(key))
    }

    fn read<T: DeserializeOwned>(&self, wanted: fn(&str) -> bool) -> Result<T, FileError> {
        let mut root = DeTable::parse(&self.text).map_err(|error| self.bad_syntax(&error))?;
        let entries = std::mem::take(root.get_mut()).into_iter();
        *root.get_mut() = entries.filter(|(key, _)| wanted(key.get_ref())).collect();
        serde_path_to_error::deserialize(Deserializer::from(root)).map_err(|error| {
            let key = error.path().to_string();
            let span = error.inner().span().or_else(|| self.span_of(&key));
            let problem = with_advice(&key, error.inner().message());
            FileError::new(&self.name, problem).at(self.line(span), Some(&key))
        })
    }

    /// A line that does not parse has no key yet, so its beginning is quoted instead.
    fn bad_syntax(&self, error: &toml::de::Error) -> FileError {
        let number = self.line(error.span());
        let line = self.text.lines().nth(number.map_or(0, |it| it - 1)).unwrap_or_default();
        let start: String = line.trim().chars().take_while(|c| *c != '=').take(40).collect();
        let problem = format!("{}: {}", start.trim_end().escape_debug(), error.message());
        FileError::new(&self.name, problem).at(number, None)
    }

    fn line(&self, span: Option<Range<usize>>) -> Option<usize> {
        span.map(|span| text::line_at(&self.text, span.start))
    }

    /// Where `key` stands or, if the file leaves it to its default, the nearest table around it.
    fn span_of(&self, key: &str) -> Option<Range<usize>> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut span) = (&root, None);
        for step in key.split(['.', '[']) {
            let inner = match step.strip_suffix(']').and_then(|index| index.parse::<usize>().ok()) {
                Some(index) => value.get(index),
                None => value.get(step),
            };
            let Some(inner) = inner else { break };
            (value, span) = (inner.get_ref(), Some(inner.span()));
        }
        span
    }
}

/// The text is left out: a configuration may hold telephone numbers.
impl fmt::Debug for ConfigFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConfigFile").field("name", &self.name).finish_non_exhaustive()
    }
}
