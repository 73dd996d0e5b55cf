//! A telephone number, apart from how SIP or ISUP write it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::isup::Digits;

/// A telephone number. `Display`, `Debug` and `Serialize` mask it; [`Self::reveal`] does not.
#[derive(Clone, PartialEq, Eq)]
pub struct Number {
    scope: Scope,
    digits: Digits,
}

/// Where a number is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Everywhere: an E.164 number, country code first.
    Global,
    /// Only as dialled in this network, such as a short code or a subscriber number.
    Local,
}

impl Number {
    /// How many leading digits a masked number shows, if at least as many stay hidden.
    const SHOWN: usize = 3;

    /// The number with these digits.
    pub fn new(scope: Scope, digits: Digits) -> Self {
        Self { scope, digits }
    }

    /// Where it is valid.
    pub fn scope(&self) -> Scope {
        self.scope
    }

    /// Its digits, without a `+`.
    pub fn digits(&self) -> &Digits {
        &self.digits
    }

    /// The whole number, with a `+` before a global one.
    pub fn reveal(&self) -> String {
        [self.sign(), self.digits.as_str()].concat()
    }

    /// Whether [`Self::reveal`] would begin with `prefix`.
    pub(crate) fn starts_with(&self, prefix: &str) -> bool {
        prefix.is_empty()
            || prefix
                .strip_prefix(self.sign())
                .is_some_and(|rest| self.digits.as_str().starts_with(rest))
    }

    fn sign(&self) -> &'static str {
        match self.scope {
            Scope::Global => "+",
            Scope::Local => "",
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.as_str();
        let shown = if digits.len() >= 2 * Self::SHOWN {
            Self::SHOWN
        } else {
            0
        };
        let (head, _) = digits.split_at(shown);
        write!(f, "{}{head:*<width$}", self.sign(), width = digits.len())
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
