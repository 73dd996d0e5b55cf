//! What all elements share: their storage, and octet groups joined by extension bits.

use smallvec::SmallVec;

use super::Error;

/// Bit 8: set in the last octet of a group.
pub(crate) const LAST: u8 = 0x80;

/// An element's content, inline at the usual lengths.
pub(super) type Octets = SmallVec<[u8; 16]>;

/// Splits content into its octet groups (3, 3a, ..; 4, 4a, ..).
pub(crate) fn groups(octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    octets.split_inclusive(|octet| octet & LAST != 0)
}

/// The first octet of a group, or 0 without that group.
pub(super) fn group_start(octets: &[u8], group: usize) -> u8 {
    groups(octets).nth(group).and_then(<[u8]>::first).copied().unwrap_or(0)
}

/// Checks that the content has its `mandatory` octet groups: 1 for octet 3, 2 for octet 4 too.
pub(super) fn has_groups(octets: &[u8], mandatory: usize) -> Result<(), Error> {
    if groups(octets).count() < mandatory {
        return Err(Error::Truncated { offset: octets.len() });
    }
    Ok(())
}

/// Checks a length against its limit.
pub(super) fn fits(length: usize, limit: usize) -> Result<(), Error> {
    if length > limit {
        return Err(Error::TooLong { length, limit });
    }
    Ok(())
}
