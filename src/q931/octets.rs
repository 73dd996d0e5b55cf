//! What all elements share: their storage, and octet groups joined by extension bits.

use smallvec::SmallVec;

use super::Error;

/// Bit 8: set in the last octet of a group.
pub(super) const LAST: u8 = 0x80;

/// An element's content, inline at the usual lengths.
pub(super) type Octets = SmallVec<[u8; 16]>;

/// Splits content into its octet groups (3, 3a, ..; 4, 4a, ..).
pub(super) fn groups(octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    octets.split_inclusive(|octet| octet & LAST != 0)
}

/// The first octet of a group, or 0 without that group.
pub(super) fn group_start(octets: &[u8], group: usize) -> u8 {
    groups(octets).nth(group).and_then(<[u8]>::first).copied().unwrap_or(0)
}

/// Checks that the content reaches its second octet group, octet 4.
pub(super) fn has_octet_4(octets: &[u8]) -> Result<(), Error> {
    match groups(octets).nth(1) {
        Some(_) => Ok(()),
        None => Err(Error::Truncated { offset: octets.len() }),
    }
}

/// Checks a length against its limit.
pub(super) fn fits(length: usize, limit: usize) -> Result<(), Error> {
    if length > limit {
        return Err(Error::TooLong { length, limit });
    }
    Ok(())
}

/// Defines a type that holds content octets which `$check` has accepted.
macro_rules! content {
    ($(#[$meta:meta])* $name:ident $(= $id:ident)?, $check:expr) => {
        $(#[$meta])*
        #[derive(Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
        pub struct $name(super::octets::Octets);

        impl $name {
            /// Reads the content: the octets after the identifier and the length.
            pub fn from_octets(octets: &[u8]) -> Result<Self, super::Error> {
                super::octets::fits(octets.len(), u8::MAX.into())?;
                let check: fn(&[u8]) -> Result<(), super::Error> = $check;
                check(octets)?;
                Ok(Self(super::octets::Octets::from_slice(octets)))
            }

            /// The content, without the identifier and the length.
            pub fn octets(&self) -> &[u8] {
                &self.0
            }
        }

        impl TryFrom<Vec<u8>> for $name {
            type Error = super::Error;

            fn try_from(octets: Vec<u8>) -> Result<Self, Self::Error> {
                Self::from_octets(&octets)
            }
        }

        impl From<$name> for Vec<u8> {
            fn from(element: $name) -> Self {
                element.0.into_vec()
            }
        }

        $(impl super::elements::Sealed for $name {}

        impl super::Element for $name {
            const ID: super::ElementId = super::ElementId::$id;

            fn from_octets(octets: &[u8]) -> Result<Self, super::Error> {
                Self::from_octets(octets)
            }

            fn octets(&self) -> &[u8] {
                &self.0
            }
        })?
    };
}
pub(super) use content;
