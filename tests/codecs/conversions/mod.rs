//! The conversions of the `rsip` and `sdp-rs` features.

#[cfg(feature = "rsip")]
mod with_rsip;
#[cfg(feature = "sdp-rs")]
mod with_sdp_rs;
