//! The values that the layers pass to each other and to the host. No procedure lives here.

pub(crate) mod command;
pub(crate) mod id;
pub(crate) mod leg;
pub(crate) mod limit;
pub mod media;
pub(crate) mod number;
pub(crate) mod overload;
