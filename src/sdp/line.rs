//! The one place where SDP text is written, so that only [`Lines::end`] can end a line.

use std::{io::Write, net::IpAddr};

/// A description being written.
pub(super) struct Lines(Vec<u8>);

impl Lines {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(512))
    }

    /// Our own text.
    pub(super) fn literal(&mut self, text: &'static str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    pub(super) fn space(&mut self) -> &mut Self {
        self.literal(" ")
    }

    /// Someone else's text as exactly one field.
    pub(super) fn word(&mut self, word: &str) -> &mut Self {
        let start = self.0.len();
        self.0.extend(word.bytes().map(graphic));
        if self.0.len() == start {
            self.literal("-");
        }
        self
    }

    /// Someone else's text as the rest of a line.
    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.0.extend(text.bytes().map(|octet| if octet == b' ' { octet } else { graphic(octet) }));
        self
    }

    pub(super) fn number(&mut self, number: impl Into<u64>) -> &mut Self {
        self.0.extend_from_slice(itoa::Buffer::new().format(number.into()).as_bytes());
        self
    }

    /// The network type, address type and address of an `o=` or `c=` line.
    pub(super) fn address(&mut self, address: IpAddr) -> &mut Self {
        match address {
            IpAddr::V4(address) => {
                for (lead, octet) in ["IN IP4 ", ".", ".", "."].into_iter().zip(address.octets()) {
                    self.literal(lead).number(octet);
                }
            }
            IpAddr::V6(address) => {
                // Writing to a vector does not fail.
                let _ = write!(self.0, "IN IP6 {address}");
            }
        }
        self
    }

    pub(super) fn end(&mut self) {
        self.literal("\r\n");
    }

    /// A whole line of `lead` and a number, if there is a number.
    pub(super) fn optional(&mut self, lead: &'static str, number: Option<impl Into<u64>>) {
        if let Some(number) = number {
            self.literal(lead).number(number).end();
        }
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.0
    }
}

/// Replaces an octet that may not be written. Left out, it could turn an unknown name into a known one.
fn graphic(octet: u8) -> u8 {
    if octet.is_ascii_graphic() { octet } else { b'_' }
}
