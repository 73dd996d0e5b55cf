//! The edge between a call and a trunk's variant of ISUP.
//!
//! Calls and the other mappings speak Q.763 alone. Each message is translated here as it comes and
//! goes, and what a variant has beyond Q.763 is mapped to SIP here. A new variant needs:
//!
//! 1. its layouts and parameter names, behind [`Variant`];
//! 2. an arm in each function below;
//! 3. its option defaults in `config/variant.rs`, and its supervision in `circuit/variant.rs`.

mod ansi;

use super::identity::SipCaller;
use crate::config::Settings;
use crate::isup::{Message, Variant};
use crate::sip::{self, UriBuf};

/// A message from the trunk, in the terms of Q.763. The variant's own parameters stay in it.
pub fn from_trunk(mut message: Message, settings: &Settings<'_>) -> Message {
    match settings.variant {
        Variant::Itu => {}
        Variant::Ansi => ansi::receive::translate(&mut message),
    }
    message
}

/// A message in the terms of Q.763, as it goes to the trunk. `None` if the variant has no such.
pub fn to_trunk(message: Message, settings: &Settings<'_>) -> Option<Message> {
    match settings.variant {
        Variant::Itu => Some(message),
        Variant::Ansi => ansi::send::translate(message, settings),
    }
}

/// Adds compatibility information to a message of ours, if the variant has such.
pub(crate) fn add_instructions(message: &mut Message, settings: &Settings<'_>) {
    match settings.variant {
        Variant::Itu => super::compatibility::add_instructions(message),
        Variant::Ansi => {}
    }
}

/// Adds the variant's own parameters for what an INVITE says.
pub(crate) fn add_to_iam(invite: &sip::Message, iam: &mut Message, settings: &Settings<'_>) {
    match settings.variant {
        Variant::Itu => {}
        Variant::Ansi => ansi::sip::add_to_iam(invite, iam, settings),
    }
}

/// Adds what the variant's own parameters say of the caller.
pub(crate) fn add_to_caller(
    iam: &Message,
    caller: SipCaller,
    settings: &Settings<'_>,
) -> SipCaller {
    match settings.variant {
        Variant::Itu => caller,
        Variant::Ansi => ansi::sip::add_to_caller(iam, caller, settings),
    }
}

/// Adds what the variant's own parameters say of the route.
pub(crate) fn add_to_request_uri(iam: &Message, uri: UriBuf, settings: &Settings<'_>) -> UriBuf {
    match settings.variant {
        Variant::Itu => uri,
        Variant::Ansi => ansi::sip::add_to_request_uri(iam, uri, settings),
    }
}
