//! The called number, as IAM and SAM bring it (TP301001 to TP301003).

use crate::call::Step;
use crate::call::release::{Outcome, Release};
use crate::event::CallFault;
use crate::isup::{CalledPartyNumber, Cause, Digits, Message, NatureOfAddress, SubsequentNumber};
use crate::map::{self, number::NumberError};
use crate::number::Number;

#[derive(Clone, Debug)]
pub(super) struct Address {
    nature: NatureOfAddress,
    digits: Digits,
    /// Whether no more digits can come.
    pub is_complete: bool,
}

fn malformed(fault: CallFault) -> Box<Release> {
    Release::for_fault(Cause::INVALID_NUMBER_FORMAT, fault)
}

/// The codec refuses a number parameter only for having too few octets or too many digits.
fn unreadable() -> Box<Release> {
    malformed(CallFault::NoNumber)
}

impl Address {
    pub(super) fn from_iam(step: &mut Step<'_>, iam: &Message) -> Outcome<Self> {
        let called = iam.find::<CalledPartyNumber>().ok_or_else(unreadable)?;
        let mut address = Self {
            nature: called.nature(),
            digits: Digits::new(),
            is_complete: false,
        };
        address.add(step, called.digits())?;
        Ok(address)
    }

    pub(super) fn extend(&mut self, step: &mut Step<'_>, sam: &Message) -> Outcome {
        self.add(
            step,
            sam.find::<SubsequentNumber>()
                .ok_or_else(unreadable)?
                .digits(),
        )
    }

    fn add(&mut self, step: &mut Step<'_>, more: &Digits) -> Outcome {
        let plan = &step.settings.config.numbering;
        let signals = more.clone().without_st();
        self.digits
            .extend(&signals)
            .map_err(|_| malformed(CallFault::NumberTooLong))?;
        step.call.called = map::number::from_isup(self.nature, &self.digits, step.settings).ok();
        self.is_complete =
            more.ends_with_st() || self.digits.len() >= plan.full_length(self.digits.as_str());
        if self.is_complete {
            plan.check_length(self.digits.len()).map_err(malformed)?;
        }
        Ok(())
    }

    /// Whether there are enough digits to choose a peer.
    pub(super) fn is_routable(&self, step: &Step<'_>) -> bool {
        self.digits.len() >= step.settings.config.numbering.min_digits
    }

    pub(super) fn number(&self, step: &Step<'_>) -> Outcome<Number> {
        map::number::from_isup(self.nature, &self.digits, step.settings).map_err(|error| {
            malformed(match error {
                NumberError::NoNumber => CallFault::NoNumber,
                NumberError::TooLong => CallFault::NumberTooLong,
            })
        })
    }
}
