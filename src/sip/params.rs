//! Parameter lists, and header values of the form `value;name=value`.

use std::borrow::Cow;
use std::fmt;

use super::syntax::{
    TOKEN, cut_unquoted, decimal, inside_quotes, may_spell, take_item, unescape, unquote,
};
use crate::support::search::cut;

/// The grammar that a parameter list follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grammar {
    /// `;` separates, and values may be quoted.
    Header,
    /// `;` separates, and `%` escapes.
    Uri,
    /// `&` separates, and `%` escapes.
    UriHeaders,
}

/// The parameters of a header or URI. Names match in any case, and one without a value has the empty value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Params<'a> {
    text: &'a str,
    grammar: Grammar,
}

impl<'a> Params<'a> {
    pub(crate) fn of_header(text: &'a str) -> Self {
        Self { text, grammar: Grammar::Header }
    }

    pub(super) fn of_uri(text: &'a str) -> Self {
        Self { text, grammar: Grammar::Uri }
    }

    pub(super) fn of_uri_headers(text: &'a str) -> Self {
        Self { text, grammar: Grammar::UriHeaders }
    }

    /// The value of the first parameter called `name`, with quotes and escapes resolved.
    #[inline]
    pub fn get(self, name: &str) -> Option<Cow<'a, str>> {
        self.raw(name).map(|value| self.decode(value))
    }

    /// The value of the first parameter called `name`, as written.
    #[inline]
    pub fn raw(self, name: &str) -> Option<&'a str> {
        if self.text.is_empty() { None } else { self.search(name) }
    }

    fn search(self, name: &str) -> Option<&'a str> {
        let mut candidates = self.written().filter(|it| may_spell(it, name)).map(name_and_value);
        let is_named =
            |written: &'a str| written == name || self.decode(written).eq_ignore_ascii_case(name);
        candidates.find(|(written, _)| is_named(written)).map(|(_, value)| value)
    }

    /// Whether there is a parameter called `name`.
    pub fn has(self, name: &str) -> bool {
        self.raw(name).is_some()
    }

    /// Each name and value, in order, with quotes and escapes resolved.
    pub fn iter(self) -> impl Iterator<Item = (Cow<'a, str>, Cow<'a, str>)> {
        let decode = move |(name, value)| (self.decode(name), self.decode(value));
        self.written().map(name_and_value).map(decode)
    }

    fn written(self) -> impl Iterator<Item = &'a str> {
        let Self { mut text, grammar } = self;
        std::iter::from_fn(move || {
            take_item(&mut text, |rest| match grammar {
                Grammar::Header => cut_unquoted(rest, b';'),
                Grammar::Uri => cut(rest, b';'),
                Grammar::UriHeaders => cut(rest, b'&'),
            })
        })
    }

    fn decode(self, text: &'a str) -> Cow<'a, str> {
        match self.grammar {
            Grammar::Header => unquote(text),
            Grammar::Uri | Grammar::UriHeaders => unescape(text),
        }
    }
}

#[inline]
fn name_and_value(param: &str) -> (&str, &str) {
    let (name, value) = cut(param, b'=').unwrap_or((param, ""));
    (name.trim_ascii_end(), value.trim_ascii_start())
}

impl fmt::Debug for Params<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Params").field("count", &self.written().count()).finish_non_exhaustive()
    }
}

/// A header value with parameters, as in Content-Type, Event, Reason, Session-Expires or User-to-User.
///
/// P-Charging-Vector begins with a parameter; its [`value`](Self::value) is empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Parameterized<'a> {
    text: &'a str,
    value: &'a str,
    params: Params<'a>,
}

impl<'a> Parameterized<'a> {
    /// Reads one header value, or one element of a list. Any text has a reading.
    pub fn parse(text: &'a str) -> Self {
        let (value, params) = match cut_unquoted(text, b';').unwrap_or((text, "")) {
            (first, _) if is_assignment(first) => ("", text),
            (first, rest) => (first.trim_ascii(), rest),
        };
        Self {
            text,
            value: inside_quotes(value).unwrap_or(value),
            params: Params::of_header(params),
        }
    }

    /// What precedes the parameters, without any quotes around it.
    pub fn value(self) -> &'a str {
        self.value
    }

    /// Whether the value is `token`, in any case.
    pub fn is(self, token: &str) -> bool {
        self.value.eq_ignore_ascii_case(token)
    }

    /// The value as a number, passing over a comment such as Retry-After may have.
    pub fn number(self) -> Option<u32> {
        let (number, _comment) = cut(self.value, b'(').unwrap_or((self.value, ""));
        decimal(number.trim_ascii_end())
    }

    /// The unquoted value of the parameter `name`.
    pub fn param(self, name: &str) -> Option<Cow<'a, str>> {
        self.params.get(name)
    }

    /// All parameters.
    pub fn params(self) -> Params<'a> {
        self.params
    }

    /// The whole text, unmasked.
    pub fn as_str(self) -> &'a str {
        self.text
    }
}

/// Whether `text` begins with `token=`.
fn is_assignment(text: &str) -> bool {
    cut(text, b'=').is_some_and(|(name, _)| TOKEN.spells(name.trim_ascii()))
}

impl fmt::Debug for Parameterized<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parameterized").field("params", &self.params).finish_non_exhaustive()
    }
}
