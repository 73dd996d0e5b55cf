//! Start lines, headers and framing faults (RFC 3261 §7, §18.3).

use bytes::Bytes;
use mgcf::sip::{CSeq, HeaderName, Limits, Message, Method, ParseErrorKind, Status, Transport};

use super::{invite_with, parse, try_parse};
use crate::common::shared;

#[test]
fn compact_and_oddly_cased_names_are_found() {
    let message = invite_with(
        "V: SIP/2.0/UDP a.example\r\nI:abc\r\ncSEQ\t : 007  INVITE\r\nx: 90\r\nX-Own:\r\nq: 1",
    );
    assert_eq!(message.top_via().unwrap().sent_by().host, "a.example");
    assert_eq!(message.call_id(), Some("abc"));
    assert_eq!(message.header("call-id"), Some("abc"));
    assert_eq!(message.header("cseq"), message.header(HeaderName::CSEQ));
    assert_eq!(message.cseq(), Some(CSeq::new(7, Method::Invite)));
    assert_eq!(message.header(HeaderName::SESSION_EXPIRES), Some("90"));
    assert_eq!(message.header("x-own"), Some(""));
    assert_eq!(message.header("Q"), Some("1"));
    assert_eq!(message.header(HeaderName::TO), None);
    assert_eq!(message.all_headers().next().unwrap().0, HeaderName::VIA);
}

#[test]
fn a_fold_reads_as_one_space() {
    let message = invite_with("Subject:\r\n  one \r\n\ttwo\r\n \r\n three\r\nCSeq: 9\r\n INVITE");
    assert_eq!(message.header(HeaderName::SUBJECT), Some("one two three"));
    assert_eq!(message.cseq().unwrap().number, 9);
    assert_eq!(message.all_headers().count(), 2);
}

#[test]
fn repeated_and_joined_headers_make_one_list() {
    let message = invite_with(
        "m: \"A, \\\"B\" <sip:a,b@x>;q=1 , sip:c@x\r\nk: timer,,100REL\r\nContact: <sip:d@x>",
    );
    let contacts: Vec<_> = message.list(HeaderName::CONTACT).collect();
    assert_eq!(contacts, ["\"A, \\\"B\" <sip:a,b@x>;q=1", "sip:c@x", "<sip:d@x>"]);
    assert_eq!(message.headers(HeaderName::CONTACT).count(), 2);
    assert!(message.has_token(HeaderName::SUPPORTED, "100rel"));
    assert!(!message.has_token(HeaderName::SUPPORTED, "time"));
}

#[test]
fn leading_line_ends_and_bare_line_feeds_are_tolerated() {
    let message = parse("\r\n\r\nFLY tel:+4930 SIP/2.0\nl: 2\n\nhi");
    assert_eq!((message.method(), message.method_name()), (Some(Method::Other), Some("FLY")));
    assert_eq!(message.request_uri().unwrap().as_str(), "tel:+4930");
    assert_eq!(message.body(), "hi");
    assert!(message.bytes().starts_with(b"FLY"));
}

#[test]
fn methods_are_case_sensitive() {
    assert_eq!(parse("invite sip:b SIP/2.0\r\n\r\n").method(), Some(Method::Other));
}

#[test]
fn any_status_and_phrase_is_read() {
    let lines: [(&[u8], u16, &str); 4] = [
        (b"SIP/2.0 499 Very Odd", 499, "Very Odd"),
        (b"SIP/2.0 100 ", 100, ""),
        (b"sip/2.0 200", 200, ""),
        (b"SIP/2.0 486 Occup\xe9", 486, "Occup"),
    ];
    for (line, code, phrase) in lines {
        let message = parse([line, b"\r\n\r\n"].concat());
        assert_eq!((message.status(), message.reason_phrase()), (Status::new(code), Some(phrase)));
        assert_eq!(message.method(), None);
    }
}

#[test]
fn a_header_that_is_not_utf8_stays_usable() {
    let message = parse(b"BYE sip:b SIP/2.0\r\nf: \"J\xfcrgen\" <sip:j@a>;tag=1\r\ni: x\r\n\r\n");
    assert_eq!(message.from().unwrap().display_name().unwrap(), "J\u{fffd}rgen");
    assert_eq!(message.from().unwrap().tag(), Some("1"));
    assert_eq!(message.call_id(), Some("x"));
}

#[test]
fn the_body_is_the_counted_octets() {
    let message = parse(b"INFO sip:b SIP/2.0\r\nl: 5\r\nl: 05\r\n\r\n\0\r\n\xff\nexcess");
    assert_eq!(message.body(), &b"\0\r\n\xff\n"[..]);
    assert!(message.bytes().ends_with(b"\xff\n"));
    assert_eq!(parse("INFO sip:b SIP/2.0\r\n\r\n all of it").body(), " all of it");
}

#[test]
fn what_is_not_sip_gives_no_partial_message() {
    assert_eq!(try_parse("\r\n\r\n").unwrap_err().kind, ParseErrorKind::Empty);
    for line in [
        "GET / HTTP/1.1",
        "SIP/2.0 99 Low",
        "SIP/2.0 700 High",
        "SIP/2.0 0200 OK",
        "SIP/2.0 +20",
        "BYE SIP/2.0",
    ] {
        let error = try_parse(format!("\r\n{line}\r\ni: x\r\n\r\n")).unwrap_err();
        assert_eq!((error.kind, error.offset), (ParseErrorKind::StartLine, 2), "{line}");
        assert!(error.partial.is_none());
    }
}

