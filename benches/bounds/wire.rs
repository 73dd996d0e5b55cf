//! The messages that both checks send.

use bytes::Bytes;
use mgcf::sip::Transport;
use mgcf::{Input, TrunkId};

pub const SDP: &str = "application/sdp";
pub const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n";

// From the message type on (Q.763 tables 21, 22, 33 and 34).
pub const ACM: &[u8] = &[0x06, 0x16, 0x14, 0];
pub const ANM: &[u8] = &[0x09, 0];
pub const REL: &[u8] = &[0x0c, 2, 0, 2, 0x80, 0x90];
pub const RLC: &[u8] = &[0x10, 0];

/// An INVITE with further header lines.
pub fn invite(call: usize, headers: &str, content_type: &str, body: &str) -> String {
    format!(
        "INVITE sip:+4930123456@mgcf.example;user=phone SIP/2.0\r\n\
         Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK{call:07}\r\n\
         From: <tel:+4940987654>;tag=a\r\nTo: <tel:+4930123456>\r\nCall-ID: {call:07}\r\n\
         CSeq: 1 INVITE\r\nMax-Forwards: 70\r\nContact: <sip:127.0.0.1:5070>\r\n{headers}\
         Content-Type: {content_type}\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

pub fn from_peer(message: impl Into<Bytes>) -> Input {
    let from = ([127, 0, 0, 1], 5070).into();
    Input::sip(from, Transport::Udp, message.into())
}

pub fn from_exchange(cic: &[u8], message: &[u8]) -> Input {
    Input::isup(TrunkId::FIRST, [cic, message].concat().into())
}
