//! The SIP codec against RFC 3261, RFC 3966 and RFC 2046, captured messages, and generated input.

mod bodies;
mod framing;
mod messages;
mod properties;
mod values;
mod writing;

use bytes::Bytes;
use mgcf::sip::{Frame, FrameError, Framer, Message, ParseError};

fn try_parse(octets: impl AsRef<[u8]>) -> Result<Message, ParseError> {
    Message::parse(Bytes::copy_from_slice(octets.as_ref()))
}

fn parse(octets: impl AsRef<[u8]>) -> Message {
    try_parse(octets).unwrap()
}

/// An INVITE with these header lines and no body.
fn invite_with(headers: &str) -> Message {
    parse(format!("INVITE sip:b@b.example SIP/2.0\r\n{headers}\r\n\r\n"))
}

/// All frames of a stream that arrives in these chunks, and the error that ended it.
fn frames<'a>(
    mut framer: Framer,
    chunks: impl IntoIterator<Item = &'a [u8]>,
) -> (Vec<Frame>, Option<FrameError>) {
    let mut frames = Vec::new();
    for chunk in chunks {
        framer.push(chunk).unwrap();
        while let Some(popped) = framer.pop().transpose() {
            match popped {
                Ok(frame) => frames.push(frame),
                Err(error) => return (frames, Some(error)),
            }
        }
    }
    (frames, None)
}
