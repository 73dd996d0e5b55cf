//! Reading SIP (RFC 3261 §19.1), tel (RFC 3966) and other URIs.

use std::borrow::Cow;
use std::fmt;

use super::syntax::{Charset, MASK, cut, has_octet, unescape};
use super::{HostPort, Params};

static SCHEME: Charset = Charset::alphanumeric_and("+-.");

/// The kind of a URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// `sip:`
    Sip,
    /// `sips:`
    Sips,
    /// `tel:`
    Tel,
    /// Any other, such as `urn:`. See [`Uri::scheme_name`] and [`Uri::opaque`].
    Other,
}

/// A view of a URI. `Debug` and `Display` show only its scheme, host and port; equality is that of the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Uri<'a> {
    text: &'a str,
    scheme: Scheme,
    /// The user part of a SIP URI, or the subscriber of a tel URI, with its parameters.
    user: &'a str,
    host_port: Option<HostPort<'a>>,
    params: &'a str,
    headers: &'a str,
}

impl<'a> Uri<'a> {
    /// Reads a URI without angle brackets.
    pub fn parse(text: &'a str) -> Option<Self> {
        // Without `||` or `matches!`, whose branches would keep it from vector instructions.
        let ends_uri = |c| (c <= b' ') | (c == b'<') | (c == b'>') | (c == b'"') | (c == 0x7f);
        let (name, rest) = SCHEME.split(text);
        let rest = rest.strip_prefix(':')?;
        let is_scheme = name.starts_with(|c: char| c.is_ascii_alphabetic());
        if !is_scheme || rest.is_empty() || has_octet(rest, ends_uri) {
            return None;
        }
        let known = [("sip", Scheme::Sip), ("tel", Scheme::Tel), ("sips", Scheme::Sips)];
        let known = known.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known));
        let scheme = known.map_or(Scheme::Other, |(_, scheme)| scheme);
        let uri = Self { text, scheme, user: "", host_port: None, params: "", headers: "" };
        match scheme {
            Scheme::Sip | Scheme::Sips => {
                // The user part may hold `;` and `?`, so the `@` is looked for first.
                let (user_info, rest) = cut(rest, b'@').unwrap_or(("", rest));
                let (user, _password) = head_and_tail(user_info, b':');
                let (rest, headers) = head_and_tail(rest, b'?');
                let (host_port, params) = head_and_tail(rest, b';');
                Some(Self {
                    user,
                    host_port: Some(HostPort::parse(host_port)?),
                    params,
                    headers,
                    ..uri
                })
            }
            Scheme::Tel => {
                // RFC 3966 has no headers, but peers put them on tel URIs in History-Info.
                let (user, headers) = head_and_tail(rest, b'?');
                let (number, params) = head_and_tail(user, b';');
                (!number.is_empty()).then_some(Self { user, params, headers, ..uri })
            }
            Scheme::Other => Some(uri),
        }
    }

    /// The whole text, unmasked.
    pub fn as_str(self) -> &'a str {
        self.text
    }

    /// The text without its `?headers`, which a Request-URI may not have (RFC 3261 §19.1.1).
    pub fn without_headers(self) -> Self {
        let text = self.text.strip_suffix(self.headers).and_then(|text| text.strip_suffix('?'));
        Self { text: text.unwrap_or(self.text), headers: "", ..self }
    }

    /// The kind of URI.
    pub fn scheme(self) -> Scheme {
        self.scheme
    }

    /// The scheme as written.
    pub fn scheme_name(self) -> &'a str {
        head_and_tail(self.text, b':').0
    }

    /// All that follows the scheme, such as `service:sos`.
    pub fn opaque(self) -> &'a str {
        head_and_tail(self.text, b':').1
    }

    /// The unescaped user, without its parameters. For a tel URI it is the number.
    pub fn user(self) -> Option<Cow<'a, str>> {
        self.telephone_subscriber().map(TelephoneSubscriber::number)
    }

    /// The parameters inside the user part. For a tel URI they are the same as [`Uri::params`].
    pub fn user_params(self) -> Params<'a> {
        Params::of_uri(head_and_tail(self.user, b';').1)
    }

    /// A tel URI, or the user part of a SIP URI, as a number with parameters (RFC 3261 §19.1.6).
    ///
    /// Many peers omit `user=phone`, so neither that nor the digits are checked; see [`Uri::is_phone`].
    pub fn telephone_subscriber(self) -> Option<TelephoneSubscriber<'a>> {
        let (number, params) = head_and_tail(self.user, b';');
        (!number.is_empty()).then_some(TelephoneSubscriber { number, params })
    }

    /// Whether this is a tel URI or has `user=phone`.
    pub fn is_phone(self) -> bool {
        self.scheme == Scheme::Tel
            || self.param("user").is_some_and(|user| user.eq_ignore_ascii_case("phone"))
    }

    /// The host and port of a SIP URI.
    pub fn host_port(self) -> Option<HostPort<'a>> {
        self.host_port
    }

    /// The host of a SIP URI. An IPv6 address keeps its brackets.
    pub fn host(self) -> Option<&'a str> {
        Some(self.host_port?.host)
    }

    /// The port, if one is written.
    pub fn port(self) -> Option<u16> {
        self.host_port?.port
    }

    /// The unescaped value of the URI parameter `name`; empty for a flag such as `lr`.
    pub fn param(self, name: &str) -> Option<Cow<'a, str>> {
        self.params().get(name)
    }

    /// The parameters after the host, or after a tel URI's number.
    pub fn params(self) -> Params<'a> {
        Params::of_uri(self.params)
    }

    /// The unescaped value of the first header called `name` after the `?`.
    pub fn header(self, name: &str) -> Option<Cow<'a, str>> {
        self.headers().get(name)
    }

    /// The headers after the `?`.
    pub fn headers(self) -> Params<'a> {
        Params::of_uri_headers(self.headers)
    }
}

#[inline]
fn head_and_tail(text: &str, separator: u8) -> (&str, &str) {
    cut(text, separator).unwrap_or((text, ""))
}

impl AsRef<str> for Uri<'_> {
    fn as_ref(&self) -> &str {
        self.text
    }
}

impl fmt::Display for Uri<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.scheme_name())?;
        // In `sip:030123456` a number stands where the host should.
        let is_host =
            |at: &HostPort<'_>| at.ip().is_some() || at.host.contains(char::is_alphabetic);
        let Some(HostPort { host, port }) = self.host_port.filter(is_host) else {
            return f.write_str(MASK);
        };
        if !self.user.is_empty() {
            write!(f, "{MASK}@")?;
        }
        f.write_str(host)?;
        port.map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}

impl fmt::Debug for Uri<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A number and its parameters, such as `phone-context`, `isub`, `npdi` or `cpc` (RFC 3966 §3).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TelephoneSubscriber<'a> {
    number: &'a str,
    params: &'a str,
}

impl<'a> TelephoneSubscriber<'a> {
    /// The unescaped number, with any `+` and visual separators.
    pub fn number(self) -> Cow<'a, str> {
        unescape(self.number)
    }

    /// The unescaped value of the parameter `name`; empty for a flag such as `npdi`.
    pub fn param(self, name: &str) -> Option<Cow<'a, str>> {
        self.params().get(name)
    }

    /// All parameters.
    pub fn params(self) -> Params<'a> {
        Params::of_uri(self.params)
    }
}

impl fmt::Debug for TelephoneSubscriber<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TelephoneSubscriber").finish_non_exhaustive()
    }
}
