//! Checks on a SIP message. In a pattern, `*` stands for any text; all else must be equal.

use super::*;
use crate::harness::{Bearer, Element, mismatch, same};

/// Whether `text` fits `pattern`.
pub fn fits(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else {
        return pattern == text;
    };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).any(|skip| rest.get(skip..).is_some_and(|rest| fits(tail, rest)))
    })
}

/// What can be looked for in a SIP message.
pub trait SipCheck {
    #[track_caller]
    fn check(&self, message: &Sip);
}

/// A header, and a pattern for one of its lines or comma-separated values.
impl<T: AsRef<str>> SipCheck for (&str, T) {
    fn check(&self, message: &Sip) {
        let (name, pattern) = (self.0, self.1.as_ref());
        let lines = message.lines(name);
        if !lines.iter().chain(&message.values(name)).any(|value| fits(pattern, value)) {
            mismatch(format_args!("{}: {name}", message.label()), pattern, lines);
        }
    }
}

/// An element of the PSTN XML body, with every leaf.
impl SipCheck for Element {
    fn check(&self, message: &Sip) {
        let found = xml_elements(message.part(PSTN_TYPE).unwrap_or_default(), self.schema().1);
        let has_leaves = |xml: &&str| {
            self.leaves().iter().all(|(octet, leaves)| {
                let octet = xml_elements(xml, octet).concat();
                let mut fixed = leaves.iter().filter(|(leaf, _)| *leaf != "Location");
                fixed.all(|(leaf, digits)| xml_elements(&octet, leaf) == [digits])
            })
        };
        if !found.iter().any(has_leaves) {
            mismatch(format_args!("{}: PSTN XML", message.label()), self.to_xml(), found);
        }
    }
}

impl<T: SipCheck, const N: usize> SipCheck for [T; N] {
    fn check(&self, message: &Sip) {
        for part in self {
            part.check(message);
        }
    }
}

impl Sip {
    #[track_caller]
    pub fn has(&self, part: impl SipCheck) -> &Self {
        part.check(self);
        self
    }

    #[track_caller]
    pub fn lacks(&self, header: &str) -> &Self {
        self.equal(header, None, self.find(header))
    }

    /// The header, if it is there, has no value that fits the pattern.
    #[track_caller]
    pub fn lacks_value(&self, header: &str, pattern: &str) -> &Self {
        self.equal(header, None, self.values(header).into_iter().find(|v| fits(pattern, v)))
    }

    /// The text, such as a withheld number, is nowhere in the message.
    #[track_caller]
    pub fn never_mentions(&self, text: &str) -> &Self {
        let whole = self.text();
        self.equal(&format!("line with {text}"), None, whole.lines().find(|l| l.contains(text)))
    }

    /// The Request-URI fits the pattern.
    #[track_caller]
    pub fn has_uri(&self, pattern: &str) -> &Self {
        if !fits(pattern, self.uri()) {
            mismatch(format_args!("{}: Request-URI", self.label()), pattern, self.uri());
        }
        self
    }

    /// The Request-URI names this number.
    #[track_caller]
    pub fn calls(&self, number: &str) -> &Self {
        self.equal("Request-URI", number, user_in(self.uri()))
    }

    /// The first URI in the header names this number or user.
    #[track_caller]
    pub fn has_user(&self, header: &str, user: &str) -> &Self {
        self.equal(header, user, user_in(uri_in(self.header(header))))
    }

    /// Its Reason header gives this Q.850 cause.
    #[track_caller]
    pub fn has_cause(&self, cause: u8) -> &Self {
        let reason = self.values("Reason").into_iter().find(|value| value.starts_with("Q.850"));
        let actual = reason.and_then(|value| parameter(value, "cause")?.parse().ok());
        self.equal("Q.850 cause in Reason", Some(cause), actual)
    }

