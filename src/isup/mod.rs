//! ISUP messages and parameters (ITU-T Q.763).
//!
//! [`Message::decode`] checks the framing once and shares the input. Parameters are typed on
//! demand, so a malformed or unknown one spoils nothing else and survives re-encoding.

mod cause;
mod cic;
mod codes;
mod digits;
mod display;
mod error;
mod frame;
mod layout;
mod list;
mod message;
mod parameter;

pub use crate::q931::{CodingStandard, Location, OutOfRange};
pub use cause::{Cause, CauseClass};
pub use cic::Cic;
pub use codes::{MessageType, ParameterCode};
pub use digits::{Digits, DigitsError};
pub use error::{DecodeError, EncodeError, FormatFault, ParameterError, ParameterFault};
pub use layout::Variant;
pub use message::Message;
pub use parameter::*;
