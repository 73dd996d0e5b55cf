//! Snapshots that cannot be used are refused with the reason.

use mgcf::{RestoreError, SnapshotFault};

use crate::aftermath::{FULL, nothing_hangs};
use crate::harness::*;
use crate::tampering::{reseal, restore};

/// A full snapshot and two increments.
fn log(caller: &str) -> [Vec<u8>; 3] {
    let mut t = Ladder::new("");
    let full = t.snapshot();
    t.dial_from_isup(IAM.with(calling(NATIONAL, caller)));
    let first = t.changes().unwrap();
    t.ring_from_sip();
    let second = t.changes().unwrap();
    t.cancel_from_isup();
    t.finish();
    [full, first, second]
}

#[track_caller]
fn refusal(snapshots: &[&[u8]]) -> (usize, SnapshotFault) {
    match restore(snapshots).err() {
        Some(RestoreError::Snapshot { index, fault, .. }) => (index, fault),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_cut_and_every_changed_octet_is_noticed() {
    use SnapshotFault::{Cut, Damaged, NoSnapshot};
    let [full, mut increment, _] = log(CALLING);
    for at in 0..increment.len() {
        assert_eq!(refusal(&[&full, &increment[..at]]), (1, Cut));
        increment[at] ^= 1 << (at % 8);
        let (_, fault) = refusal(&[&full, &increment]);
        match at {
            0..4 => assert_eq!(fault, NoSnapshot),
            19..27 => assert!(matches!(fault, Cut | Damaged), "the length is wrong"),
            _ => assert_eq!(fault, Damaged),
        }
        increment[at] ^= 1 << (at % 8);
    }
    assert_eq!(refusal(&[&[&full[..], b"\n"].concat()]), (0, Damaged));
    assert_eq!(restore(&[]).err(), Some(RestoreError::Empty));
}

#[test]
fn an_increment_follows_only_its_own_predecessor() {
    let ([full, first, second], [_, foreign, _]) = (log(CALLING), log("40111111"));
    let out_of_order = |refusal| match refusal {
        (index, SnapshotFault::OutOfOrder { sequence, .. }) => (index, sequence),
        other => panic!("{other:?}"),
    };
    assert_eq!(out_of_order(refusal(&[&first])), (0, 2));
    assert_eq!(out_of_order(refusal(&[&full, &second])), (1, 3));
    assert_eq!(out_of_order(refusal(&[&full, &first, &first])), (2, 2));
    assert_eq!(out_of_order(refusal(&[&full, &foreign, &second])), (2, 3));
    assert_eq!(restore(&[&full, &first, &second]).unwrap().calls(), 1);
}

#[test]
fn a_newer_version_is_named() {
    let [mut full, ..] = log(CALLING);
    full[4..6].copy_from_slice(&300_u16.to_be_bytes());
    reseal(&mut full);
    assert!(matches!(refusal(&[&full]), (0, SnapshotFault::Newer { version: 300, .. })));
}

#[test]
fn deep_nesting_and_huge_lengths_are_malformed() {
    let [full, ..] = log(CALLING);
    // MessagePack: a map whose key "x" has arrays within arrays, or 4 GiB of octets or elements.
    for value in [&[0x91; 100_000][..], b"\xc6\xff\xff\xff\xff", b"\xdd\xff\xff\xff\xff"] {
        let mut snapshot = [&full[..27], b"\x81\xa1x", value, &[0; 4]].concat();
        reseal(&mut snapshot);
        assert!(matches!(refusal(&[&snapshot]), (0, SnapshotFault::Malformed { .. })));
    }
}

#[test]
fn deep_nesting_and_huge_lengths_are_malformed_in_an_old_version() {
    // The upgrade decodes what is in a row, and only copies the rest.
    let (row, other) = (b"\x81\xa5calls\x81\xa4rows\x91", b"\x81\xa1x");
    for place in [&row[..], other] {
        for value in [&[0x91; 100_000][..], b"\xc6\xff\xff\xff\xff", b"\xdd\xff\xff\xff\xff"] {
            let mut snapshot = [&FULL[..27], place, value, &[0; 4]].concat();
            reseal(&mut snapshot);
            assert!(matches!(refusal(&[&snapshot]), (0, SnapshotFault::Malformed { .. })));
        }
    }
}

#[test]
fn an_old_version_with_a_changed_octet_is_refused_or_harmless() {
    let runs = |at: &usize| {
        let mut snapshot = FULL.to_vec();
        snapshot[*at] ^= 1 << (at % 8);
        reseal(&mut snapshot);
        restore(&[&snapshot]).map(|mgcf| nothing_hangs(mgcf, &[])).is_ok()
    };
    let ran = (27..FULL.len() - 4).step_by(FULL.len() / 100).filter(runs).count();
    assert!((10..90).contains(&ran), "both outcomes must be common");
}
