//! We only read this body: it yields no more than it holds, and a comment changes nothing.

#![no_main]

use libfuzzer_sys::fuzz_target;
use mgcf::xml::ConferenceInfo;
use mgcf_fuzz::{assert_loggable, assert_one_line};

fuzz_target!(|body: &[u8]| {
    match ConferenceInfo::parse(body) {
        Ok(info) => {
            assert_loggable(&info);
            let endpoints: usize = info.users.iter().map(|user| user.endpoints.len()).sum();
            let tags = body.iter().filter(|&&octet| octet == b'<').count();
            assert!(info.users.len() + endpoints < tags);
            let commented = [body, b"<!-- <users><user/></users> -->"].concat();
            assert_eq!(ConferenceInfo::parse(&commented), Ok(info));
        }
        Err(error) => assert_one_line(&error.to_string()),
    }
});
