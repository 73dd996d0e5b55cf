//! A mistake in a file, and where it stands.

use std::fmt;

/// Why a file was refused. It shows as `FILE: line N: KEY: what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    file: String,
    line: Option<usize>,
    key: Option<String>,
    problem: String,
}

impl FileError {
    /// A problem with the whole of the file called `name`, such as that it cannot be opened.
    pub fn new(name: &str, problem: impl fmt::Display) -> Self {
        Self { file: name.to_owned(), line: None, key: None, problem: problem.to_string() }
    }

    /// The line, counted from 1. For a key that is left to its default, that of its table, if any.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The key at fault, such as `trunk[0].circuits`; `None` if the text is no TOML.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    pub(super) fn at(self, line: Option<usize>, key: Option<&str>) -> Self {
        Self { line, key: key.map(str::to_owned), ..self }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.file)?;
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(key) = &self.key {
            write!(f, "{key}: ")?;
        }
        f.write_str(&self.problem)
    }
}

impl std::error::Error for FileError {}
