//! A mistake in a file, and where it stands.

use std::fmt;

/// For the usual mistakes: a part of the key, a part of serde's message, and what to write instead.
const ADVICE: [(&str, &str, &str); 5] = [
    ("circuits", "expected a tuple", "write ranges, such as [[1, 15], [17, 31]]"),
    ("to_status", "a code's name", "the keys are causes, up to 127; statuses go in to_cause"),
    ("to_cause", "a SIP status", "the keys are statuses, from 300; causes go in to_status"),
    ("", "socket address", "write an IP address and a port, such as \"192.0.2.1:5060\""),
    ("timers", "invalid type", "write whole milliseconds, such as 20_000"),
];

/// The lists whose entries are tables.
const LISTS: [&str; 4] = ["trunk", "trunk.incoming", "trunk.outgoing", "peer"];

/// Serde's `message` about `key`, which speaks of Rust's types, and what it means in the file.
pub(super) fn with_advice(key: &str, message: &str) -> String {
    let header = key.replace(|c| matches!(c, '[' | '0'..='9' | ']'), "");
    if LISTS.contains(&header.as_str()) && message.contains("map, expected a sequence") {
        return format!("{message}; begin each entry of a list with two brackets: [[{header}]]");
    }
    let fits = |(place, words, _): &(&str, &str, _)| key.contains(place) && message.contains(words);
    match ADVICE.into_iter().find(fits) {
        Some((.., advice)) => format!("{message}; {advice}"),
        None => message.to_owned(),
    }
}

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

#[cfg(test)]
mod tests {
    use crate::file::ConfigFile;

    #[test]
    fn two_brackets_are_advised_for_the_list_at_fault_if_it_holds_tables() {
        for (text, header) in [
            ("[trunk]", Some("[[trunk]]")),
            ("[[trunk]]\n[trunk.outgoing]", Some("[[trunk.outgoing]]")),
            ("[[trunk]]\n[[trunk]]\n[trunk.incoming]", Some("[[trunk.incoming]]")),
            ("[[trunk]]\n[trunk.prefixes]", None),
            ("[[peer]]\n[peer.prefixes]", None),
        ] {
            let file = ConfigFile::from_octets("a.toml", text.as_bytes()).unwrap();
            let error = file.config().unwrap_err().to_string();
            assert_eq!(error.split_once("two brackets: ").map(|(_, it)| it), header, "{error}");
        }
    }
}
