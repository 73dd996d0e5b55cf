//! Reports for the host's logs, alarms and billing.

use std::ffi::c_char;
use std::ptr::null;

use mgcf::event::PeerState;
use mgcf::{CallId, Event};

use crate::address::MgcfAddress;
use crate::loan::Loan;
use crate::record::{MgcfNumber, MgcfOrigin, MgcfRecord};

/// What an event reports, and which of its fields are set.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum MgcfEventKind {
    /// Something that only `text` and `json` express.
    Other = 0,
    /// `call` has ended, as `record` says; `trunk`, `cic` and `peer` are its last, if it had any.
    /// Every call gives exactly one.
    CallEnded = 1,
    /// `call`, from `origin` to `called`, waits for mgcf_route_to_trunk or mgcf_route_to_peer.
    /// Only with `host_routing`.
    RouteWanted = 2,
    /// `call` was refused or released by the gateway, or ignored a message.
    Call = 3,
    /// A SIP message from `remote` was refused or ignored before it reached a call.
    Sip = 4,
    /// A probe has found that `peer` is down, or up again, as `peer_is_up` says.
    Peer = 5,
    /// Supervision of `trunk`, and of `cic` if it is known, refused a message, raised an alarm or
    /// saw a change.
    Circuit = 6,
    /// Outputs were not polled, and from here on only releases were taken.
    Stalled = 7,
}

/// Something for the host's logs, alarms or billing.
#[repr(C)]
pub struct MgcfEvent {
    /// What it reports.
    pub kind: MgcfEventKind,
    /// One line for a log, numbers masked.
    pub text: *const c_char,
    /// All of it as a JSON object, the name and the particulars of a fault too, numbers masked.
    pub json: *const c_char,
    /// The call, if the kind names one.
    pub call: u64,
    /// The trunk, or -1.
    pub trunk: i32,
    /// The circuit, or the first of a group, or -1.
    pub cic: i64,
    /// The SIP peer, or -1.
    pub peer: i32,
    /// Whether the peer answered its probe.
    pub peer_is_up: bool,
    /// The other end of a SIP message.
    pub remote: MgcfAddress,
    /// The side that a call to be routed came from.
    pub origin: MgcfOrigin,
    /// The number to be routed, or NULL.
    pub called: *const MgcfNumber,
    /// The calling number of a call to be routed, withheld or not, or NULL.
    pub calling: *const MgcfNumber,
    /// Whether `calling` must not be shown to the called party.
    pub calling_withheld: bool,
    /// The record of a call that has ended, or NULL.
    pub record: *const MgcfRecord,
}

impl MgcfEvent {
    pub(crate) fn of(event: Event, loan: &mut Loan) -> Self {
        let blank = Self::untyped(&event, loan);
        let of_call = |kind, call: CallId| Self { kind, call: call.value(), ..blank };
        match event {
            Event::CallEnded { call, circuit, peer, record, .. } => {
                let record = MgcfRecord::of(&record, loan);
                Self {
                    trunk: circuit.map_or(-1, |circuit| circuit.trunk.index() as i32),
                    cic: circuit.map_or(-1, |circuit| circuit.cic.value().into()),
                    peer: peer.map_or(-1, |peer| peer.index() as i32),
                    record: loan.value(record),
                    ..of_call(MgcfEventKind::CallEnded, call)
                }
            }
            Event::RouteWanted { call, origin, called, calling, calling_withheld, .. } => Self {
                origin: MgcfOrigin::of(origin),
                called: loan.value(MgcfNumber::of(&called)),
                calling: calling.map_or(null(), |number| loan.value(MgcfNumber::of(&number))),
                calling_withheld,
                ..of_call(MgcfEventKind::RouteWanted, call)
            },
            Event::Call { call, .. } => of_call(MgcfEventKind::Call, call),
            Event::Sip { remote, .. } => {
                Self { kind: MgcfEventKind::Sip, remote: MgcfAddress::of(remote), ..blank }
            }
            Event::Peer { peer, state, .. } => Self {
                kind: MgcfEventKind::Peer,
                peer: peer.index() as i32,
                peer_is_up: state == PeerState::Up,
                ..blank
            },
            Event::Circuit { trunk, cic, .. } => Self {
                kind: MgcfEventKind::Circuit,
                trunk: trunk.index() as i32,
                cic: cic.map_or(-1, |cic| cic.value().into()),
                ..blank
            },
            Event::Stalled => Self { kind: MgcfEventKind::Stalled, ..blank },
            _ => blank,
        }
    }

    fn untyped(event: &Event, loan: &mut Loan) -> Self {
        Self {
            kind: MgcfEventKind::Other,
            text: loan.text(event.to_string()),
            json: loan.text(serde_json::to_string(event).unwrap_or_else(|_| "{}".into())),
            call: 0,
            trunk: -1,
            cic: -1,
            peer: -1,
            peer_is_up: false,
            remote: MgcfAddress::default(),
            origin: MgcfOrigin::None,
            called: null(),
            calling: null(),
            calling_withheld: false,
            record: null(),
        }
    }
}
