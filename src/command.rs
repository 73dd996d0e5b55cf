//! What the host can order.

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use crate::id::{CallId, PeerId, TrunkId};
use crate::isup::{Cause, Cic};
use crate::sip::Transport;

/// An order from the host or its operator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Command {
    /// Run a supervision procedure on the circuits from `first` to `last`. One circuit gets the
    /// single message, and more get as many group messages as they need.
    Supervise {
        /// The procedure.
        procedure: Procedure,
        /// The trunk.
        trunk: TrunkId,
        /// The first circuit.
        first: Cic,
        /// The last circuit.
        last: Cic,
    },
    /// Reset every circuit of a trunk, as a gateway must after a cold start.
    ResetTrunk {
        /// The trunk.
        trunk: TrunkId,
    },
    /// The exchange cannot be reached (MTP-PAUSE). The trunk takes no new calls, calls that are
    /// not yet answered are released, and answered ones go on.
    TrunkDown {
        /// The trunk.
        trunk: TrunkId,
    },
    /// The exchange can be reached again (MTP-RESUME). What it has missed is sent.
    TrunkUp {
        /// The trunk.
        trunk: TrunkId,
    },
    /// SIP cannot be sent there: a connection was refused or broke, or an ICMP error came. Each
    /// request that waits for its response counts as refused with 503 (RFC 3261 8.1.3.1).
    SipUnreachable {
        /// The receiver, as [`Output::Sip`](crate::Output::Sip) named it.
        to: SocketAddr,
        /// The transport that failed.
        transport: Transport,
    },
    /// Send a call from SIP, which waits for its route, to this trunk.
    RouteToTrunk {
        /// The call.
        call: CallId,
        /// The trunk.
        trunk: TrunkId,
    },
    /// Send a call from ISUP, which waits for its route, to this peer.
    RouteToPeer {
        /// The call.
        call: CallId,
        /// The peer.
        peer: PeerId,
    },
    /// Release one call on both sides.
    Release {
        /// The call.
        call: CallId,
        /// The cause to give.
        cause: Cause,
    },
    /// Release every call on both sides.
    ReleaseAll {
        /// The cause to give.
        cause: Cause,
    },
}

/// A circuit supervision procedure of Q.764.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Procedure {
    /// RSC or GRS. Calls on the circuits end.
    Reset,
    /// BLO, or CGB for maintenance. Calls on the circuits go on.
    Block,
    /// UBL, or CGU for maintenance.
    Unblock,
    /// CGB for a hardware failure. Calls on the circuits end.
    BlockForHardware,
    /// CGU after a hardware failure.
    UnblockForHardware,
    /// CQM. The answer comes as an event.
    Query,
    /// CCR, and a continuity check, on each idle circuit.
    CheckContinuity,
}
