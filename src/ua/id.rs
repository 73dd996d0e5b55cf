//! What names legs, dialogs and transactions: serial numbers here, and tokens on the wire.

use serde::{Deserialize, Serialize};

use crate::sip::{HeaderValue, ValueWriter};

/// Names a leg. No later leg has the same, so a stale one is harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct LegId(pub(super) u64);

/// Tells a leg's dialogs apart.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct DialogId(u32);

impl DialogId {
    pub(super) fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ClientId(pub(super) u64);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ServerId(pub(super) u64);

const DIGITS: usize = 16;

/// The unguessable part of our tags, branches and Call-IDs (RFC 3261 §19.3): 64 bits, written as
/// hexadecimal digits.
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
        let mut digits = [0; DIGITS];
        for (pair, octet) in digits.as_chunks_mut().0.iter_mut().zip(self.0.to_be_bytes()) {
            *pair = [octet >> 4, octet & 0xf].map(|half| b"0123456789abcdef"[usize::from(half)]);
        }
        digits
    }
}

impl HeaderValue for Token {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        out.push(str::from_utf8(&self.digits()).ok());
    }
}
