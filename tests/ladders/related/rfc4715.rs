//! RFC 4715: the encodings of a subaddress, within the 23 octets that Q.785.2 gives its element.

use super::set_up::*;
use crate::harness::*;

fn nsap(address: &[u8]) -> Element {
    element(element::CALLED_SUBADDRESS, &[&[0x80], address].concat())
}

fn called_subaddress(parameters: &str) -> Option<Element> {
    let iam = iam_for("", invite().dialling(&format!("+4930123456;{parameters}")));
    iam.elements().into_iter().find(|found| found.id == element::CALLED_SUBADDRESS)
}

#[test]
fn each_encoding_passes_in_both_directions() {
    let longest = "1234567890123456789";
    for (parameters, address) in [
        (format!("isub={longest}"), [b"\x50", longest.as_bytes()].concat()),
        ("isub=a%40b%3B".into(), b"\x50a@b;".to_vec()),
        ("isub=591;isub-encoding=nsap-bcd".into(), vec![0x48, 0x59, 0x1f]),
        ("isub=39AB01;isub-encoding=nsap".into(), vec![0x39, 0xab, 0x01]),
        ("isub=500D0A;isub-encoding=nsap".into(), vec![0x50, 0x0d, 0x0a]),
    ] {
        assert_eq!(called_subaddress(&parameters), Some(nsap(&address)));
        invite_for("", iam().with(nsap(&address)))
            .has_uri(&format!("sip:+4930123456;{parameters}@*"));
    }
}

#[test]
fn a_subaddress_that_is_too_long_or_malformed_is_dropped_and_the_call_goes_on() {
    for parameters in [
        format!("isub={}", "1".repeat(20)),
        format!("isub={};isub-encoding=nsap-bcd", "1".repeat(39)),
        format!("isub={};isub-encoding=nsap", "1".repeat(42)),
        "isub=391;isub-encoding=nsap".into(),
        "isub=12;isub-encoding=other".into(),
    ] {
        assert_eq!(called_subaddress(&parameters), None, "{parameters}");
    }
    invite_for("", iam().with(nsap(&[0x50; 21]))).never_mentions("isub");
}
