//! The unguessable part of our tags, branches and Call-IDs (RFC 3261 §19.3).

use serde::{Deserialize, Serialize};

use crate::sip::{HeaderValue, ValueWriter};

const DIGITS: usize = 16;

/// 64 bits, written as hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Token(pub(super) u64);

impl Token {
    /// Reads back what we wrote.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if text.len() != DIGITS || text.starts_with('+') {
            return None;
        }
        u64::from_str_radix(text, 16).ok().map(Self)
    }

    pub(super) fn digits(self) -> [u8; DIGITS] {
        std::array::from_fn(|place| match (self.0 >> (60 - 4 * place)) as u8 & 0xf {
            digit @ 0..=9 => b'0' + digit,
            digit => b'a' + digit - 10,
        })
    }
}

impl HeaderValue for Token {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push(str::from_utf8(&self.digits()).ok());
    }
}
