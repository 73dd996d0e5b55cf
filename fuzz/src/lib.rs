//! Properties that several targets assert.

use std::fmt::Debug;

/// Text that is bound for a log has no control character, so it can add no line.
#[track_caller]
pub fn assert_one_line(text: &str) {
    assert!(!text.contains(['\r', '\n', '\0', '\x1b']), "{text:?}");
}

/// The value's `Debug` form can add no line to a log.
#[track_caller]
pub fn assert_loggable(value: &impl Debug) {
    assert_one_line(&format!("{value:?}"));
}

/// The lines of `text`, each of which ends in CRLF and holds no other CR, LF or NUL.
#[track_caller]
pub fn strict_lines(text: &[u8]) -> Vec<&[u8]> {
    let lines = text.split_inclusive(|&octet| octet == b'\n').map(|line| {
        let line = line.strip_suffix(b"\r\n").expect("a line ends in CRLF");
        assert!(!line.contains(&b'\r') && !line.contains(&0), "{line:?}");
        line
    });
    lines.collect()
}

/// The lines of a SIP message before its empty line.
#[track_caller]
pub fn head_lines(message: &[u8]) -> Vec<&[u8]> {
    let end = message.windows(4).position(|four| four == b"\r\n\r\n");
    strict_lines(&message[..end.expect("the head ends") + 2])
}
