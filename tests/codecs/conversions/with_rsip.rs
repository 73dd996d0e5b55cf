//! Messages to and from rsip.

use mgcf::sip::{Message, ParseErrorKind, RsipError};
use rsip::prelude::{HeadersExt, UntypedHeader};
use rsip::{Header, Request, Response, SipMessage, StatusCode};

use crate::common::shared;

const CALLEE: &str = "sip:+4930123456@mgcf.example;user=phone";

fn invite(uri: &str, headers: &str, body: &[u8]) -> Vec<u8> {
    [format!("INVITE {uri} SIP/2.0\r\n{headers}\r\n").as_bytes(), body].concat()
}

fn to_rsip(octets: &[u8]) -> Result<SipMessage, RsipError> {
    SipMessage::try_from(&Message::parse(octets.to_vec().into()).unwrap())
}

fn request() -> Request {
    Request::try_from(&invite(CALLEE, "Call-ID: 1\r\n", b"")[..]).unwrap()
}

#[test]
fn a_binary_body_crosses_unchanged() {
    let body: Vec<u8> = (0..=255).chain(*b"\r\n\r\n\0").collect();
    let octets = invite(CALLEE, "Content-Type: application/isup\r\nContent-Length: 261\r\n", &body);
    let theirs = SipMessage::try_from(&octets[..]).unwrap();
    assert_eq!(Message::try_from(&theirs).unwrap().bytes(), &octets);
    assert_eq!(to_rsip(&octets).unwrap(), theirs);
}

#[test]
fn compact_headers_are_found_on_both_sides() {
    let octets = invite(CALLEE, "i: 7@a\r\nf: <sip:a@b>;tag=1\r\nc: text/plain\r\nl: 2\r\n", b"hi");
    let theirs = to_rsip(&octets).unwrap();
    assert_eq!(theirs.call_id_header().unwrap().value(), "7@a");
    assert_eq!(theirs.from_header().unwrap().value(), "<sip:a@b>;tag=1");

    let ours = Message::try_from(&SipMessage::try_from(&octets[..]).unwrap()).unwrap();
    assert_eq!(ours.call_id(), Some("7@a"));
    assert_eq!(ours.part("text/plain").unwrap(), "hi");
}

#[test]
fn headers_keep_what_the_typed_ones_of_rsip_lose() {
    let headers = "From: <tel:+4940555123>;tag=1\r\nVia: SIP/2.0/UDP [2001:db8::1]:5060\r\n\
                   History-Info: <sip:a@b?Reason=SIP%3Bcause%3D302>;index=1\r\n\
                   Contact: <sip:+49301;npdi@b>\r\n";
    let octets = invite(CALLEE, headers, b"");
    assert_eq!(Message::try_from(&to_rsip(&octets).unwrap()).unwrap().bytes(), &octets);
}

#[test]
fn each_header_gets_the_variant_that_rsip_gives_it() {
    // RFC 3261 section 20, and Event.
    let names = "Accept Accept-Encoding Accept-Language Alert-Info Allow Authentication-Info \
        Authorization Call-ID Call-Info Contact Content-Disposition Content-Encoding \
        Content-Language Content-Length Content-Type CSeq Date Error-Info Event Expires From \
        In-Reply-To Max-Forwards Min-Expires MIME-Version Organization Priority Proxy-Authenticate \
        Proxy-Authorization Proxy-Require Record-Route Reply-To Require Retry-After Route Server \
        Subject Supported Timestamp To Unsupported User-Agent Via Warning WWW-Authenticate";
    let headers: String = names.split(' ').map(|name| format!("{name}: 0\r\n")).collect();
    let octets = invite(CALLEE, &headers, b"");
    let theirs = SipMessage::try_from(&octets[..]).unwrap();
    assert_eq!(to_rsip(&octets).unwrap(), theirs);
    assert_eq!(Message::try_from(&theirs).unwrap().bytes(), &octets);
}

#[test]
fn a_request_uri_that_rsip_cannot_hold_is_an_error_both_ways() {
    let foreign = ["tel:+4930123456", "tel:112", "tel:030;phone-context=+49", "urn:service:sos"];
    for uri in foreign.into_iter().chain(["sip:a@[2001:db8::1]:5060"]) {
        let octets = invite(uri, "Call-ID: 1\r\n", b"");
        assert_eq!(to_rsip(&octets), Err(RsipError::RequestUri), "{uri}");
        if let Ok(misread) = SipMessage::try_from(&octets[..]) {
            assert_eq!(Message::try_from(&misread).err(), Some(RsipError::RequestUri), "{uri}");
        }
    }
    // rsip takes this for port 30 of the host `tel`.
    let misread = Request { uri: "tel:030".try_into().unwrap(), ..request() };
    assert_eq!(Message::try_from(&misread).err(), Some(RsipError::RequestUri));
}

#[test]
fn an_unknown_method_is_an_error() {
    for method in ["DANCE", "invite"] {
        let octets = format!("{method} {CALLEE} SIP/2.0\r\n\r\n");
        assert_eq!(to_rsip(octets.as_bytes()), Err(RsipError::Method));
    }
}

#[test]
fn a_status_keeps_its_code() {
    for line in ["486 Busy Here", "199 Early Dialog Terminated", "499 Odd"] {
        let octets = format!("SIP/2.0 {line}\r\nCall-ID: 1\r\n\r\n");
        let theirs = to_rsip(octets.as_bytes()).unwrap();
        assert_eq!(Message::try_from(&theirs).unwrap().bytes(), &octets);
    }
}

#[test]
fn no_field_adds_a_line() {
    for (name, value) in [("Subject", "a\r\nPrivacy: none"), ("Privacy: none\r\nA", ""), ("", "")] {
        let mut request = request();
        request.headers.push(Header::Other(name.into(), value.into()));
        assert!(matches!(Message::try_from(&request), Err(RsipError::Header { index: 1, .. })));
    }
    let status_code = StatusCode::Other(499, "Odd\r\nPrivacy: none".into());
    let error = Message::try_from(&Response { status_code, ..Response::default() }).err();
    assert_eq!(error, Some(RsipError::Malformed(ParseErrorKind::StartLine)));
}

#[test]
fn a_stale_content_length_does_not_cut_the_body() {
    let mut request = Request { body: b"v=0".into(), ..request() };
    request.headers.push(Header::ContentLength("0".into()));
    let error = Message::try_from(&request).err();
    assert_eq!(error, Some(RsipError::Malformed(ParseErrorKind::ContentLength)));
}

#[test]
#[ignore = "needs ../shared"]
fn captured_messages_come_back_whole_unless_sent_to_an_ipv6_address() {
    let folder = shared("data/sip");
    let mut crossed = 0;
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        let ours = Message::parse(std::fs::read(&path).unwrap().into()).unwrap();
        let theirs = SipMessage::try_from(&ours);
        if ours.request_uri_text().is_some_and(|uri| uri.contains('[')) {
            assert_eq!(theirs, Err(RsipError::RequestUri));
            continue;
        }
        let back = Message::try_from(&theirs.unwrap()).unwrap();
        assert!(back.all_headers().eq(ours.all_headers()), "{path:?}");
        assert_eq!((back.status(), back.body()), (ours.status(), ours.body()));
        crossed += 1;
    }
    assert!(crossed > 20);
}
