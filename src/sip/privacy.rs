//! The Privacy header (RFC 3323 §4.2).

use serde::{Deserialize, Serialize};

use super::syntax::is_token_char;
use super::{HeaderValue, ValueWriter};

bitflags::bitflags! {
    /// The privacy that a message asks for. Empty means that it says nothing, which is not [`Privacy::NONE`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub struct Privacy: u8 {
        /// `id`: withhold the asserted identity (RFC 3325 §9.3).
        const ID = 1;
        /// `header`: hide the headers that could identify the user.
        const HEADER = 1 << 1;
        /// `session`: hide the media addresses.
        const SESSION = 1 << 2;
        /// `user`: make anonymous what the user agent could not.
        const USER = 1 << 3;
        /// `history`: withhold History-Info (RFC 7044 §10.1).
        const HISTORY = 1 << 4;
        /// `none`: apply no privacy.
        const NONE = 1 << 5;
        /// `critical`: fail the request rather than give less privacy.
        const CRITICAL = 1 << 6;
    }
}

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

impl HeaderValue for Privacy {
    fn write_to(&self, out: &mut ValueWriter<'_>) {
        let mut separator = "";
        for (_, token) in TOKENS.iter().filter(|(flag, _)| self.contains(*flag)) {
            out.push((separator, token));
            separator = ";";
        }
    }
}
