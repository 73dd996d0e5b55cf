//! The list of a body's leaves.

use std::ops::Deref;

use smallvec::SmallVec;

use super::Part;

/// The leaves of a body, in order. It reads as a slice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parts(SmallVec<[Part; 2]>);

/// Takes each [`Part`] out of [`Parts`].
#[derive(Clone, Debug)]
pub struct IntoParts(smallvec::IntoIter<[Part; 2]>);

impl Parts {
    pub(super) fn push(&mut self, part: Part) {
        self.0.push(part);
    }
}

impl Deref for Parts {
    type Target = [Part];

    fn deref(&self) -> &[Part] {
        &self.0
    }
}

impl IntoIterator for Parts {
    type Item = Part;
    type IntoIter = IntoParts;

    fn into_iter(self) -> IntoParts {
        IntoParts(self.0.into_iter())
    }
}

impl<'a> IntoIterator for &'a Parts {
    type Item = &'a Part;
    type IntoIter = std::slice::Iter<'a, Part>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Iterator for IntoParts {
    type Item = Part;

    fn next(&mut self) -> Option<Part> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}
