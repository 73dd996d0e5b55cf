//! Open code lists: newtypes that name the assigned values and still hold all others.

use std::fmt;

use serde::Serializer;
use serde::de::{self, Deserializer, Unexpected, Visitor};

/// A number is too large for its protocol field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{value} exceeds the field's maximum of {max}")]
#[non_exhaustive]
pub struct OutOfRange {
    /// The number given.
    pub value: u32,
    /// The largest that fits.
    pub max: u32,
}

/// Defines a code list that is `$bits` wide. Each entry's text is also its documentation.
macro_rules! code_list {
    ($(#[$meta:meta])* $name:ident: $bits:literal { $($constant:ident = $value:literal, $text:literal;)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
        #[serde(transparent)]
        pub struct $name(u8);

        impl $name {
            const MASK: u8 = u8::MAX >> (8 - $bits);

            $(#[doc = concat!($text, ".")] pub const $constant: Self = Self($value);)*

            #[doc = concat!("The code in the low ", $bits, " bits. `try_from` refuses higher bits instead.")]
            pub const fn from_bits(bits: u8) -> Self {
                Self(bits & Self::MASK)
            }

            /// The code as a number.
            pub const fn value(self) -> u8 {
                self.0
            }

            /// The name of this code's constant, if it has one.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some(stringify!($constant)),)*
                    _ => None,
                }
            }

            /// The code's meaning in words, if it has a constant.
            pub const fn description(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($text),)*
                    _ => None,
                }
            }

            /// The constant of this name, in either case.
            pub fn from_name(name: &str) -> Option<Self> {
                (0..=Self::MASK)
                    .map(Self)
                    .find(|code| code.name().is_some_and(|own| own.eq_ignore_ascii_case(name)))
            }
        }

        impl $crate::q931::code_list::Named for $name {
            fn name_or_value(self) -> Result<&'static str, u8> {
                self.name().ok_or(self.0)
            }
        }

        impl TryFrom<u8> for $name {
            type Error = $crate::q931::OutOfRange;

            fn try_from(value: u8) -> Result<Self, Self::Error> {
                let code = Self::from_bits(value);
                if code.0 == value {
                    Ok(code)
                } else {
                    Err($crate::q931::OutOfRange { value: value.into(), max: Self::MASK.into() })
                }
            }
        }

        impl From<$name> for u8 {
            fn from(code: $name) -> u8 {
                code.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.write_str(name),
                    None => write!(f, "{}({})", stringify!($name), self.0),
                }
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::q931::code_list::deserialize(deserializer, Self::from_name)
            }
        }
    };
}
pub(crate) use code_list;

/// Any code list, for [`by_name`].
pub(crate) trait Named: Copy {
    fn name_or_value(self) -> Result<&'static str, u8>;
}

/// Writes a code for people to read: as its name or, if it has none, its number as text.
pub(crate) fn by_name<S: Serializer>(code: &impl Named, serializer: S) -> Result<S::Ok, S::Error> {
    match code.name_or_value() {
        Ok(name) => serializer.serialize_str(name),
        Err(value) => serializer.collect_str(&value),
    }
}

/// Reads a code from its number, its name, or its number as text (the form of a table's key).
pub(crate) fn deserialize<'de, D: Deserializer<'de>, C: TryFrom<u8, Error = OutOfRange>>(
    deserializer: D,
    from_name: fn(&str) -> Option<C>,
) -> Result<C, D::Error> {
    let visitor = CodeVisitor(from_name);
    if deserializer.is_human_readable() {
        deserializer.deserialize_any(visitor)
    } else {
        deserializer.deserialize_u8(visitor)
    }
}

struct CodeVisitor<C>(fn(&str) -> Option<C>);

impl<C: TryFrom<u8, Error = OutOfRange>> Visitor<'_> for CodeVisitor<C> {
    type Value = C;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a code's name, or its number in one octet")
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<C, E> {
        match u8::try_from(value) {
            Ok(octet) => C::try_from(octet).map_err(E::custom),
            Err(_) => Err(E::invalid_value(Unexpected::Unsigned(value), &self)),
        }
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<C, E> {
        match u64::try_from(value) {
            Ok(value) => self.visit_u64(value),
            Err(_) => Err(E::invalid_value(Unexpected::Signed(value), &self)),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<C, E> {
        match text.parse() {
            Ok(value) => self.visit_u64(value),
            Err(_) => self.0(text).ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self)),
        }
    }
}

code_list! {
    /// Whose code points an element or a cause uses.
    CodingStandard: 2 {
        ITU_T = 0, "ITU-T standardized coding";
        ISO_IEC = 1, "ISO/IEC standard";
        NATIONAL = 2, "National standard";
        NETWORK_SPECIFIC = 3, "Standard specific to the location";
    }
}

code_list! {
    /// Where a cause or a progress indicator arose (Q.850 2.2.3).
    Location: 4 {
        USER = 0, "User (U)";
        PRIVATE_LOCAL = 1, "Private network serving the local user (LPN)";
        PUBLIC_LOCAL = 2, "Public network serving the local user (LN)";
        TRANSIT = 3, "Transit network (TN)";
        PUBLIC_REMOTE = 4, "Public network serving the remote user (RLN)";
        PRIVATE_REMOTE = 5, "Private network serving the remote user (RPN)";
        INTERNATIONAL = 7, "International network (INTL)";
        BEYOND_INTERWORKING = 10, "Network beyond interworking point (BI)";
    }
}
