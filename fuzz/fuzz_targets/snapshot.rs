//! A snapshot whose checksum is right is refused, or gives a gateway that neither panics nor
//! loops, and in which no call and no circuit hangs.
//!
//! An input that begins as a snapshot does is one, with its length and checksum put right. Any
//! other is a list of edits to the values in the stored snapshot, which keeps it well-formed.

#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/snapshot/aftermath.rs"]
mod aftermath;
#[path = "../../tests/snapshot/tampering.rs"]
mod tampering;

/// With more edits, nearly every snapshot would be refused.
const LONGEST_SCRIPT: usize = 33;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"MGCF") {
        let mut snapshot = data.to_vec();
        tampering::reseal(&mut snapshot);
        if let Ok(mgcf) = tampering::restore(&[&snapshot]) {
            aftermath::nothing_hangs(mgcf, &aftermath::ENDINGS);
        }
    } else if data.len() <= LONGEST_SCRIPT {
        tampering::try_edits(data);
    }
});
