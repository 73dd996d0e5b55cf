//! The SIP peer's view of one call, as caller or as callee.

use std::net::SocketAddr;

use mgcf::sip::Transport;

use super::*;
use crate::harness::{CALLED_E164, CALLING_E164};

const ALLOW: &str = "INVITE, ACK, BYE, CANCEL, PRACK, UPDATE, INFO, OPTIONS, NOTIFY";

type Headers = Vec<(&'static str, String)>;

#[derive(Clone)]
pub struct Dialog {
    pub peer: SocketAddr,
    pub transport: Transport,
    /// Our tag. Changing it plays another fork.
    pub tag: String,
    pub call_id: Option<String>,
    /// Tells this call's identifiers from those of the others.
    index: usize,
    /// Our address, without tag, and the gateway's, with its tag once that is known.
    local: String,
    remote: Option<String>,
    /// The gateway's Contact.
    target: Option<String>,
    cseq: u32,
    sent: Vec<Sip>,
    received: Vec<Sip>,
    /// The gateway's latest description, and our latest media with its version.
    pub their_sdp: Vec<String>,
    our_media: Vec<String>,
    version: u32,
}

impl Dialog {
    pub fn new(index: usize, peer: SocketAddr, transport: Transport) -> Self {
        Self {
            peer,
            transport,
            tag: format!("peer{index}"),
            call_id: None,
            index,
            local: format!("<{}>", phone(CALLING_E164)),
            remote: None,
            target: None,
            cseq: 0,
            sent: Vec::new(),
            received: Vec::new(),
            their_sdp: Vec::new(),
            our_media: Vec::new(),
            version: 0,
        }
    }

    #[track_caller]
    pub fn write(&mut self, mut draft: Draft) -> Vec<u8> {
        let (start_line, mut headers) = match (draft.status, draft.method) {
            (Some(status), _) => self.response(&mut draft, status),
            (None, ACK) => self.ack(&draft),
            (None, CANCEL) => {
                let invite = subject(&draft, &self.sent, "INVITE to cancel", is_request(INVITE));
                within_transaction(CANCEL, invite, invite)
            }
            (None, _) => self.request(&mut draft),
        };
        let refreshes = matches!(draft.method, INVITE | UPDATE | SUBSCRIBE | NOTIFY | REFER);
        if refreshes && draft.status.is_none_or(|status| (101..300).contains(&status)) {
            let over_tcp = if self.transport == Transport::Tcp { ";transport=tcp" } else { "" };
            headers.push(("Contact", format!("<sip:{}@{}{over_tcp}>", self.tag, self.peer)));
            headers.push(("Allow", ALLOW.into()));
        }
        let sdp = draft.sdp.as_ref().map(|sdp| self.describe(sdp));
        draft.write(&start_line, headers, sdp)
    }

    #[track_caller]
    fn request(&mut self, draft: &mut Draft) -> (String, Headers) {
        let method = draft.method.0;
        let starts_anew = draft.outside_dialog || self.target.is_none();
        let dialled = || format!("sip:{CALLED_E164}@mgcf.example;user=phone");
        let target = self.target.clone().filter(|_| !starts_anew);
        let uri = draft.uri.clone().or(target).unwrap_or_else(dialled);
        let remote = self.remote.clone().filter(|_| !starts_anew);
        let to = draft.take_address("To").or(remote).unwrap_or_else(|| format!("<{uri}>"));
        let from = draft.take_address("From").unwrap_or_else(|| self.local.clone());
        if starts_anew {
            self.local = from.clone();
        }
        self.cseq += 1;
        let mut headers = self.identify(self.tagged(&from), to, self.cseq, method);
        if draft.method == PRACK {
            let is_reliable = |message: &Sip| message.find("RSeq").is_some();
            let response = subject(draft, &self.received, "reliable response", is_reliable);
            headers
                .push(("RAck", format!("{} {}", response.header("RSeq"), response.header("CSeq"))));
        }
        (format!("{method} {uri} SIP/2.0"), headers)
    }

    #[track_caller]
    fn ack(&mut self, draft: &Draft) -> (String, Headers) {
        let is_final = |m: &Sip| m.method() == "INVITE" && m.status() >= Some(200);
        let response = subject(draft, &self.received, "final response", is_final).clone();
        if response.status() >= Some(300) {
            let invite = self.sent.iter().find(|sent| sent.branch() == response.branch());
            return within_transaction(ACK, invite.expect("the refused INVITE"), &response);
        }
        let (from, to) = (response.header("From").into(), response.header("To").into());
        let headers = self.identify(from, to, response.cseq(), "ACK");
        (format!("ACK {} SIP/2.0", response.uri_of("Contact")), headers)
    }

    fn identify(&mut self, from: String, to: String, cseq: u32, method: &str) -> Headers {
        let call_id = self.call_id.get_or_insert(format!("call{}@ims.example", self.index)).clone();
        let branch = format!("z9hG4bK-{}-{}", self.index, self.sent.len());
        vec![
            ("Via", format!("SIP/2.0/{} {};branch={branch}", self.transport, self.peer)),
            ("Max-Forwards", "70".into()),
            ("From", from),
            ("To", to),
            ("Call-ID", call_id),
            ("CSeq", format!("{cseq} {method}")),
        ]
    }

    #[track_caller]
    fn response(&self, draft: &mut Draft, status: u16) -> (String, Headers) {
        let what = format!("{} to respond to", draft.method.0);
        let request = subject(draft, &self.received, &what, is_request(draft.method)).clone();
        let to = request.header("To");
        let to = if status == 100 { to.into() } else { self.tagged(to) };
        let is_earlier = |m: &&Sip| m.branch() == request.branch() && m.find("To") == Some(&to);
        let reliable: Vec<_> =
            self.sent.iter().filter(is_earlier).filter(|m| m.find("RSeq").is_some()).collect();
        let owes_answer = !request.sdp().is_empty()
            && reliable.iter().all(|response| response.sdp().is_empty())
            && (draft.method != PRACK && (200..300).contains(&status));
        if owes_answer && !draft.omits_sdp {
            draft.sdp.get_or_insert_with(answer);
        }
        let mut headers: Headers = Vec::new();
        for name in ["Via", "From", "Call-ID", "CSeq"] {
            headers.extend(request.lines(name).into_iter().map(|value| (name, value.into())));
        }
        if draft.reliable {
            headers.push(("RSeq", (reliable.len() + 1).to_string()));
            *draft = draft.clone().with(("Require", "100rel"));
        }
        headers.push(("To", to));
        (format!("SIP/2.0 {status} Status {status}"), headers)
    }

    fn tagged(&self, address: &str) -> String {
        match parameter(address, "tag") {
            Some(_) => address.into(),
            None => format!("{address};tag={}", self.tag),
        }
    }

    fn describe(&mut self, sdp: &Sdp) -> String {
        let media = sdp.media(&self.their_sdp, &self.our_media);
        self.version += u32::from(media != self.our_media);
        self.our_media = media;
        let (address, _) = PEER_RTP.split_once(':').expect("an address and a port");
        let origin = format!("o=- {} {} IN IP4 {address}", self.index + 1, self.version);
        let media = self.our_media.join("\r\n");
        format!("v=0\r\n{origin}\r\ns=-\r\nc=IN IP4 {address}\r\nt=0 0\r\n{media}\r\n")
    }

    pub fn note_sent(&mut self, message: &Sip) {
        if message.status().is_none() && self.sent.is_empty() && self.received.is_empty() {
            self.call_id = message.find("Call-ID").map(Into::into);
        }
        self.sent.push(message.clone());
    }

    /// Checks that a message of the gateway belongs here, and learns from it.
    #[track_caller]
    pub fn note_received(&mut self, message: &Sip) {
        match message.status() {
            Some(status) => self.note_response(message, status),
            None => self.note_request(message),
        }
        if !message.sdp().is_empty() {
            self.their_sdp = message.sdp().into_iter().map(Into::into).collect();
        }
        self.received.push(message.clone());
    }

    #[track_caller]
    fn note_response(&mut self, response: &Sip, status: u16) {
        let is_its_request = |request: &&Sip| {
            request.status().is_none()
                && (request.branch(), request.method()) == (response.branch(), response.method())
        };
        let Some(request) = self.sent.iter().rfind(is_its_request) else {
            assert!(status == 400, "{} responds to no request of this call", response.label());
            return;
        };
        if status == 100 || status == 400 {
            return;
        }
        response.equal("CSeq", request.cseq(), response.cseq());
        response.equal("From tag", request.tag("From"), response.tag("From"));
        match request.tag("To") {
            Some(tag) => _ = response.equal("To tag", Some(tag), response.tag("To")),
            None if response.method() != "INVITE" => _ = response.has(("To", "*;tag=*")),
            None => {
                let is_latest = self.sent.iter().rfind(|m| is_request(INVITE)(m)) == Some(request);
                let to = response.has(("To", "*;tag=*")).header("To");
                if status < 300 {
                    self.remote = Some(to.into());
                    self.target = Some(response.uri_of("Contact").into());
                } else if is_latest {
                    self.target = None;
                }
            }
        }
    }

    #[track_caller]
    fn note_request(&mut self, request: &Sip) {
        if request.method() == "INVITE" && request.tag("To").is_none() {
            (self.peer, self.transport) = (request.peer, request.transport);
            self.call_id = Some(request.header("Call-ID").into());
            self.local = request.header("To").into();
            self.remote = Some(request.header("From").into());
            self.target = Some(request.uri_of("Contact").into());
        } else if !matches!(request.method(), "CANCEL" | "OPTIONS") {
            let tag = request.tag("To");
            let ours = |m: &Sip| m.tag(if m.status().is_some() { "To" } else { "From" }) == tag;
            assert!(self.sent.iter().any(ours), "{}: To has no tag of ours", request.label());
            let theirs = self.remote.as_deref().and_then(|address| parameter(address, "tag"));
            request.equal("From tag", theirs, request.tag("From"));
        }
    }

    /// The latest reliable provisional response that we sent, as a PRACK must name it.
    pub fn expected_rack(&self) -> Option<String> {
        let response = self.sent.iter().rfind(|message| message.find("RSeq").is_some())?;
        Some(format!("{} {}", response.header("RSeq"), response.header("CSeq")))
    }
}

fn is_request(method: Method) -> impl Fn(&Sip) -> bool {
    move |message| message.status().is_none() && message.method() == method.0
}

/// The message that a draft is about: the one that it names, or the latest that fits.
#[track_caller]
fn subject<'a>(
    draft: &'a Draft,
    messages: &'a [Sip],
    what: &str,
    fits: impl Fn(&Sip) -> bool,
) -> &'a Sip {
    match draft.about.as_deref().or(messages.iter().rfind(|message| fits(message))) {
        Some(message) => message,
        None => panic!("this call has no {what}"),
    }
}

/// A CANCEL, or the ACK of a refusal (RFC 3261 9.1 and 17.1.1.3).
fn within_transaction(method: Method, invite: &Sip, has_to: &Sip) -> (String, Headers) {
    let copied = ["Via", "From", "Call-ID"].map(|name| (name, invite.header(name).into()));
    let mut headers = Vec::from(copied);
    headers.push(("Max-Forwards", "70".into()));
    headers.push(("To", has_to.header("To").into()));
    headers.push(("CSeq", format!("{} {}", invite.cseq(), method.0)));
    (format!("{} {} SIP/2.0", method.0, invite.uri()), headers)
}
