//! Reads a listing of the stored schema, and holds the body of a snapshot against it.
//!
//! A listing has a line `path: type` for each field, variant and element of a tuple, sorted by
//! name. A type is any number of `option` and `list`, and then a kind or `like PATH`: the struct
//! or enum that is spelled out at that path.

use std::collections::{BTreeMap, BTreeSet};

use rmpv::Value;

/// One way that a stored value can be: a line of the listing, and `"chosen"` for a variant,
/// `"some"`, `"none"`, `"true"`, `"false"`, or `"filled"` for a list.
pub type Case = (usize, &'static str);

pub struct Line<'a> {
    pub path: &'a str,
    pub words: Vec<&'a str>,
    /// The line of each field, variant or element.
    pub parts: BTreeMap<&'a str, usize>,
    /// The line that spells the type out: this one, unless it says `like`.
    home: usize,
}

pub struct Listing<'a>(pub Vec<Line<'a>>);

impl<'a> Listing<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut lines, mut places) = (Vec::<Line>::new(), BTreeMap::<_, usize>::new());
        for (index, line) in text.lines().enumerate() {
            let (path, words) = line.split_once(": ").expect(line);
            if let Some((parent, name)) = path.rsplit_once('.') {
                lines[places[parent]].parts.insert(name, index);
            }
            places.insert(path, index);
            let home = words.split_once("like ").map_or(index, |(_, first)| places[first]);
            let words = words.split(' ').collect();
            lines.push(Line { path, words, parts: BTreeMap::new(), home });
        }
        Self(lines)
    }

    /// The cases in a body. It must have exactly the listed fields, each of the listed type.
    pub fn cases_in(&self, body: &Value) -> Result<BTreeSet<Case>, String> {
        let mut cases = BTreeSet::new();
        self.walk(0, 0, body, &mut cases).map(|()| cases)
    }

    fn walk(
        &self,
        index: usize,
        word: usize,
        value: &Value,
        cases: &mut BTreeSet<Case>,
    ) -> Result<(), String> {
        let Line { path, words, parts, home } = &self.0[index];
        let part = |name: Option<&str>| {
            let found = name.and_then(|name| parts.get(name).copied());
            found.ok_or_else(|| format!("{path}.{} is stored, but not listed", name.unwrap_or("?")))
        };
        match (words[word], value) {
            ("like", _) => self.walk(*home, self.0[*home].words.len() - 1, value, cases)?,
            ("option", Value::Nil) => drop(cases.insert((index, "none"))),
            ("option", _) => {
                cases.insert((index, "some"));
                self.walk(index, word + 1, value, cases)?;
            }
            ("list", Value::Array(items)) => {
                cases.extend(items.first().map(|_| (index, "filled")));
                items.iter().try_for_each(|item| self.walk(index, word + 1, item, cases))?;
            }
            ("map", Value::Map(entries)) => {
                for (key, value) in entries {
                    self.walk(parts["key"], 0, key, cases)?;
                    self.walk(parts["value"], 0, value, cases)?;
                }
            }
            ("tuple", Value::Array(items)) if items.len() == parts.len() => {
                for (place, item) in items.iter().enumerate() {
                    self.walk(parts[&*place.to_string()], 0, item, cases)?;
                }
            }
            ("struct", Value::Map(fields)) => {
                for (name, value) in fields {
                    self.walk(part(name.as_str())?, 0, value, cases)?;
                }
                let count = |name| fields.iter().filter(|it| it.0.as_str() == Some(name)).count();
                if let Some(name) = parts.keys().find(|name| count(**name) != 1) {
                    return Err(format!(
                        "{path}.{name} is listed, but stored {} times",
                        count(name)
                    ));
                }
            }
            ("enum", _) => {
                let (name, content) = match value.as_map().map(Vec::as_slice) {
                    Some([(name, content)]) => (name, content),
                    _ => (value, &Value::Nil),
                };
                let variant = part(name.as_str())?;
                cases.insert((variant, "chosen"));
                self.walk(variant, 0, content, cases)?;
            }
            ("bool", Value::Boolean(true)) => drop(cases.insert((index, "true"))),
            ("bool", Value::Boolean(false)) => drop(cases.insert((index, "false"))),
            ("u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32" | "i64", Value::Integer(_))
            | ("text", Value::String(_))
            | ("octets", Value::Binary(_))
            | ("unit", Value::Nil) => {}
            (kind, _) => return Err(format!("{path} is listed as {kind}, but stored as {value}")),
        }
        Ok(())
    }
}
