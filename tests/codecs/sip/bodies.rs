//! Plain and multipart bodies (RFC 2046 §5.1.1).

use mgcf::sip::{BodyError, Handling, Parts};

use super::parse;
use crate::common::shared;

const MIXED: &str = "multipart/mixed;boundary=b";

fn parts(content_type: &str, body: impl AsRef<[u8]>) -> Result<Parts, BodyError> {
    let head = format!("INFO sip:b SIP/2.0\r\nc: {content_type}\r\n\r\n");
    parse([head.as_bytes(), body.as_ref()].concat()).parts()
}

fn bodies(parts: &Parts) -> Vec<&[u8]> {
    parts.iter().map(|part| &part.body()[..]).collect()
}

#[test]
fn a_plain_body_is_one_part() {
    let message = parse(
        "BYE sip:b SIP/2.0\r\nc: Application / ISUP;version=itu-t92+\r\nContent-Disposition: signal; handling=Optional\r\n\r\nx",
    );
    let [part] = &message.parts().unwrap()[..] else { panic!("not one part") };
    assert_eq!(part.content_type().param("version").unwrap(), "itu-t92+");
    assert_eq!(
        (part.disposition().unwrap().value(), part.handling()),
        ("signal", Handling::Optional)
    );
    assert_eq!(message.part("application/isup").unwrap(), "x");
    assert_eq!(message.part("application/sdp"), None);
    assert!(parts("application/sdp", "").unwrap().is_empty());
}

#[test]
fn preamble_padding_and_epilogue_belong_to_no_part() {
    let body = "preamble\r\n--a b:c \t\r\n\r\nplain\r\n--a b:c\r\nContent-Type:\r\n a/b\r\n\r\nline\r\n\r\n--a b:c-- \r\nepilogue";
    let parts = parts("Multipart/Mixed; Boundary=\"a b:c\"", body).unwrap();
    assert_eq!(bodies(&parts), [&b"plain"[..], b"line\r\n"]);
    assert!(parts[0].is("text/plain") && parts[1].is("a/b"));
    assert_eq!(parts[0].handling(), Handling::Required);
}

#[test]
fn only_a_whole_line_is_a_delimiter() {
    let binary = b"\0--b\r\n--bb\r\n--b--x\n--b\r\n\xff\r";
    let body = [b"--b\r\n\r\n", &binary[..], b"\r\n--b--"].concat();
    assert_eq!(bodies(&parts(MIXED, body).unwrap()), [binary]);
}

#[test]
fn bare_line_feeds_leave_a_final_carriage_return_to_the_part() {
    assert_eq!(bodies(&parts(MIXED, "--b\nc: a/b\n\n\x01\r\n--b--\n").unwrap()), [b"\x01\r"]);
}

#[test]
fn a_part_may_be_empty() {
    let parts = parts(MIXED, "--b\r\n\r\n--b\r\nContent-Type: a/b\r\n\r\n--b--").unwrap();
    assert_eq!(bodies(&parts), [b""; 2]);
    assert!(parts[1].is("a/b"));
}

#[test]
fn nested_leaves_come_in_order_and_inherit_optional_handling() {
    let body = "--b\r\nContent-Type: multipart/alternative;boundary=bb\r\nContent-Disposition: render;handling=optional\r\n\r\n\
                --bb\r\n\r\n1\r\n--bb\r\n\r\n2\r\n--bb--\r\n--b\r\n\r\n3\r\n--b--";
    let parts = parts(MIXED, body).unwrap();
    assert_eq!(bodies(&parts), [b"1", b"2", b"3"]);
    assert_eq!(
        (parts[1].handling(), parts[2].handling()),
        (Handling::Optional, Handling::Required)
    );
}

#[test]
fn malformed_bodies_name_their_fault() {
    assert_eq!(parse("INFO sip:b SIP/2.0\r\n\r\nx").parts(), Err(BodyError::NoContentType));
    assert_eq!(parts("multipart/mixed", "x"), Err(BodyError::NoBoundary));
    for body in ["x", "--b--", "--b\r\n\r\nx\r\n"] {
        assert_eq!(parts(MIXED, body), Err(BodyError::MissingDelimiter));
    }
    assert_eq!(parts(MIXED, "--b\r\nv=0\r\n\r\n--b--"), Err(BodyError::PartHeaders));
}

#[test]
fn depth_and_count_are_bounded() {
    let flat = |count| parts(MIXED, "--b\r\n\r\nx\r\n".repeat(count) + "--b--");
    assert_eq!(flat(32).unwrap().len(), 32);
    assert!(matches!(flat(33), Err(BodyError::TooManyParts { limit: 32, .. })));
    let nested = |depth| {
        let inner = (1..depth).fold("\r\nx".to_owned(), |part, level| {
            format!("Content-Type: multipart/mixed;boundary={level}\r\n\r\n--{level}\r\n{part}\r\n--{level}--")
        });
        parts(MIXED, format!("--b\r\n{inner}\r\n--b--"))
    };
    assert_eq!(bodies(&nested(4).unwrap()), [b"x"]);
    assert!(matches!(nested(5), Err(BodyError::TooDeep { limit: 4, .. })));
}

#[test]
#[ignore = "needs ../shared"]
fn a_captured_iam_has_the_length_that_its_sender_states() {
    let path = shared("data/sip/sipi-invite-iam.sip");
    let iam = parse(std::fs::read(path).unwrap()).part("application/isup").unwrap();
    assert_eq!((iam.len(), iam[0]), (43, 0x01));
}

#[test]
fn a_control_character_cannot_disguise_a_media_type() {
    for media_type in ["multipart\0/mixed", "application/\x11sdp"] {
        let body = format!("--b\r\nContent-Type: {media_type}\r\n\r\nx\r\n--b--");
        assert_eq!(parts(MIXED, body), Err(BodyError::PartHeaders));
    }
}
