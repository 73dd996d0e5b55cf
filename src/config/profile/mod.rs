//! The profiles by name. A new one is a [`Table`] in a file of its own, and its name here.

mod rfc3398;
mod table;
mod ts186009;

use serde::Deserialize;

use self::table::Table;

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
    pub(crate) const fn table(self) -> &'static Table {
        match self {
            Self::Ts186009 => &ts186009::TABLE,
            Self::Rfc3398 => &rfc3398::TABLE,
        }
    }
}
