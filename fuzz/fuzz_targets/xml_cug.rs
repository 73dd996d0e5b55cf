//! A body that we read, written again, reads as the same value.

#![no_main]

use libfuzzer_sys::fuzz_target;
use mgcf::xml::Cug;
use mgcf_fuzz::{assert_loggable, assert_one_line};

fuzz_target!(|body: &[u8]| {
    match Cug::parse(body) {
        Ok(value) => {
            assert_loggable(&value);
            assert_eq!(Cug::parse(&value.to_bytes()), Ok(value));
        }
        Err(error) => assert_one_line(&error.to_string()),
    }
});
