//! A SIP message as a test writes it. The dialog adds what the test leaves out.

use super::*;
use crate::harness::Element;

const PSTN_NAMESPACE: &str = "http://uri.etsi.org/ngn/params/xml/simservs/pstn";

#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) method: Method,
    pub(super) status: Option<u16>,
    pub(super) uri: Option<String>,
    pub(super) sdp: Option<Sdp>,
    pub(super) reliable: bool,
    pub(super) outside_dialog: bool,
    pub(super) about: Option<Box<Sip>>,
    pub(super) omits_sdp: bool,
    headers: Vec<(String, String)>,
    defaults: Vec<(String, String)>,
    omitted: Vec<String>,
    pstn: Vec<Element>,
    bodies: Vec<Body>,
    edits: Vec<(String, String)>,
}

/// A body, or a part of a multipart body.
#[derive(Clone, Debug)]
pub struct Body {
    content_type: String,
    content: Vec<u8>,
}

pub fn body(content_type: &str, content: impl AsRef<[u8]>) -> Body {
    Body { content_type: content_type.into(), content: content.as_ref().to_vec() }
}

/// A response to the gateway's latest INVITE.
pub fn response(status: u16) -> Draft {
    response_to(INVITE, status)
}

/// A response to the gateway's latest request of this method.
pub fn response_to(method: Method, status: u16) -> Draft {
    Draft { status: Some(status), ..method.into() }
}

impl From<Method> for Draft {
    fn from(method: Method) -> Self {
        Self {
            method,
            status: None,
            uri: None,
            sdp: None,
            reliable: false,
            outside_dialog: false,
            about: None,
            omits_sdp: false,
            headers: Vec::new(),
            defaults: Vec::new(),
            omitted: Vec::new(),
            pstn: Vec::new(),
            bodies: Vec::new(),
            edits: Vec::new(),
        }
    }
}

impl Method {
    pub fn with(self, part: impl SipPart) -> Draft {
        Draft::from(self).with(part)
    }
}

impl Draft {
    pub fn with(mut self, part: impl SipPart) -> Self {
        part.put(&mut self);
        self
    }

    /// A header that gives way if the test adds one of the same name.
    pub fn by_default(mut self, name: &str, value: &str) -> Self {
        self.defaults.push((name.into(), value.into()));
        self
    }

    /// Leaves out a header that would be there by default.
    pub fn without(mut self, header: &str) -> Self {
        self.omitted.push(header.into());
        self
    }

    pub fn without_sdp(self) -> Self {
        Self { sdp: None, omits_sdp: true, ..self }
    }

    /// Sets the Request-URI, and the To of a request that starts a dialog.
    pub fn uri(self, uri: &str) -> Self {
        Self { uri: Some(uri.into()), ..self }
    }

    /// Calls this number, such as `+4930123456`.
    pub fn dialling(self, number: &str) -> Self {
        self.uri(&format!("sip:{number}@mgcf.example;user=phone"))
    }

    /// Sends a provisional response with `Require: 100rel` and the next RSeq.
    pub fn reliable(self) -> Self {
        Self { reliable: true, ..self }
    }

    /// Sends a request without To tag though the dialog has one, as overlap dialling does.
    pub fn outside_dialog(self) -> Self {
        Self { outside_dialog: true, ..self }
    }

    /// Names what is not the latest: the request of a response, the INVITE of a CANCEL, or the
    /// response of an ACK or PRACK.
    pub fn about(self, message: &Sip) -> Self {
        Self { about: Some(Box::new(message.clone())), ..self }
    }

    /// Replaces the first `old` in the finished message, to damage it.
    pub fn edit(mut self, old: &str, new: &str) -> Self {
        self.edits.push((old.into(), new.into()));
        self
    }

    /// The message, with those of the dialog's headers that the test has not replaced.
    pub(super) fn write(
        &self,
        start_line: &str,
        usual: Vec<(&str, String)>,
        sdp: Option<String>,
    ) -> Vec<u8> {
        let content = self.content(sdp);
        let length = content.as_ref().map_or(0, |body| body.content.len());
        let mut usual: Vec<_> = usual.into_iter().map(|(n, v)| (n.to_string(), v)).collect();
        usual.extend(self.defaults.iter().cloned());
        usual.extend(content.iter().map(|body| ("Content-Type".into(), body.content_type.clone())));
        usual.push(("Content-Length".into(), length.to_string()));
        let replaced = || self.headers.iter().map(|(name, _)| name).chain(&self.omitted);
        usual.retain(|(name, _)| !replaced().any(|other| other.eq_ignore_ascii_case(name)));

        let mut head = format!("{start_line}\r\n");
        head.extend(usual.iter().chain(&self.headers).map(|(n, v)| format!("{n}: {v}\r\n")));
        let mut octets = (head + "\r\n").into_bytes();
        octets.extend(content.into_iter().flat_map(|body| body.content));
        for (old, new) in &self.edits {
            let at = octets.windows(old.len()).position(|text| text == old.as_bytes());
            let at = at.unwrap_or_else(|| panic!("the message has no {old:?} to replace"));
            octets.splice(at..at + old.len(), new.bytes());
        }
        octets
    }

    /// Takes out the From or To that the test gave, for the dialog to keep.
    pub(super) fn take_address(&mut self, name: &str) -> Option<String> {
        let place = self.headers.iter().position(|(other, _)| other.eq_ignore_ascii_case(name))?;
        Some(self.headers.remove(place).1)
    }

    fn content(&self, sdp: Option<String>) -> Option<Body> {
        let mut parts = Vec::from_iter(sdp.map(|text| body(SDP_TYPE, text)));
        if !self.pstn.is_empty() {
            let mut elements = self.pstn.clone();
            elements.sort_by_key(|element| element.schema().0);
            let elements: String = elements.iter().map(Element::to_xml).collect();
            let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
            let xml = format!(r#"{declaration}<PSTN xmlns="{PSTN_NAMESPACE}">{elements}</PSTN>"#);
            parts.push(body(PSTN_TYPE, xml));
        }
        parts.extend(self.bodies.iter().cloned());
        if parts.len() < 2 {
            return parts.pop();
        }
        let mut content = Vec::new();
        for part in parts {
            content
                .extend(format!("--part\r\nContent-Type: {}\r\n\r\n", part.content_type).bytes());
            content.extend(part.content);
            content.extend(b"\r\n");
        }
        content.extend(b"--part--\r\n");
        Some(body("multipart/mixed;boundary=part", content))
    }
}

/// What can be put into a SIP message.
pub trait SipPart {
    fn put(self, draft: &mut Draft);
}

/// A header line. It replaces the default of that name. From gets a tag if it has none.
impl<T: AsRef<str>> SipPart for (&str, T) {
    fn put(self, draft: &mut Draft) {
        draft.headers.push((self.0.into(), self.1.as_ref().into()));
    }
}

impl SipPart for Sdp {
    fn put(self, draft: &mut Draft) {
        draft.sdp = Some(self);
    }
}

/// An element of the PSTN XML body.
impl SipPart for Element {
    fn put(self, draft: &mut Draft) {
        draft.pstn.push(self);
    }
}

impl SipPart for Body {
    fn put(self, draft: &mut Draft) {
        draft.bodies.push(self);
    }
}

impl<T: SipPart, const N: usize> SipPart for [T; N] {
    fn put(self, draft: &mut Draft) {
        self.into_iter().for_each(|part| part.put(draft));
    }
}

/// For a table in which some rows have the part.
impl<T: SipPart> SipPart for Option<T> {
    fn put(self, draft: &mut Draft) {
        self.into_iter().for_each(|part| part.put(draft));
    }
}
