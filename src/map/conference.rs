//! Changes in a conference document as ISUP notifications (TP504005 to TP504011).

use serde::{Deserialize, Serialize};

use crate::isup::Notification;
use crate::xml::{ConferenceInfo, Endpoint, EndpointStatus, State};

/// Where a party stands, as far as ISUP can tell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Presence {
    Connected,
    Isolated,
    Gone,
}

impl Presence {
    /// `None` for a party that is on its way in or out, or whose status the document omits.
    pub(crate) fn of(endpoint: &Endpoint) -> Option<Self> {
        match (endpoint.state, endpoint.status) {
            (State::Deleted, _) | (_, Some(EndpointStatus::Disconnected)) => Some(Self::Gone),
            (_, Some(EndpointStatus::Connected | EndpointStatus::MutedViaFocus)) => {
                Some(Self::Connected)
            }
            (_, Some(EndpointStatus::OnHold)) => Some(Self::Isolated),
            _ => None,
        }
    }
}

/// `active` is optional, and without it a connected party shows that the conference has begun.
pub(crate) fn is_established(document: &ConferenceInfo) -> bool {
    let mut endpoints = document.users.iter().flat_map(|user| &user.endpoints);
    let is_connected = |endpoint| Presence::of(endpoint) == Some(Presence::Connected);
    document.active.unwrap_or_else(|| endpoints.any(is_connected))
}

/// That this maps to "conference disconnected" is unverified.
pub(crate) fn is_over(document: &ConferenceInfo) -> bool {
    document.active == Some(false) || document.state == State::Deleted
}

/// What the party on the circuit is told of itself.
pub(crate) fn of_served_party(before: Option<Presence>, now: Presence) -> Option<Notification> {
    match (before, now) {
        (Some(Presence::Isolated), Presence::Connected) => Some(Notification::REATTACHED),
        (None | Some(Presence::Connected), Presence::Isolated) => Some(Notification::ISOLATED),
        _ => None,
    }
}

/// What it is told of another.
pub(crate) fn of_other_party(before: Option<Presence>, now: Presence) -> Option<Notification> {
    Some(match (before, now) {
        (None, Presence::Connected) => Notification::OTHER_PARTY_ADDED,
        (Some(Presence::Isolated), Presence::Connected) => Notification::OTHER_PARTY_REATTACHED,
        (None | Some(Presence::Connected), Presence::Isolated) => {
            Notification::OTHER_PARTY_ISOLATED
        }
        (Some(_), Presence::Gone) => Notification::OTHER_PARTY_DISCONNECTED,
        _ => return None,
    })
}
