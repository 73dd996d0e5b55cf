//! Deadlines, storage and text search, which know nothing of telephony.

pub(crate) mod search;
pub(crate) mod table;
pub(crate) mod time;
