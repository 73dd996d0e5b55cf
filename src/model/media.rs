//! What the core tells the host's media gateway, and what it hears back.
//!
//! The core carries no audio. Every command concerns one circuit and the RTP endpoint
//! that is joined to it.

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use crate::model::id::{CallId, Circuit};
use crate::sdp::{Direction, Encoding};

/// A command for the media gateway.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "command", rename_all = "snake_case")]
#[non_exhaustive]
pub enum MediaCommand {
    /// Reserve an RTP endpoint for the circuit. No audio passes yet.
    /// Exactly one [`Release`](Self::Release) follows, even if the reservation fails.
    #[non_exhaustive]
    Reserve {
        /// The endpoint, where the configuration fixes one. If it is `None`, answer with
        /// [`MediaReport::Reserved`] or [`MediaReport::Failed`].
        local: Option<SocketAddr>,
        /// The codec that the call will most likely use.
        codec: Encoding,
    },
    /// Set, or change, the remote end and the codec.
    #[non_exhaustive]
    Connect {
        /// Where to send.
        remote: SocketAddr,
        /// The codec.
        codec: Encoding,
        /// Its RTP payload type; `None` for T.38.
        payload_type: Option<u8>,
        /// Its format parameters, as the peer wrote them.
        format_parameters: Option<String>,
        /// The payload type of telephone events (RFC 4733), if both ends have them.
        telephone_event: Option<u8>,
    },
    /// Let audio pass, or stop it.
    #[non_exhaustive]
    SetDirection {
        /// As seen by the RTP endpoint: to send is to pass the circuit's audio to the SIP side.
        direction: Direction,
    },
    /// Play the ringing tone into the circuit.
    PlayRingingTone,
    /// Stop the ringing tone.
    StopTone,
    /// Loop the circuit back, for the far exchange's continuity check.
    ConnectLoop,
    /// Remove the loop.
    RemoveLoop,
    /// Send the check tone, and answer with [`MediaReport::Continuity`].
    StartContinuityCheck,
    /// Stop the check tone.
    StopContinuityCheck,
    /// Free the endpoint, and stop any ringing tone.
    Release,
}

/// What the media gateway reports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "report", rename_all = "snake_case")]
#[non_exhaustive]
pub enum MediaReport {
    /// The endpoint that [`MediaCommand::Reserve`] asked for is ready.
    #[non_exhaustive]
    Reserved {
        /// The call that the command named.
        call: CallId,
        /// The circuit that the command named.
        circuit: Circuit,
        /// Where the endpoint receives.
        local: SocketAddr,
    },
    /// The endpoint could not be reserved, or it was lost. The call is released.
    #[non_exhaustive]
    Failed {
        /// The call that the command named.
        call: CallId,
        /// The circuit that the command named.
        circuit: Circuit,
    },
    /// The result of [`MediaCommand::StartContinuityCheck`].
    #[non_exhaustive]
    Continuity {
        /// The circuit that was checked.
        circuit: Circuit,
        /// Whether the tone came back.
        passed: bool,
    },
}

impl MediaReport {
    /// Makes [`Self::Reserved`].
    pub const fn reserved(call: CallId, circuit: Circuit, local: SocketAddr) -> Self {
        Self::Reserved { call, circuit, local }
    }

    /// Makes [`Self::Failed`].
    pub const fn failed(call: CallId, circuit: Circuit) -> Self {
        Self::Failed { call, circuit }
    }

    /// Makes [`Self::Continuity`].
    pub const fn continuity(circuit: Circuit, passed: bool) -> Self {
        Self::Continuity { circuit, passed }
    }
}
