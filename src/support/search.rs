//! Searching the short texts of SIP and SDP, sixteen octets at a time.
//!
//! On a few dozen octets `memchr` spends longer choosing its routine than searching.

use std::ops::RangeInclusive;

use wide::u8x16;

const BLOCK: usize = 16;
const HALF: usize = BLOCK / 2;

/// Octets that are tested together. A test marks some, and marks combine with `|`, `&` and `!`.
#[derive(Clone, Copy)]
pub(crate) struct Block(u8x16);

pub(crate) type Marks = u8x16;

impl Block {
    #[inline]
    pub(crate) fn is(self, octet: u8) -> Marks {
        self.0.simd_eq(u8x16::splat(octet))
    }

    #[inline]
    pub(crate) fn within(self, range: RangeInclusive<u8>) -> Marks {
        let offsets = self.0 - u8x16::splat(*range.start());
        offsets.min(u8x16::splat(range.end() - range.start())).simd_eq(offsets)
    }
}

/// The place of the first octet that `test` marks.
#[inline]
pub(crate) fn find(octets: &[u8], test: impl Fn(Block) -> Marks) -> Option<usize> {
    let first_in = |block: [u8; BLOCK]| {
        let marks = test(Block(u8x16::from_array(block))).to_bitmask();
        (marks != 0).then(|| marks.trailing_zeros() as usize)
    };
    if let Some(last) = octets.last_chunk() {
        for (number, block) in octets.as_chunks().0.iter().enumerate() {
            if let Some(at) = first_in(*block) {
                return Some(number * BLOCK + at);
            }
        }
        Some(octets.len() - BLOCK + first_in(*last)?)
    } else if let (Some(first), Some(last)) = (octets.first_chunk(), octets.last_chunk()) {
        let [first, last] = [*first, *last].map(|half| u128::from(u64::from_le_bytes(half)));
        let at = first_in((first | last << 64).to_le_bytes())?;
        Some(if at < HALF { at } else { at + octets.len() - BLOCK })
    } else {
        let padded = octets.iter().rfold(0, |rest, &octet| rest << 8 | u64::from(octet));
        first_in(u128::from(padded).to_le_bytes()).filter(|at| *at < octets.len())
    }
}

/// Whether `test` marks any octet of `text`.
#[inline]
pub(crate) fn has_octet(text: &str, test: impl Fn(Block) -> Marks) -> bool {
    find(text.as_bytes(), test).is_some()
}

/// Splits at the first `separator`, an ASCII character, and drops it.
#[inline]
pub(crate) fn cut(text: &str, separator: u8) -> Option<(&str, &str)> {
    let at = find(text.as_bytes(), |octet| octet.is(separator))?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The pieces between the separators.
pub(crate) fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let pieces = cut(rest?, separator);
        let piece = pieces.map_or(rest, |(piece, _)| Some(piece));
        rest = pieces.map(|(_, rest)| rest);
        piece
    })
}

/// Finds the value whose name is `word`, in any case.
pub(crate) fn named<T: Clone>(values: &[T], name: impl Fn(&T) -> &str, word: &str) -> Option<T> {
    values.iter().find(|value| name(value).eq_ignore_ascii_case(word)).cloned()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_range_has_its_ends_and_nothing_beyond() {
        for range in [0..=b' ', b'a'..=b'z', 0x7f..=0xff] {
            for octet in 0..=u8::MAX {
                let found = super::find(&[octet], |it| it.within(range.clone()));
                assert_eq!(found.is_some(), range.contains(&octet), "{octet} in {range:?}");
            }
        }
    }

    #[test]
    fn finds_the_first_of_two_octets_at_every_place_of_every_length() {
        for length in 0..70 {
            for first in 0..=length {
                for second in first..=length {
                    let marked = |at| u8::from(at != first && at != second);
                    let octets: Vec<_> = (0..length).map(marked).collect();
                    let found = super::find(&octets, |octet| octet.is(0));
                    assert_eq!(found, (first < length).then_some(first), "{octets:?}");
                }
            }
        }
    }
}
