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
