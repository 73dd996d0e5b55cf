//! The configuration file: the keys of [`Config`] at the top level, and a `[gateway]` table.
//!
//! Every mistake is reported as `FILE: line N: KEY: what is wrong`.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use mgcf::{Config, Mgcf};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::text;

/// The table that belongs to the network gateway, not to the library.
const GATEWAY: &str = "gateway";

/// Why a configuration file was refused.
#[derive(Debug, thiserror::Error)]
#[error("{file}: {problem}")]
pub struct Mistake {
    file: String,
    problem: String,
}

impl Mistake {
    fn new(file: &str, problem: impl Display) -> Self {
        Self {
            file: file.to_owned(),
            problem: problem.to_string(),
        }
    }
}

/// The text of a configuration file, kept so that a key can be traced to its line.
pub struct ConfigFile {
    name: String,
    text: String,
}

impl ConfigFile {
    /// Reads the file at `path`. No file is the same as an empty one: every key has its default.
    pub fn open(path: Option<&Path>) -> Result<Self, Mistake> {
        let Some(path) = path else {
            return Self::from_octets("the default configuration", b"");
        };
        let name = path.display().to_string();
        let octets = std::fs::read(path).map_err(|error| Mistake::new(&name, error))?;
        Self::from_octets(&name, &octets)
    }

    /// The file called `name` that holds `octets`.
    pub fn from_octets(name: &str, octets: &[u8]) -> Result<Self, Mistake> {
        let text = text::decode(octets).map_err(|error| Mistake::new(name, error))?;
        Ok(Self {
            name: name.to_owned(),
            text,
        })
    }

    /// The library's configuration, checked as a gateway checks it when it is built.
    pub fn config(&self) -> Result<Config, Mistake> {
        let config: Config = self.read(|key| key != GATEWAY)?;
        match Mgcf::new(config.clone(), [0; 32]) {
            Ok(_) => Ok(config),
            Err(error) => Err(self.mistake_at(self.span_of(error.key()), &error)),
        }
    }

    /// The `[gateway]` table.
    pub fn gateway<T: DeserializeOwned + Default>(&self) -> Result<T, Mistake> {
        #[derive(Deserialize)]
        struct File<T> {
            gateway: Option<T>,
        }
        let file: File<T> = self.read(|key| key == GATEWAY)?;
        Ok(file.gateway.unwrap_or_default())
    }

    /// A mistake in the value of `key`, which is a path such as `trunk[0].circuits`.
    pub fn mistake(&self, key: &str, problem: impl Display) -> Mistake {
        self.mistake_at(self.span_of(key), format_args!("{key}: {problem}"))
    }

    fn read<T: DeserializeOwned>(&self, wanted: fn(&str) -> bool) -> Result<T, Mistake> {
        let mut root = DeTable::parse(&self.text).map_err(|error| self.bad_syntax(&error))?;
        let entries = std::mem::take(root.get_mut()).into_iter();
        *root.get_mut() = entries.filter(|(key, _)| wanted(key.get_ref())).collect();
        serde_path_to_error::deserialize(Deserializer::from(root)).map_err(|error| {
            let key = error.path().to_string();
            let span = error.inner().span().or_else(|| self.span_of(&key));
            self.mistake_at(span, format_args!("{key}: {}", error.inner().message()))
        })
    }

    /// A line that does not parse has no key yet, so its beginning is quoted instead.
    fn bad_syntax(&self, error: &toml::de::Error) -> Mistake {
        let number = text::line_at(&self.text, error.span().map_or(0, |span| span.start));
        let line = self.text.lines().nth(number - 1).unwrap_or_default();
        let start: String = line
            .trim()
            .chars()
            .take_while(|c| *c != '=')
            .take(40)
            .collect();
        let problem = format!("{}: {}", start.trim_end().escape_debug(), error.message());
        self.mistake_at(error.span(), problem)
    }

    fn mistake_at(&self, span: Option<Range<usize>>, problem: impl Display) -> Mistake {
        let Some(span) = span else {
            return Mistake::new(&self.name, problem);
        };
        let line = text::line_at(&self.text, span.start);
        Mistake::new(&self.name, format_args!("line {line}: {problem}"))
    }

    /// Where `key` stands or, if the file leaves it to its default, the nearest table around it.
    fn span_of(&self, key: &str) -> Option<Range<usize>> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut span) = (&root, None);
        for step in key.split(['.', '[']) {
            let inner = match step
                .strip_suffix(']')
                .and_then(|index| index.parse::<usize>().ok())
            {
                Some(index) => value.get(index),
                None => value.get(step),
            };
            let Some(inner) = inner else { break };
            (value, span) = (inner.get_ref(), Some(inner.span()));
        }
        span
    }
}
