//! Writes a document in which text can never become markup.

use quick_xml::escape::escape;

/// Whether [`Writer::text`] keeps this character.
pub(super) fn is_writable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// A document being written, without indentation, since it travels in a SIP message.
pub(super) struct Writer(String);

impl Writer {
    pub(super) fn document(
        root: &'static str,
        namespace: &'static str,
        content: impl FnOnce(&mut Self),
    ) -> Vec<u8> {
        let mut out = Self(String::with_capacity(512));
        out.0.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n");
        out.0.extend(["<", root, " xmlns=\"", namespace, "\">"]);
        content(&mut out);
        out.0.extend(["</", root, ">\r\n"]);
        out.0.into_bytes()
    }

    pub(super) fn element(&mut self, name: &'static str, content: impl FnOnce(&mut Self)) {
        self.0.extend(["<", name, ">"]);
        content(self);
        self.0.extend(["</", name, ">"]);
    }

    /// Leaves out what XML can't hold, and line ends, which could start a MIME boundary.
    pub(super) fn text(&mut self, name: &'static str, text: &str) {
        let text: String = text.chars().filter(|&c| is_writable(c)).collect();
        self.element(name, |out| out.0.push_str(&escape(&text)));
    }

    /// The low `width` bits of a value, as binary digits.
    pub(super) fn bits(&mut self, name: &'static str, value: u8, width: u8) {
        let digit = |bit| if value >> bit & 1 == 1 { '1' } else { '0' };
        self.element(name, |out| out.0.extend((0..width).rev().map(digit)));
    }
}
