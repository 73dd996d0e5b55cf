//! A mistake in a configuration, and its key.

/// A mistake in the configuration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {problem}")]
pub struct ConfigError {
    pub(super) key: String,
    pub(super) problem: &'static str,
}

impl ConfigError {
    /// The key at fault, such as `trunk[0].circuits`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong with it.
    pub fn problem(&self) -> &str {
        self.problem
    }

    pub(crate) fn new(key: impl Into<String>, problem: &'static str) -> Self {
        Self { key: key.into(), problem }
    }

    pub(super) fn under(self, table: &str) -> Self {
        Self::new(format!("{table}.{}", self.key), self.problem)
    }
}
