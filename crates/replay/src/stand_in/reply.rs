//! The responses and SDP answers of a SIP party that agrees to everything.

use std::net::SocketAddr;

use bytes::Bytes;
use mgcf::Input;
use mgcf::sdp::{Connection, Session};
use mgcf::sip::{Content, HeaderName, Message, Method, Status, Transport, Writer};

/// The tag of a stand-in that is called.
pub const TAG: &str = "stand-in";

/// A SIP party, by where it sends from.
#[derive(Clone, Copy)]
pub struct Party {
    pub address: SocketAddr,
    pub transport: Transport,
}

impl Party {
    /// Sends a message to the gateway.
    pub fn send(self, message: Bytes) -> Input {
        Input::sip(self.address, self.transport, message)
    }

    /// Begins a request in a dialog. Its branch follows from its method and CSeq.
    pub fn request(self, method: Method, cseq: u32, target: &str) -> Writer {
        let mut writer = Writer::request(method, target);
        let (transport, address) = (self.transport.as_str(), self.address);
        let via = format!("SIP/2.0/{transport} {address};branch=z9hG4bK-{method}-{cseq}");
        writer.header(HeaderName::VIA, via).header(HeaderName::CSEQ, (cseq, " ", method));
        writer
    }

    /// Responds to `request`. A 200 answers its offer, if it has one.
    pub fn respond(self, request: &Message, status: Status, mut content: Content) -> Input {
        let mut writer = Writer::response(status);
        for name in [HeaderName::VIA, HeaderName::FROM, HeaderName::CALL_ID, HeaderName::CSEQ] {
            for value in request.headers(name) {
                writer.header(name, value);
            }
        }
        let tag = request.to().and_then(|to| to.tag()).is_none().then_some((";tag=", TAG));
        writer.header(HeaderName::TO, (request.header(HeaderName::TO), tag));
        writer.header(HeaderName::CONTACT, format!("<sip:{}>", self.address));
        if status == Status::OK {
            content.extend(answer(request));
        }
        self.send(writer.finish(&content))
    }
}

/// Takes the first format of each stream that `message` offers. Empty if it offers none.
pub fn answer(message: &Message) -> Content {
    let mut content = Content::new();
    if let Some(Ok(mut session)) = message.part(Session::MEDIA_TYPE).map(|b| Session::parse(&b)) {
        for stream in session.streams.iter_mut().filter(|stream| !stream.is_rejected()) {
            // The address is the offer's own, so that it is of the same family.
            stream.connection = Connection::Ip(session.origin_address);
            stream.port = 6000;
            stream.direction = stream.direction.reversed();
            stream.formats.truncate(1);
            stream.preconditions.clear();
        }
        content.part(Session::MEDIA_TYPE, None, session.to_bytes().into());
    }
    content
}
