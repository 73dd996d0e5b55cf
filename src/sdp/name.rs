//! Reading the words of SDP that name a value.

/// Finds the value whose name is `word`, in any case.
pub(super) fn named<T: Clone>(values: &[T], name: impl Fn(&T) -> &str, word: &str) -> Option<T> {
    let found = values.iter().find(|value| name(value).eq_ignore_ascii_case(word));
    found.cloned()
}
