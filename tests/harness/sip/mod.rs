//! SIP messages, with their SDP and XML, built and read as plain text.

mod check;
mod dialog;
mod draft;
mod message;
mod sdp;

pub use self::check::*;
pub(super) use self::dialog::Dialog;
pub use self::draft::*;
pub use self::message::*;
pub use self::sdp::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method(pub &'static str);

pub const INVITE: Method = Method("INVITE");
pub const ACK: Method = Method("ACK");
pub const BYE: Method = Method("BYE");
pub const CANCEL: Method = Method("CANCEL");
pub const PRACK: Method = Method("PRACK");
pub const UPDATE: Method = Method("UPDATE");
pub const INFO: Method = Method("INFO");
pub const OPTIONS: Method = Method("OPTIONS");
pub const SUBSCRIBE: Method = Method("SUBSCRIBE");
pub const NOTIFY: Method = Method("NOTIFY");
pub const REFER: Method = Method("REFER");

pub const SDP_TYPE: &str = "application/sdp";
pub const PSTN_TYPE: &str = "application/vnd.etsi.pstn+xml";
pub const CUG_TYPE: &str = "application/vnd.etsi.cug+xml";
pub const MCID_TYPE: &str = "application/vnd.etsi.mcid+xml";

/// The 200 for a request, to send or to expect.
pub const fn ok(method: Method) -> (u16, Method) {
    (200, method)
}

/// The SIP URI of a telephone number, such as `+4930123456`.
pub fn phone(number: &str) -> String {
    format!("sip:{number}@ims.example;user=phone")
}
