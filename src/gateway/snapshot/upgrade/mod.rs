//! Brings the body of an old snapshot into today's shape, by small steps on its decoded values.
//!
//! The steps to a released version never change. The first change of stored state after a release
//! begins a new list, and that raises [`VERSION`]: an older release must refuse what it would
//! misread.

mod edit;
mod step;
mod v2;

use std::borrow::Cow;

pub(super) use self::step::DEEPEST;
use self::step::Step;

/// The steps from version 1 to 2, then those from 2 to 3, and so on.
const UPGRADES: &[&[Step]] = &[v2::STEPS];

/// The version that we write.
pub(super) const VERSION: u16 = UPGRADES.len() as u16 + 1;

/// A `body` of this `version` in today's. The error tells how many octets were left unread.
pub(super) fn from(version: u16, body: &[u8]) -> Result<Cow<'_, [u8]>, usize> {
    let mut steps = UPGRADES.iter().skip(usize::from(version.saturating_sub(1))).copied().flatten();
    steps.try_fold(body.into(), |body: Cow<'_, [u8]>, step| step.apply(&body).map(Cow::Owned))
}