    /// Its P-Early-Media authorises early media towards the caller (RFC 5009).
    #[track_caller]
    pub fn has_early_media(&self) -> &Self {
        let values = self.values("P-Early-Media");
        if !matches!(values.first(), Some(&("sendrecv" | "sendonly"))) {
            mismatch(format_args!("{}: P-Early-Media", self.label()), "an authorisation", values);
        }
        self
    }

    /// It is a reliable provisional response (RFC 3262).
    #[track_caller]
    pub fn is_reliable(&self) -> &Self {
        self.has([("Require", "100rel"), ("RSeq", "*")])
    }

    /// A line of its SDP fits the pattern.
    #[track_caller]
    pub fn has_sdp(&self, pattern: &str) -> &Self {
        if !self.sdp().iter().any(|line| fits(pattern, line)) {
            mismatch(format_args!("{}: SDP", self.label()), pattern, self.sdp());
        }
        self
    }

    /// No line of its SDP fits the pattern; with `*`, it has no SDP.
    #[track_caller]
    pub fn lacks_sdp(&self, pattern: &str) -> &Self {
        self.equal("SDP", None, self.sdp().into_iter().find(|line| fits(pattern, line)))
    }

    #[track_caller]
    pub fn has_direction(&self, direction: &str) -> &Self {
        self.equal("SDP direction", direction, self.direction())
    }

    /// Its SDP has the four lines that [`Sdp::qos`] writes.
    #[track_caller]
    pub fn has_qos(&self, local: &str, remote: &str, remote_strength: &str) -> &Self {
        for line in qos_lines(local, remote, remote_strength) {
            self.has_sdp(&line);
        }
        self
    }

    /// Its body has exactly one XML element of this name, with this text.
    #[track_caller]
    pub fn has_xml(&self, name: &str, text: &str) -> &Self {
        self.equal(name, vec![text], self.xml(name))
    }

    #[track_caller]
    pub fn lacks_body(&self, content_type: &str) -> &Self {
        self.equal(content_type, None, self.part(content_type))
    }

    /// Its progress indicators have exactly these descriptions, in any order.
    #[track_caller]
    pub fn has_progress(&self, descriptions: &[u8]) -> &Self {
        let (mut expected, mut actual) = (descriptions.to_vec(), self.progress());
        expected.sort_unstable();
        actual.sort_unstable();
        self.equal("progress descriptions", expected, actual)
    }

    /// Its bearer capabilities have exactly these transfer capabilities, in this order.
    #[track_caller]
    pub fn has_bearers(&self, bearers: &[Bearer]) -> &Self {
        let expected = bearers.iter().map(|octets| octets[0] & 0x1f).collect();
        self.equal(
            "transfer capabilities",
            expected,
            self.xml_bits("InformationTransferCabability"),
        )
    }

    #[track_caller]
    pub(super) fn equal<T: PartialEq + std::fmt::Debug>(
        &self,
        what: &str,
        expected: T,
        actual: T,
    ) -> &Self {
        same(format_args!("{}: {what}", self.label()), expected, actual);
        self
    }

    /// What RFC 3261 demands of every message.
    #[track_caller]
    pub(in crate::harness) fn check_form(&self) {
        let end = self.octets.windows(4).position(|four| four == b"\r\n\r\n");
        let length = self.octets.len() - end.expect("an empty line after the headers") - 4;
        self.equal("Content-Length", &*length.to_string(), self.header("Content-Length"));
        if length > 0 {
            self.header("Content-Type");
        }
        // The refusal of a malformed request can only copy what that had.
        if self.status() != Some(400) {
            self.has(["Via", "From", "To", "Call-ID", "CSeq"].map(|name| (name, "*")));
        }
        if self.status().is_none() {
            self.has([("Max-Forwards", "*"), ("Via", "*;branch=z9hG4bK*"), ("From", "*;tag=*")]);
            self.equal("method in CSeq", &*self.label(), self.method());
        }
    }
}
