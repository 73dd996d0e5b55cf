//! Conversions between [`Message`] and the messages of rsip, with the `rsip` feature.
//!
//! Headers cross as text and the body as octets. rsip's typed headers refuse `tel:` URIs and IPv6
//! addresses, and its printer corrupts binary bodies, so neither is used. The Request-URI has no
//! untyped form, so it crosses only if both libraries read it alike.

use rsip::headers::UntypedHeader;
use rsip::{Header, Request, Response, SipMessage, StatusCode, Version};
use thiserror::Error;

use super::syntax::TOKEN;
use super::{HeaderName, Limits, Message, ParseErrorKind, Status, Uri};

/// Why a message cannot go to or come from rsip unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum RsipError {
    /// rsip has no name for the method.
    #[error("rsip does not know the method")]
    Method,
    /// rsip refuses or misreads the Request-URI, as it does a `tel:` URI or an IPv6 address.
    #[error("rsip cannot hold the Request-URI")]
    RequestUri,
    /// A header's name is no token, or its value holds a line end.
    #[error("header {index} is not one line of `name: value`")]
    #[non_exhaustive]
    Header {
        /// Its place among the headers, from 0.
        index: usize,
    },
    /// The start line is malformed, or Content-Length is not the length of the body.
    #[error(transparent)]
    Malformed(ParseErrorKind),
}

/// Ties each header that has a variant in rsip to its name.
macro_rules! known_headers {
    ($($variant:ident $name:literal)*) => {
        fn name_and_value(header: &Header) -> (&str, &str) {
            match header {
                $(Header::$variant(header) => ($name, header.value()),)*
                Header::Other(name, value) => (name, value),
            }
        }

        fn header((name, value): (HeaderName<'_>, &str)) -> Header {
            $(if name.as_str().eq_ignore_ascii_case($name) {
                return Header::$variant(value.into());
            })*
            Header::Other(name.as_str().into(), value.into())
        }
    };
}

known_headers! {
    Accept "Accept" AcceptEncoding "Accept-Encoding" AcceptLanguage "Accept-Language"
    AlertInfo "Alert-Info" Allow "Allow" AuthenticationInfo "Authentication-Info"
    Authorization "Authorization" CSeq "CSeq" CallId "Call-ID" CallInfo "Call-Info"
    Contact "Contact" ContentDisposition "Content-Disposition" ContentEncoding "Content-Encoding"
    ContentLanguage "Content-Language" ContentLength "Content-Length" ContentType "Content-Type"
    Date "Date" ErrorInfo "Error-Info" Event "Event" Expires "Expires" From "From"
    InReplyTo "In-Reply-To" MaxForwards "Max-Forwards" MimeVersion "MIME-Version"
    MinExpires "Min-Expires" Organization "Organization" Priority "Priority"
    ProxyAuthenticate "Proxy-Authenticate" ProxyAuthorization "Proxy-Authorization"
    ProxyRequire "Proxy-Require" RecordRoute "Record-Route" ReplyTo "Reply-To" Require "Require"
    RetryAfter "Retry-After" Route "Route" Server "Server" Subject "Subject"
    SubscriptionState "Subscription-State" Supported "Supported" Timestamp "Timestamp" To "To"
    Unsupported "Unsupported" UserAgent "User-Agent" Via "Via" Warning "Warning"
    WwwAuthenticate "WWW-Authenticate"
}

/// Compact header names become long ones, which are all that rsip's accessors find. rsip keeps a
/// reason phrase only for a status that it does not know.
impl TryFrom<&Message> for SipMessage {
    type Error = RsipError;

    fn try_from(message: &Message) -> Result<Self, RsipError> {
        let headers = message.all_headers().map(header).collect::<Vec<_>>().into();
        let (version, body) = (Version::V2, message.body().to_vec());
        if let Some(status) = message.status() {
            let mut status_code = StatusCode::from(status.code());
            if let StatusCode::Other(_, phrase) = &mut status_code {
                message.reason_phrase().unwrap_or_default().clone_into(phrase);
            }
            return Ok(Response { status_code, version, headers, body }.into());
        }
        let name = message.method_name();
        let method = rsip::Method::all().into_iter().find(|known| name == Some(&known.to_string()));
        let method = method.ok_or(RsipError::Method)?;
        let text = message.request_uri_text().unwrap_or_default();
        let uri = rsip::Uri::try_from(text).ok().filter(|uri| is_read_alike(uri, text));
        Ok(Request { method, uri: uri.ok_or(RsipError::RequestUri)?, version, headers, body }
            .into())
    }
}

impl TryFrom<&SipMessage> for Message {
    type Error = RsipError;

    fn try_from(message: &SipMessage) -> Result<Self, RsipError> {
        match message {
            SipMessage::Request(request) => request.try_into(),
            SipMessage::Response(response) => response.try_into(),
        }
    }
}

impl TryFrom<&Request> for Message {
    type Error = RsipError;

    fn try_from(request: &Request) -> Result<Self, RsipError> {
        let Request { method, uri, version, headers, body } = request;
        let text = uri.to_string();
        if !is_read_alike(uri, &text) {
            return Err(RsipError::RequestUri);
        }
        assemble(format!("{method} {text} {version}"), headers, body)
    }
}

impl TryFrom<&Response> for Message {
    type Error = RsipError;

    fn try_from(response: &Response) -> Result<Self, RsipError> {
        let Response { status_code, version, headers, body } = response;
        let code = status_code.code();
        let phrase = match status_code {
            StatusCode::Other(_, phrase) => phrase,
            _ => Status::new(code).map_or("", Status::reason_phrase),
        };
        assemble(format!("{version} {code} {phrase}"), headers, body)
    }
}

/// Whether `theirs` holds all of `text`, and each part in its place. rsip changes the case of the
/// parameters that it knows, takes `tel:112` for a host and a port, and prints no URI headers.
fn is_read_alike(theirs: &rsip::Uri, text: &str) -> bool {
    let host = theirs.host().to_string();
    matches!(theirs.scheme, Some(rsip::Scheme::Sip | rsip::Scheme::Sips))
        && theirs.headers.is_empty()
        && theirs.to_string().eq_ignore_ascii_case(text)
        && Uri::parse(text).and_then(Uri::host).is_some_and(|ours| ours.eq_ignore_ascii_case(&host))
}

/// The host's stack has accepted the message already, so no limit applies to its size.
fn assemble(mut head: String, headers: &rsip::Headers, body: &[u8]) -> Result<Message, RsipError> {
    const LINE_ENDS: [char; 2] = ['\r', '\n'];
    if head.contains(LINE_ENDS) {
        return Err(RsipError::Malformed(ParseErrorKind::StartLine));
    }
    for (index, (name, value)) in headers.iter().map(name_and_value).enumerate() {
        // White space may stand before the colon, and rsip leaves it in the name.
        let name = name.trim_end_matches([' ', '\t']);
        if !TOKEN.spells(name) || value.contains(LINE_ENDS) {
            return Err(RsipError::Header { index });
        }
        head.extend(["\r\n", name, ": ", value]);
    }
    let octets = [head.as_bytes(), b"\r\n\r\n", body].concat();
    let message = Message::parse_with_limits(octets.into(), Limits::new(usize::MAX, usize::MAX))
        .map_err(|error| RsipError::Malformed(error.kind))?;
    if message.body().len() != body.len() {
        return Err(RsipError::Malformed(ParseErrorKind::ContentLength));
    }
    Ok(message)
}
