//! The parameters of a message that is being built or changed, in one buffer.

use serde::{Deserialize, Serialize};

use super::{ParameterCode, RawParameter};

/// Enough for a usual IAM.
const FIRST_CAPACITY: usize = 96;
const LENGTH_OCTETS: usize = size_of::<u32>();

/// Entries of code, length and content. The length is wider than on the wire, so that an
/// oversized parameter is refused by name when the message is encoded.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct List(Vec<u8>);

impl List {
    /// Appends a parameter whose content `write` appends.
    pub fn push_with(&mut self, code: ParameterCode, write: impl FnOnce(&mut Vec<u8>)) {
        if self.0.capacity() == 0 {
            self.0.reserve(FIRST_CAPACITY);
        }
        self.0.push(code.value());
        self.0.extend_from_slice(&[0; LENGTH_OCTETS]);
        let start = self.0.len();
        write(&mut self.0);
        let length = u32::try_from(self.0.len().saturating_sub(start)).unwrap_or(u32::MAX);
        if let Some(field) = self.0.get_mut(start - LENGTH_OCTETS..start) {
            field.copy_from_slice(&length.to_le_bytes());
        }
    }

    pub fn push(&mut self, raw: RawParameter<'_>) {
        self.push_with(raw.code, |out| out.extend_from_slice(raw.octets));
    }

    pub fn iter(&self) -> Entries<'_> {
        Entries(&self.0)
    }
}

impl<'a> FromIterator<RawParameter<'a>> for List {
    fn from_iter<I: IntoIterator<Item = RawParameter<'a>>>(parameters: I) -> Self {
        let mut list = Self::default();
        parameters.into_iter().for_each(|raw| list.push(raw));
        list
    }
}

#[derive(Clone, Default)]
pub(super) struct Entries<'a>(&'a [u8]);

impl<'a> Iterator for Entries<'a> {
    type Item = RawParameter<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let (&code, rest) = self.0.split_first()?;
        let (&length, rest) = rest.split_first_chunk()?;
        let (octets, rest) = rest.split_at_checked(u32::from_le_bytes(length).try_into().ok()?)?;
        self.0 = rest;
        Some(RawParameter::new(ParameterCode::from_bits(code), octets))
    }
}