#[test]
fn a_faulty_request_can_still_be_answered() {
    let truncated = "TruncatedBody { declared: 9, present: 2 }";
    let cases = [
        ("BYE sip:b SIP/3.0\r\ni: x\r\n\r\n", "Version", 0, 505),
        ("BYE sip:b c SIP/2.0\r\ni: x\r\n\r\n", "StartLine", 0, 400),
        ("BYE sip:b SIP/2.0\r\nno colon\r\ni: x\r\n\r\n", "HeaderLine", 19, 400),
        ("\r\nBYE sip:b SIP/2.0\r\n: v\r\ni: x\r\n\r\n", "HeaderLine", 21, 400),
        ("BYE sip:b SIP/2.0\r\ni: x\r\nPriv", "UnterminatedHeaders", 29, 400),
        ("BYE sip:b SIP/2.0\r\ni: x\r\nl: -1\r\n\r\n", "ContentLength", 34, 400),
        ("BYE sip:b SIP/2.0\r\ni: x\r\nl: 0\r\nl: 1\r\n\r\na", "ContentLength", 39, 400),
        ("BYE sip:b SIP/2.0\r\ni: x\r\nl: 9\r\n\r\nab", truncated, 35, 400),
    ];
    for (text, kind, offset, status) in cases {
        let error = try_parse(text).unwrap_err();
        assert_eq!(
            (format!("{:?}", error.kind).as_str(), error.offset, error.kind.status().code()),
            (kind, offset, status),
            "{text:?}"
        );
        let partial = error.partial.unwrap();
        assert_eq!((partial.method(), partial.call_id()), (Some(Method::Bye), Some("x")));
    }
}

#[test]
fn limits_are_inclusive() {
    let text = Bytes::from("BYE sip:b SIP/2.0\r\ni: x\r\nl: 1\r\n\r\na");
    let read = |size, headers| Message::parse_with_limits(text.clone(), Limits::new(size, headers));
    assert_eq!(read(34, 2).unwrap().body(), "a");
    for (error, kind) in [
        (read(33, 2).unwrap_err(), "TooLarge { limit: 33 }"),
        (read(34, 1).unwrap_err(), "TooManyHeaders { limit: 1 }"),
    ] {
        assert_eq!(format!("{:?}", error.kind), kind);
        assert_eq!(error.kind.status().code(), 513);
        assert_eq!(error.partial.unwrap().call_id(), Some("x"));
    }
}

#[test]
fn logs_show_no_number_or_name() {
    let text = "INVITE sip:+4930555@b.example:5070;target=555 SIP/2.0\r\nf: Anna <tel:+4940555>;x=555\r\nt: sip:0555\r\n\
                c: text/plain\r\n\r\nAnna 555";
    let message = parse(text);
    let (from, to, uri) =
        (message.from().unwrap(), message.to().unwrap(), message.request_uri().unwrap());
    let error = try_parse(text.replace("c: ", "l: ")).unwrap_err();
    let views = (from.params(), uri.telephone_subscriber(), message.parts());
    let log = format!(
        "{message} {message:?} {from} {from:?} {to} {uri} {uri:?} {views:?} {error} {error:?}"
    );
    assert!(!log.contains("555") && !log.contains("Anna"), "{log}");
    assert_eq!(uri.to_string(), "sip:***@b.example:5070");
    assert_eq!(message.to_string(), "INVITE");
    assert_eq!(
        parse("SIP/2.0 180 Anna\r\nCSeq: 1 INVITE\r\n\r\n").to_string(),
        "180 Ringing (INVITE)"
    );
}

#[test]
fn statuses_and_transports_serialise_plainly() {
    assert_eq!(
        serde_json::to_string(&(Status::BUSY_HERE, Transport::Tcp)).unwrap(),
        r#"[486,"tcp"]"#
    );
    assert_eq!(serde_json::from_str::<Status>("499").unwrap().code(), 499);
    assert!(serde_json::from_str::<Status>("700").is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn reason_phrases_are_those_of_rfc_3261() {
    let path = shared("specs/rfc/rfc3261.txt");
    let rfc = std::fs::read_to_string(path).unwrap();
    let headings = rfc.lines().filter(|line| line.starts_with("21.")).filter_map(|line| {
        let (code, phrase) = line.split_once(' ')?.1.split_once(' ')?;
        Some((Status::new(code.parse().ok()?)?, phrase.trim()))
    });
    let checked = headings.inspect(|(status, phrase)| assert_eq!(status.reason_phrase(), *phrase));
    assert_eq!(checked.count(), 50);
}

#[test]
#[ignore = "needs ../shared"]
fn captured_messages_are_read_in_full() {
    let directory = shared("data/sip");
    let paths: Vec<_> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let octets = std::fs::read(&path).unwrap();
        let message = parse(&octets);
        assert_eq!(message.bytes(), &octets, "{path:?}");
        assert!(message.call_id().is_some() && message.to().is_some(), "{path:?}");
        assert!(message.from().unwrap().tag().is_some(), "{path:?}");
        assert!(message.top_via().unwrap().branch().is_some(), "{path:?}");
        let cseq = message.cseq().unwrap();
        if let Some(method) = message.method() {
            assert!(method == cseq.method && message.request_uri().is_some(), "{path:?}");
        }
        for name in ["Contact", "Route", "Record-Route", "History-Info", "P-Asserted-Identity"] {
            assert_eq!(
                message.addresses(name).count(),
                message.list(name).count(),
                "{path:?} {name}"
            );
        }
        assert_eq!(message.parts().unwrap().is_empty(), message.body().is_empty(), "{path:?}");
        let has_sdp = octets.windows(6).any(|window| window == b"\nv=0\r\n");
        let sdp = message.part("application/sdp");
        assert_eq!(sdp.is_some_and(|sdp| sdp.starts_with(b"v=0")), has_sdp, "{path:?}");
    }
}
