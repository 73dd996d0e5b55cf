//! The MCID body against IDR and IRS (group 614).

use super::identity::Caller;
use super::number;
use crate::config::Settings;
use crate::isup::{self, McidRequestIndicators, McidResponseIndicators, MessageType, Presentation};
use crate::model::Number;
use crate::xml::{McidParty, McidRequest, McidResponse};

/// The IDR for a request (TP614001, TP614002).
pub fn to_idr(request: McidRequest) -> isup::Message {
    let indicators = McidRequestIndicators::new()
        .with_requested(request.mcid_requested)
        .with_holding(request.holding_requested);
    isup::Message::new(MessageType::IDR).with(indicators)
}

/// The response for an IRS (TP614003). Only a trusted peer gets the identities in it.
pub fn from_irs(irs: &isup::Message, settings: &Settings<'_>) -> McidResponse {
    let indicators: McidResponseIndicators = irs.find().unwrap_or_default();
    let caller = Caller::from_iam(irs, settings);
    let party = |(number, presentation): (Number, Presentation)| {
        let uri = number::to_uri(&number, settings);
        let party = McidParty::new(uri.as_str(), !presentation.is_allowed());
        settings.trusts_peer().then_some(party)
    };
    McidResponse {
        mcid_included: indicators.included(),
        holding_provided: indicators.hold_provided(),
        originating_party: caller.asserted.and_then(|it| party((it, caller.presentation))),
        generic_number: caller.claimed.and_then(party),
    }
}
