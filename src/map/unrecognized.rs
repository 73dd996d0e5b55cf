//! What becomes of parameters that we do not know (Q.764 2.9.5.3, unverified; Q.763 3.41).

use crate::isup::{
    Cause, CauseIndicators, Location, Message, ParameterCode, ParameterCompatibilityInformation,
    ParameterInstructions, PassOnNotPossible, Variant,
};

/// More names than this are left out of a cause's diagnostics, so that its message stays short.
const MAX_DIAGNOSTICS: usize = 16;

/// The gateway's place in a call, as ISUP sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// ISUP ends here, so nothing can be passed on.
    End,
    /// ISUP goes on, in SIP bodies.
    Transit,
}

/// From the mildest to the gravest. Among several parameters the gravest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Action {
    DiscardParameter,
    DiscardMessage,
    ReleaseCall,
}

/// An unknown parameter that goes no further, and what its sender wants done about it.
pub(crate) struct Unknown {
    pub code: ParameterCode,
    action: Action,
    notify: bool,
}

impl Unknown {
    /// `None` if the parameter is passed on.
    fn new(code: ParameterCode, given: Option<ParameterInstructions>, node: Node) -> Option<Self> {
        let Some(given) = given else {
            let discarded = Self { code, action: Action::DiscardParameter, notify: true };
            return (node == Node::End).then_some(discarded);
        };
        let action = match given.pass_on_not_possible() {
            _ if node == Node::Transit && !given.end_node_interpretation() => return None,
            _ if given.release_call() => Action::ReleaseCall,
            _ if given.discard_message() => Action::DiscardMessage,
            _ if given.discard_parameter() => Action::DiscardParameter,
            _ if node == Node::Transit => return None,
            PassOnNotPossible::DISCARD_MESSAGE => Action::DiscardMessage,
            PassOnNotPossible::DISCARD_PARAMETER => Action::DiscardParameter,
            _ => Action::ReleaseCall,
        };
        let notify = given.send_notification() || action == Action::ReleaseCall;
        Some(Self { code, action, notify })
    }
}

/// Takes the unknown parameters that cannot be passed on out of a message.
pub(crate) fn take(message: &mut Message, variant: Variant, node: Node) -> Vec<Unknown> {
    let mut codes: Vec<ParameterCode> = Vec::new();
    for parameter in message.parameters() {
        if !variant.knows_parameter(parameter.code) && !codes.contains(&parameter.code) {
            codes.push(parameter.code);
        }
    }
    if codes.is_empty() {
        return Vec::new();
    }
    let given = message.find::<ParameterCompatibilityInformation>().unwrap_or_default();
    let stopped = |code| Unknown::new(code, given.instructions(code), node);
    let unknown: Vec<_> = codes.into_iter().filter_map(stopped).collect();
    message.retain(|parameter| unknown.iter().all(|stopped| stopped.code != parameter.code));
    unknown
}

/// The gravest action, with the cause for its CFN or REL. Only its parameters stay in `unknown`.
pub(crate) fn judge(unknown: &mut Vec<Unknown>) -> Option<(Action, Option<CauseIndicators>)> {
    let gravest = unknown.iter().map(|parameter| parameter.action).max()?;
    unknown.retain(|parameter| parameter.action == gravest);
    let cause = match gravest {
        Action::DiscardMessage => Cause::UNRECOGNIZED_PARAMETER_MESSAGE_DISCARDED,
        Action::DiscardParameter | Action::ReleaseCall => Cause::PARAMETER_NOT_IMPLEMENTED,
    };
    Some((gravest, notification(cause, unknown)))
}

/// A cause that names the parameters whose sender wants to be told, if there are any.
pub(crate) fn notification(cause: Cause, unknown: &[Unknown]) -> Option<CauseIndicators> {
    let notified = unknown.iter().filter(|parameter| parameter.notify).take(MAX_DIAGNOSTICS);
    let names: Vec<u8> = notified.map(|parameter| parameter.code.value()).collect();
    let cause = CauseIndicators::new(cause, Location::BEYOND_INTERWORKING);
    (!names.is_empty()).then(|| cause.with_diagnostics(&names))
}
