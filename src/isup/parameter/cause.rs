//! Cause indicators (3.12).

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{LAST, Parameter, ParameterCode, ParameterFault, split};
use crate::isup::{Cause, CodingStandard, Location};

const CODING_STANDARD: u8 = 0x60;

/// A cause, where it arose, and its diagnostics. `Debug` masks those, as they may hold a number.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CauseIndicators {
    /// Octet 1 without its extension bit.
    first: u8,
    /// Octet 1a, which ISUP does not define but a cause that came from DSS1 may still have.
    recommendation: Option<u8>,
    cause: Cause,
    diagnostics: Box<[u8]>,
}

impl CauseIndicators {
    /// A cause in ITU-T coding, without diagnostics.
    pub fn new(cause: Cause, location: Location) -> Self {
        Self { first: location.value(), recommendation: None, cause, diagnostics: Box::default() }
    }

    /// The cause value.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// Where the cause arose.
    pub fn location(&self) -> Location {
        Location::from_bits(self.first)
    }

    /// Whose list the cause value comes from.
    pub fn coding_standard(&self) -> CodingStandard {
        CodingStandard::from_bits(self.first >> 5)
    }

    /// Sets [`coding_standard`](Self::coding_standard).
    #[must_use]
    pub fn with_coding_standard(self, standard: CodingStandard) -> Self {
        Self { first: (self.first & !CODING_STANDARD) | standard.value() << 5, ..self }
    }

    /// The diagnostics, whose format depends on the cause. Often empty.
    pub fn diagnostics(&self) -> &[u8] {
        &self.diagnostics
    }

    /// Sets [`diagnostics`](Self::diagnostics).
    #[must_use]
    pub fn with_diagnostics(self, diagnostics: &[u8]) -> Self {
        Self { diagnostics: diagnostics.into(), ..self }
    }
}

impl Parameter for CauseIndicators {
    const CODE: ParameterCode = ParameterCode::CAUSE_INDICATORS;

    fn decode(octets: &[u8]) -> Result<Self, ParameterFault> {
        let ([first, second], rest) = split(octets)?;
        // With two octets only, a clear extension bit is a slip of the sender's: there is no 1a.
        let (recommendation, cause, diagnostics) = match rest.split_first() {
            Some((&third, diagnostics)) if first & LAST == 0 => (Some(second), third, diagnostics),
            _ => (None, second, rest),
        };
        Ok(Self {
            first: first & !LAST,
            recommendation,
            cause: Cause::from_bits(cause),
            diagnostics: diagnostics.into(),
        })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        match self.recommendation {
            Some(recommendation) => out.extend([self.first, recommendation]),
            None => out.push(LAST | self.first),
        }
        out.push(LAST | self.cause.value());
        out.extend_from_slice(&self.diagnostics);
    }
}

impl fmt::Debug for CauseIndicators {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CauseIndicators")
            .field("cause", &self.cause)
            .field("location", &self.location())
            .field("coding_standard", &self.coding_standard())
            .field("diagnostics", &format_args!("<{} octets>", self.diagnostics.len()))
            .finish()
    }
}
