//! SIP/IMS to ISUP interworking as a state machine without I/O.

pub mod isup;
pub mod q931;
pub mod sdp;
pub mod sip;
pub mod xml;
