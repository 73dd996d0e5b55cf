//! The serial numbers that name legs, dialogs and transactions, and the storing of their tables.

use serde::{Deserialize, Serialize};

use crate::support::table::{Extent, Rows, Soundness, Table, ensure, ensure_room};

/// Names a leg. No later leg has the same, so a stale one is harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct LegId(pub(super) u64);

/// Tells a leg's dialogs apart.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct DialogId(u32);

impl DialogId {
    pub(super) fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ClientId(pub(super) u64);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ServerId(pub(super) u64);

/// A table whose keys are serial numbers.
#[derive(Serialize, Deserialize)]
pub(super) struct Numbered<'a, K, V> {
    pub(super) serial: u64,
    pub(super) rows: Rows<'a, K, Box<V>>,
}

impl<'a, K: Copy + Ord, V> Numbered<'a, K, V> {
    pub(super) fn save(serial: u64, table: &'a mut Table<K, Box<V>>, extent: Extent) -> Self {
        Self { serial, rows: table.save(extent) }
    }

    pub(super) fn load(self, serial: &mut u64, table: &mut Table<K, Box<V>>) {
        *serial = self.serial;
        table.load(self.rows);
    }
}

/// Checks that the numbers after `serial` are free, given the `highest` in use.
pub(super) fn check_serial(serial: u64, highest: Option<u64>) -> Soundness {
    ensure_room(serial)?;
    ensure(highest <= Some(serial), "a serial number would be used twice")
}
