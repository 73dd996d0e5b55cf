//! REL and RLC in the messages that end a call (RFC 3398 7.2.3, 7.2.4, 8.2.6, 10).

use super::bodies::Bodies;
use super::body;
use crate::call::{Legs, Step};
use crate::isup::{CauseIndicators, Message, MessageType};
use crate::map::encapsulation::{self, Body, merge};
use crate::model::SipAction;
use crate::sip::{self, Content};

/// Lays the REL in `ending` over ours. Returns its cause, if that is the one that now stands.
pub(in crate::call) fn merge_rel(
    step: &mut Step<'_>,
    ending: &sip::Message,
    rel: &mut Message,
) -> Option<CauseIndicators> {
    let body = Body::find(ending, step.settings);
    let template = body::read(step, body, |kind| kind == MessageType::REL)?;
    let stated = template.find::<CauseIndicators>();
    *rel = merge::rel(template, rel, ending, step.settings);
    stated.filter(|stated| rel.find().as_ref() == Some(stated))
}

/// Adds a REL with this `cause` to our `ending`: the exchange's, if it has sent one.
/// The leg leaves it out of a CANCEL (RFC 3398 8.2.7).
pub(in crate::call) fn add_rel(
    step: &mut Step<'_>,
    rel: Option<&Message>,
    cause: &CauseIndicators,
    ending: &mut Content,
) {
    if step.call.bodies.are_in_use() {
        let mut rel = rel.cloned().unwrap_or_else(|| Message::new(MessageType::REL));
        rel.set(cause.clone());
        body::write(step, &rel, ending);
    }
}

/// Gives the SIP leg the RLC that answers a BYE's REL, once the call has both legs.
pub(in crate::call) fn prepare_for_bye(step: &mut Step<'_>, legs: Legs) {
    if let Bodies::InUse { has_receipt: has_receipt @ false, .. } = &mut step.call.bodies
        && legs.sip
        && legs.isup
    {
        *has_receipt = true;
        step.send_sip(SipAction::ByeReceipt(encapsulation::rlc(step.settings)));
    }
}
