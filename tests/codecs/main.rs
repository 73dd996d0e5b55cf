//! The codecs, the conversions and the mapping functions, each without a gateway.

#[path = "../common/mod.rs"]
mod common;

mod conversions;
mod isup;
mod mappings;
mod sdp;
mod sip;
mod xml;
