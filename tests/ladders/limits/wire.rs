//! Raw inputs, for tests that must hold the outputs themselves.

use mgcf::{Input, Mgcf, Output, Time};

use crate::harness::*;

pub const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n";

pub fn gateway(configuration: &str) -> Mgcf {
    Mgcf::new(toml::from_str(configuration).unwrap(), [7; 32]).unwrap()
}

pub fn from_peer(text: String) -> Input {
    let from = "127.0.0.1:5070".parse().unwrap();
    Input::sip(from, Transport::Udp, text.into())
}

pub fn from_exchange(cic: u16, message: impl Into<Isup>) -> Input {
    let mut octets = message.into().encode();
    octets[..2].copy_from_slice(&cic.to_le_bytes());
    Input::isup(TrunkId::FIRST, octets.into())
}

/// A request outside a dialog. An INVITE and its CANCEL share `call`.
pub fn request(method: &str, call: usize) -> String {
    let body = if method == "INVITE" { OFFER } else { "" };
    format!(
        "{method} sip:{CALLED_E164}@mgcf.example;user=phone SIP/2.0\r\n\
         Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK{call}\r\n\
         From: <tel:{CALLING_E164}>;tag=a\r\nTo: <tel:{CALLED_E164}>\r\n\
         Call-ID: {call}\r\nCSeq: 1 {method}\r\nMax-Forwards: 70\r\n\
         Contact: <sip:127.0.0.1:5070>\r\nP-Asserted-Identity: <tel:{CALLING_E164}>\r\n\
         Content-Type: application/sdp\r\n\r\n{body}"
    )
}

pub fn drain(mgcf: &mut Mgcf) -> Vec<Output> {
    std::iter::from_fn(|| mgcf.poll_output()).collect()
}

pub fn feed(mgcf: &mut Mgcf, input: Input) {
    mgcf.handle(Time::ZERO, input);
}
