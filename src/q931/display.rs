//! Display (Q.931 4.5.16).

use super::Error;
use super::elements::content;
use super::octets::fits;

/// The longest text that a network may allow.
const MAX_TEXT: usize = 80;

content! {
    /// Text for the user's terminal, often a name. `Debug` masks it.
    Display = DISPLAY, |_| Ok(())
}

impl Display {
    /// Up to 80 printable IA5 characters.
    pub fn new(text: &str) -> Result<Self, Error> {
        check_printable(text)?;
        fits(text.len(), MAX_TEXT)?;
        Self::from_octets(text.as_bytes())
    }

    /// The text, if all of it is printable IA5.
    pub fn text(&self) -> Option<&str> {
        printable(&self.0)
    }
}

impl std::fmt::Debug for Display {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Display(<{} octets>)", self.0.len())
    }
}

pub(super) fn check_printable(text: &str) -> Result<(), Error> {
    match text.bytes().position(|octet| !matches!(octet, b' '..=b'~')) {
        Some(offset) => Err(Error::Character { offset }),
        None => Ok(()),
    }
}

pub(super) fn printable(octets: &[u8]) -> Option<&str> {
    str::from_utf8(octets).ok().filter(|text| check_printable(text).is_ok())
}
