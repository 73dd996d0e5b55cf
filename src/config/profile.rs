//! Profiles, and the entries that replace those of their cause tables.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Options, Overrides, Settings};
use crate::isup::Cause;
use crate::sip::Status;

/// A standard to follow: its cause tables, and its defaults for the options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Profile {
    /// TS 29.163, as the test purposes of TS 186 009-2 show it.
    Ts186009,
    /// RFC 3398. It turns on `tel_uris` and `anonymous_from` (its section 12.1), and turns off
    /// `pstn_xml` and `charging_vector`, which belong to the IMS.
    Rfc3398,
}

impl Profile {
    /// Sets each option on which the profiles differ.
    pub(super) fn set_defaults(self, options: &mut Options) {
        let is_ims = self == Self::Ts186009;
        options.tel_uris = !is_ims;
        options.anonymous_from = !is_ims;
        options.pstn_xml = is_ims;
        options.charging_vector = is_ims;
    }
}

impl From<Profile> for Options {
    /// The profile with its defaults.
    fn from(profile: Profile) -> Self {
        Overrides { profile: Some(profile), ..Overrides::default() }.into()
    }
}

impl From<Overrides> for Options {
    fn from(stated: Overrides) -> Self {
        let mut options = Self::default();
        stated.apply(&mut options);
        options
    }
}

/// Entries that replace those of the profile's cause tables.
///
/// A peer's entry wins over a trunk's, and that over the gateway's.
///
/// ```
/// use mgcf::{Config, isup::Cause, sip::Status};
///
/// let mut config = Config::default();
/// config.causes.to_status.insert(Cause::CALL_REJECTED, Status::DECLINE);
/// config.causes.to_cause.insert(Status::FORBIDDEN, Cause::CALL_REJECTED);
/// config.check()?;
///
/// // The same in a file.
/// let read: Config = toml::from_str("causes = { to_status.21 = 603, to_cause.403 = 21 }")?;
/// assert_eq!((read.causes.to_status.len(), read.causes.to_cause.len()), (1, 1));
/// assert_eq!(read.causes, config.causes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Causes {
    /// The status, from 400 to 699, for a release cause.
    pub to_status: BTreeMap<Cause, Status>,
    /// The release cause for a status from 300 to 699 that comes without a Q.850 Reason.
    pub to_cause: BTreeMap<Status, Cause>,
}

impl<'a> Settings<'a> {
    /// The overrides that apply, the strongest first.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &'a Causes> {
        let (peer, trunk) = (self.peer.map(|it| &it.causes), self.trunk.map(|it| &it.causes));
        [peer, trunk, Some(&self.config.causes)].into_iter().flatten()
    }
}
