//! The parts that we read, and any octets at all, come back unchanged from a body that we write.

#![no_main]

use bytes::Bytes;
use libfuzzer_sys::fuzz_target;
use mgcf::sip::{Content, Message, Part, Status, Writer};
use mgcf_fuzz::{assert_loggable, assert_one_line};

const HEADERS: [(&str, &str); 5] = [
    ("Via", "SIP/2.0/UDP example.net;branch=z9hG4bK1"),
    ("From", "<sip:a@example.net>;tag=1"),
    ("To", "<sip:b@example.net>;tag=2"),
    ("Call-ID", "1"),
    ("CSeq", "1 INVITE"),
];

fuzz_target!(|body: &[u8]| {
    let body = Bytes::copy_from_slice(body);
    let multipart = Part::new("multipart/mixed;boundary=b", None, body.clone());
    match carried(&[multipart]).parts() {
        Ok(parts) => round_trip(&parts),
        Err(error) => assert_one_line(&error.to_string()),
    }
    let binary = Part::new("application/ISUP;version=itu-t92+", None, body);
    round_trip(&[binary.clone(), binary]);
});

fn carried(parts: &[Part]) -> Message {
    let mut writer = Writer::response(Status::OK);
    let mut content = Content::new();
    for (name, value) in HEADERS {
        writer.header(name, value);
    }
    for part in parts {
        content.push_part(part.clone());
    }
    Message::parse(writer.finish(&content)).expect("what we write parses")
}

fn round_trip(parts: &[Part]) {
    for part in parts {
        assert_loggable(&(part, part.handling()));
    }
    // A lone empty part is no body at all.
    if matches!(parts, [only] if only.body().is_empty()) {
        return;
    }
    let again = carried(parts).parts().expect("what we write splits");
    let bodies = |parts: &[Part]| Vec::from_iter(parts.iter().map(|part| part.body().clone()));
    assert_eq!(bodies(&again), bodies(parts));
}
