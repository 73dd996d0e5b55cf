//! The edits that upgrades are made of. A struct is a map from its fields' names, a variant with
//! data is a map from its own name, and one without is that name.

use rmpv::Value;

/// A struct with these fields, or a variant with this data.
pub(super) fn map<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Map(fields.map(|(name, value)| (name.into(), value)).into())
}

pub(super) trait Edit {
    fn fields(&mut self) -> Option<&mut Vec<(Value, Value)>>;
    fn items(&mut self) -> Option<&mut Vec<Value>>;

    /// The value at the end of `path`, whose names are joined by dots.
    fn at(&mut self, path: &str) -> Option<&mut Value> {
        let (name, rest) = path.split_once('.').unwrap_or((path, ""));
        let (_, value) = self.fields()?.iter_mut().find(|it| it.0.as_str() == Some(name))?;
        if rest.is_empty() { Some(value) } else { value.at(rest) }
    }

    fn take(&mut self, name: &str) -> Option<Value> {
        let fields = self.fields()?;
        Some(fields.remove(fields.iter().position(|it| it.0.as_str() == Some(name))?).1)
    }

    fn take_flag(&mut self, name: &str) -> Option<bool> {
        self.take(name)?.as_bool()
    }

    fn put(&mut self, name: &str, value: Value) -> Option<()> {
        self.take(name);
        self.fields().map(|fields| fields.push((name.into(), value)))
    }

    fn rename(&mut self, old: &str, new: &str) -> Option<()> {
        self.take(old).and_then(|value| self.put(new, value))
    }
}

impl Edit for Value {
    fn fields(&mut self) -> Option<&mut Vec<(Value, Value)>> {
        if let Self::Map(fields) = self { Some(fields) } else { None }
    }

    fn items(&mut self) -> Option<&mut Vec<Value>> {
        if let Self::Array(items) = self { Some(items) } else { None }
    }
}
