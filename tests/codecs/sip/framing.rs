//! Streams (RFC 3261 §18.3).

use mgcf::sip::{Frame, FrameError, Framer, Limits};

use super::frames;

const INFO: &str = "INFO sip:b SIP/2.0\r\nl: 4\r\n\r\n\r\n\r\n";

#[test]
fn a_double_line_end_is_a_keep_alive_only_between_messages() {
    let odd = "SIP/2.0 200 OK\nno colon\nContent-Length:\n 1\n\nx";
    let stream = format!("\r\n{INFO}\r\n\r\n{odd}");
    let expected = vec![Frame::Message(INFO.into()), Frame::KeepAlive, Frame::Message(odd.into())];
    for size in 1..=stream.len() {
        assert_eq!(frames(Framer::new(), stream.as_bytes().chunks(size)), (expected.clone(), None));
    }
}

#[test]
fn lost_boundaries_end_the_stream() {
    let too_large = "TooLarge { limit: 64 }";
    let cases = [
        ("GET / HTTP/1.1\r\nl: 0\r\n\r\n", "NotSip"),
        ("BYE sip:b SIP/2.0\r\n\r\n", "ContentLength"),
        ("BYE sip:b SIP/2.0\r\nl: 1\r\nl: 2\r\n\r\n", "ContentLength"),
        ("BYE sip:b SIP/2.0\r\nl: 4294967295\r\n\r\n", too_large),
        (&"x".repeat(65), too_large),
    ];
    for (text, expected) in cases {
        let mut framer = Framer::with_limits(Limits::new(64, 8));
        framer.push(format!("{INFO}{text}").as_bytes()).unwrap();
        assert_eq!(framer.pop(), Ok(Some(Frame::Message(INFO.into()))));
        let error = framer.pop().unwrap_err();
        assert_eq!(format!("{error:?}"), expected);
        assert_eq!((framer.push(INFO.as_bytes()), framer.pop()), (Err(error), Err(error)));
        assert_eq!(framer.buffered(), 0);
    }
}

#[test]
fn pushing_without_popping_is_refused_and_loses_nothing() {
    let mut framer = Framer::with_limits(Limits::new(INFO.len(), 8));
    framer.push(INFO.repeat(2).as_bytes()).unwrap();
    let refused = framer.push(INFO.as_bytes());
    assert!(
        matches!(refused, Err(FrameError::Backlog { waiting, .. }) if waiting == 2 * INFO.len())
    );
    framer.pop().unwrap().unwrap();
    assert_eq!(frames(framer, [INFO.as_bytes()]), (vec![Frame::Message(INFO.into()); 2], None));
}
