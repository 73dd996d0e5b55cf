//! The Privacy header (RFC 3323 §4.2).

use std::fmt;
use std::ops::BitOr;

use serde::{Deserialize, Serialize};

use super::syntax::is_token_char;
use super::{HeaderValue, ValueWriter};

/// The privacy that a message asks for: a set, whose members `|` joins.
///
/// Empty means that it says nothing, which is not [`Privacy::NONE`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Privacy(u8);

/// In the order of writing; `critical` goes last.
const TOKENS: [(Privacy, &str); 7] = [
    (Privacy::ID, "id"),
    (Privacy::HEADER, "header"),
    (Privacy::SESSION, "session"),
    (Privacy::USER, "user"),
    (Privacy::HISTORY, "history"),
    (Privacy::NONE, "none"),
    (Privacy::CRITICAL, "critical"),
];

impl Privacy {
    /// `id`: withhold the asserted identity (RFC 3325 §9.3).
    pub const ID: Self = Self(1);
    /// `header`: hide the headers that could identify the user.
    pub const HEADER: Self = Self(1 << 1);
    /// `session`: hide the media addresses.
    pub const SESSION: Self = Self(1 << 2);
    /// `user`: make anonymous what the user agent could not.
    pub const USER: Self = Self(1 << 3);
    /// `history`: withhold History-Info (RFC 7044 §10.1).
    pub const HISTORY: Self = Self(1 << 4);
    /// `none`: apply no privacy.
    pub const NONE: Self = Self(1 << 5);
    /// `critical`: fail the request rather than give less privacy.
    pub const CRITICAL: Self = Self(1 << 6);

    /// The set with no member.
    pub const fn empty() -> Self {
        Self(0)
    }

    /// Whether it has no member.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it has every member of `other`.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether it has any member of `other`.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The members of both, as `|` gives them.
    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn tokens(self) -> impl Iterator<Item = &'static str> {
        TOKENS.iter().filter(move |(member, _)| self.contains(*member)).map(|(_, token)| *token)
    }

    /// Reads a header value, passing over unknown tokens.
    ///
    /// The grammar separates by `;` alone. Here anything outside a token does, because a request for privacy that is
    /// missed discloses a number.
    pub fn parse(text: &str) -> Self {
        text.split(|c| !is_token_char(c))
            .filter_map(|word| TOKENS.iter().find(|(_, token)| word.eq_ignore_ascii_case(token)))
            .map(|(flag, _)| *flag)
            .collect()
    }
}

impl BitOr for Privacy {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl FromIterator<Self> for Privacy {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::empty(), Self::union)
    }
}

impl fmt::Debug for Privacy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.tokens()).finish()
    }
}

impl HeaderValue for Privacy {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        let mut separator = "";
        for token in self.tokens() {
            out.push((separator, token));
            separator = ";";
        }
    }
}
