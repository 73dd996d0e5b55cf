//! What goes into an [`Mgcf`](super::Mgcf), and what comes out.

use std::net::SocketAddr;

use bytes::Bytes;

use crate::command::Command;
use crate::event::Event;
use crate::id::{CallId, Circuit, TrunkId};
use crate::media::{MediaCommand, MediaReport};
use crate::sip::Transport;

/// Something that happened.
#[derive(Clone)]
#[non_exhaustive]
pub enum Input {
    /// One whole SIP message came. [`Framer`](crate::sip::Framer) cuts a TCP stream into them.
    Sip {
        /// The sender.
        from: SocketAddr,
        /// How it came.
        transport: Transport,
        /// The message.
        message: Bytes,
    },
    /// One ISUP message came.
    Isup {
        /// Its trunk.
        trunk: TrunkId,
        /// The message, from its CIC on.
        message: Bytes,
    },
    /// The media gateway reports.
    Media(MediaReport),
    /// The host orders.
    Command(Command),
    /// Only time has passed.
    Timeout,
}

/// Something for the host to do, in the order given.
#[derive(Clone)]
#[non_exhaustive]
pub enum Output {
    /// Send a SIP message. Over TCP, use the connection with `to`, or open one.
    #[non_exhaustive]
    Sip {
        /// The receiver.
        to: SocketAddr,
        /// How to send it.
        transport: Transport,
        /// The message.
        message: Bytes,
    },
    /// Send an ISUP message.
    #[non_exhaustive]
    Isup {
        /// Its trunk.
        trunk: TrunkId,
        /// The message, from its CIC on.
        message: Bytes,
    },
    /// Pass a command to the media gateway.
    #[non_exhaustive]
    Media {
        /// The circuit that it concerns.
        circuit: Circuit,
        /// The call on that circuit; `None` for the commands of a continuity check.
        call: Option<CallId>,
        /// The command.
        command: MediaCommand,
    },
    /// Log, count or bill.
    Event(Event),
}
