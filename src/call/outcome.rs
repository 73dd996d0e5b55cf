//! How a transition ends: the call goes on, or it is released, and why.

use super::session::Session;
use crate::event::CallFault;
use crate::isup::{self, Cause, CauseIndicators, Location};
use crate::sip::{self, Status};

pub(super) type Outcome<T = ()> = Result<T, Box<Release>>;

/// Why a call ends.
#[derive(Debug)]
pub(super) struct Release {
    pub indicators: CauseIndicators,
    /// The INVITE's failure status, where it does not follow from the cause.
    pub status: Option<Status>,
    pub source: Source,
    /// Whether there is a circuit to give back, where the phase does not tell.
    pub has_circuit: Option<bool>,
}

#[derive(Debug)]
pub(super) enum Source {
    /// The peer's failure response, BYE or CANCEL; `None` if the INVITE got no response.
    Sip(Option<sip::Message>),
    /// The exchange's REL; `None` for a reset.
    Isup(Option<isup::Message>),
    /// The gateway, which has already reported why.
    Reported,
    Fault(CallFault),
    Host,
}

impl Release {
    pub(super) fn new(cause: Cause, source: Source) -> Box<Self> {
        let indicators = CauseIndicators::new(cause, Location::BEYOND_INTERWORKING);
        Box::new(Self { indicators, status: None, source, has_circuit: None })
    }

    /// The gateway itself refuses or releases the call.
    pub(super) fn for_fault(cause: Cause, fault: CallFault) -> Box<Self> {
        Self::new(cause, Source::Fault(fault))
    }

    /// The peer refused our INVITE, or never answered it.
    pub(super) fn for_failure(
        cause: Cause,
        status: Status,
        response: Option<&sip::Message>,
    ) -> Box<Self> {
        Self::new(cause, Source::Sip(response.cloned())).with_status(status)
    }

    pub(super) fn no_circuit() -> Box<Self> {
        Self::for_fault(Cause::NO_CIRCUIT_AVAILABLE, CallFault::NoCircuit)
    }

    /// The answer to our offer is missing or unusable.
    pub(super) fn bad_answer(fault: CallFault) -> Box<Self> {
        Self::for_fault(Cause::INCOMPATIBLE_DESTINATION, fault)
    }

    /// Our INVITE can no longer get a session. A bad answer was reported when it came.
    pub(super) fn no_session(session: &Session) -> Box<Self> {
        if session.has_bad_answer() {
            Self::new(Cause::INCOMPATIBLE_DESTINATION, Source::Reported)
        } else {
            Self::bad_answer(CallFault::BadSdp)
        }
    }

    pub(super) fn unmet_preconditions(fault: CallFault) -> Box<Self> {
        Self::for_fault(Cause::RESOURCE_UNAVAILABLE, fault)
            .with_status(Status::PRECONDITION_FAILURE)
    }

    /// The called address is no number that we can call.
    pub(super) fn bad_number(fault: CallFault) -> Box<Self> {
        match fault {
            CallFault::NoNumber => Self::for_fault(Cause::UNALLOCATED_NUMBER, fault),
            _ => Self::for_fault(Cause::INVALID_NUMBER_FORMAT, fault),
        }
    }

    /// The same, with a status of SIP's own for this fault.
    pub(super) fn with_status(mut self: Box<Self>, status: Status) -> Box<Self> {
        self.status = Some(status);
        self
    }

    pub(super) fn with_diagnostics(mut self: Box<Self>, diagnostics: &[u8]) -> Box<Self> {
        self.indicators = self.indicators.with_diagnostics(diagnostics);
        self
    }

    /// The same, where the input that ends the call has also given it a circuit, or taken that.
    pub(super) fn with_circuit(mut self: Box<Self>, has_circuit: bool) -> Box<Self> {
        self.has_circuit = Some(has_circuit);
        self
    }
}
