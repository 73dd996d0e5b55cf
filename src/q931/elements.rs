//! A list of information elements (Q.931 4.5.1), as in ISUP's access transport.

use std::ops::Range;

use nom::{IResult, Parser, multi::length_data, number::complete::u8 as octet};

use super::Error;
use super::code_list::code_list;
use super::octets::Octets;

/// Bit 8 of the identifier: the element has no length and no content.
const SINGLE_OCTET: u8 = 0x80;
const LOCKING_SHIFT: Range<u8> = 0x90..0x98;
const NON_LOCKING_SHIFT: Range<u8> = 0x98..0xa0;

code_list! {
    /// The identifier of an information element in codeset 0.
    ElementId: 8 {
        BEARER_CAPABILITY = 0x04, "Bearer capability";
        PROGRESS_INDICATOR = 0x1e, "Progress indicator";
        DISPLAY = 0x28, "Display";
        CONNECTED_SUBADDRESS = 0x4d, "Connected subaddress";
        CALLING_SUBADDRESS = 0x6d, "Calling party subaddress";
        CALLED_SUBADDRESS = 0x71, "Called party subaddress";
        LOW_LAYER_COMPATIBILITY = 0x7c, "Low layer compatibility";
        HIGH_LAYER_COMPATIBILITY = 0x7d, "High layer compatibility";
    }
}

/// Keeps [`Element`] to this module's types, whose content always fits a length octet.
pub trait Sealed {}

/// An information element with a type of its own.
pub trait Element: Sealed + Sized {
    /// The element's identifier.
    const ID: ElementId;

    /// Reads the content: the octets after the identifier and the length.
    fn from_octets(octets: &[u8]) -> Result<Self, Error>;

    /// The content, without the identifier and the length.
    fn octets(&self) -> &[u8];
}

/// Information elements in order. Unknown ones, and those of other codesets, survive.
#[derive(Clone, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Elements(Octets);

/// One element within a list.
struct Entry<'a> {
    id: u8,
    codeset: u8,
    content: &'a [u8],
    span: Range<usize>,
}

fn element(input: &[u8]) -> IResult<&[u8], (u8, &[u8]), ()> {
    let (rest, id) = octet(input)?;
    if id & SINGLE_OCTET != 0 {
        return Ok((rest, (id, &[])));
    }
    length_data(octet).map(|content| (id, content)).parse(rest)
}

/// Walks the complete elements at the start of `octets`, following shifts (Q.931 4.5.3, 4.5.4).
fn entries(octets: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    let (mut start, mut locked, mut once) = (0, 0, None);
    std::iter::from_fn(move || {
        let (rest, (id, content)) = element(octets.get(start..)?).ok()?;
        let codeset = once.take().unwrap_or(locked);
        if LOCKING_SHIFT.contains(&id) {
            locked = id & 0x07;
        } else if NON_LOCKING_SHIFT.contains(&id) {
            once = Some(id & 0x07);
        }
        let span = start..octets.len() - rest.len();
        start = span.end;
        Some(Entry { id, codeset, content, span })
    })
}

impl Elements {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a list, checking only that each element is complete.
    pub fn from_octets(octets: &[u8]) -> Result<Self, Error> {
        let offset = entries(octets).last().map_or(0, |entry| entry.span.end);
        if offset < octets.len() {
            return Err(Error::Truncated { offset });
        }
        Ok(Self(Octets::from_slice(octets)))
    }

    /// The encoded list.
    pub fn octets(&self) -> &[u8] {
        &self.0
    }

    /// Whether the list has no element.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The identifier and content of each element of codeset 0.
    pub fn iter(&self) -> impl Iterator<Item = (ElementId, &[u8])> {
        entries(&self.0)
            .filter(|entry| entry.codeset == 0)
            .map(|entry| (ElementId(entry.id), entry.content))
    }

    /// The first well-formed element of type `E`.
    pub fn get<E: Element>(&self) -> Option<E> {
        self.all().next()
    }

    /// Every well-formed element of type `E`, in order.
    pub fn all<E: Element>(&self) -> impl Iterator<Item = E> {
        self.iter()
            .filter(|(id, _)| *id == E::ID)
            .filter_map(|(_, content)| E::from_octets(content).ok())
    }

    /// Adds an element after the others of codeset 0, and before any locking shift.
    pub fn push<E: Element>(&mut self, element: &E) {
        let end = entries(&self.0)
            .take_while(|entry| !LOCKING_SHIFT.contains(&entry.id))
            .filter(|entry| entry.codeset == 0 && !NON_LOCKING_SHIFT.contains(&entry.id))
            .last()
            .map_or(0, |entry| entry.span.end);
        let content = element.octets();
        self.0.insert_from_slice(end, content);
        self.0.insert_from_slice(end, &[E::ID.0, content.len() as u8]);
    }

    /// The list with `element` pushed.
    #[must_use]
    pub fn with<E: Element>(mut self, element: &E) -> Self {
        self.push(element);
        self
    }

    /// Removes every element of codeset 0 with this identifier.
    pub fn remove(&mut self, id: ElementId) {
        self.0 = entries(&self.0)
            .filter(|entry| entry.codeset != 0 || entry.id != id.0)
            .filter_map(|entry| self.0.get(entry.span))
            .flatten()
            .copied()
            .collect();
    }
}

impl TryFrom<Vec<u8>> for Elements {
    type Error = Error;

    fn try_from(octets: Vec<u8>) -> Result<Self, Error> {
        Self::from_octets(&octets)
    }
}

impl From<Elements> for Vec<u8> {
    fn from(elements: Elements) -> Self {
        elements.0.into_vec()
    }
}

impl std::fmt::Debug for Elements {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.iter().map(|(id, _)| id)).finish()
    }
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
