//! The conference state in a NOTIFY (RFC 4575 section 5), as far as it maps to ISUP notifications.

use serde::{Deserialize, Serialize};

use super::{
    Error, Identity,
    reader::{Element, boolean},
};

/// A conference document. The gateway only reads these; an unknown value reads as absent.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConferenceInfo {
    /// Whether the document is the whole state or a change to it.
    pub state: State,
    /// The document's number in its subscription.
    pub version: Option<u32>,
    /// Whether the conference is active (section 5.5.2).
    pub active: Option<bool>,
    /// The participants, without those of sidebars.
    pub users: Vec<User>,
}

/// A participant (section 5.6).
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct User {
    /// The participant's URI.
    pub entity: Option<Identity>,
    /// Whether this is all about the participant, a change, or their removal.
    pub state: State,
    /// The participant's devices.
    pub endpoints: Vec<Endpoint>,
}

/// A participant's device (section 5.7).
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Endpoint {
    /// The device's URI.
    pub entity: Option<Identity>,
    /// Whether this is all about the device, a change, or its removal.
    pub state: State,
    /// Its part in the conference.
    pub status: Option<EndpointStatus>,
    /// How it joined.
    pub joining_method: Option<JoiningMethod>,
}

/// How an element relates to what earlier documents said (section 4.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum State {
    /// It replaces it.
    Full,
    /// It holds only changes.
    Partial,
    /// It removes it.
    Deleted,
}

/// A device's part in the conference (section 5.7.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum EndpointStatus {
    /// It is expected to join.
    Pending,
    /// The focus is calling it.
    DialingOut,
    /// It is calling the focus.
    DialingIn,
    /// It is ringing.
    Alerting,
    /// It neither hears nor is heard.
    OnHold,
    /// It takes part.
    Connected,
    /// It hears, but is not heard.
    MutedViaFocus,
    /// The focus is releasing it.
    Disconnecting,
    /// It has left.
    Disconnected,
}

/// How a device joined (section 5.7.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum JoiningMethod {
    /// It called the focus.
    DialedIn,
    /// The focus called it.
    DialedOut,
    /// It is the focus.
    FocusOwner,
}

impl ConferenceInfo {
    /// The Content-Type of this body.
    pub const MEDIA_TYPE: &str = "application/conference-info+xml";

    /// Reads a body.
    pub fn parse(body: &[u8]) -> Result<Self, Error> {
        let root = Element::parse(body, "conference-info")?;
        let conference = root.child("conference-state");
        let users = root.children("users").flat_map(|all| all.children("user"));
        Ok(Self {
            state: state(&root),
            version: root.attribute("version").and_then(|text| text.parse().ok()),
            active: conference.and_then(|state| boolean(state.child("active")?.text())),
            users: users.map(user).collect(),
        })
    }
}

fn user(element: &Element) -> User {
    User {
        entity: element.attribute("entity").map(Identity::new),
        state: state(element),
        endpoints: element.children("endpoint").map(endpoint).collect(),
    }
}

fn endpoint(element: &Element) -> Endpoint {
    let text = |name| element.child(name).map(Element::text);
    Endpoint {
        entity: element.attribute("entity").map(Identity::new),
        state: state(element),
        status: text("status").and_then(status),
        joining_method: text("joining-method").and_then(joining_method),
    }
}

fn state(element: &Element) -> State {
    match element.attribute("state") {
        Some("partial") => State::Partial,
        Some("deleted") => State::Deleted,
        _ => State::Full,
    }
}

fn status(text: &str) -> Option<EndpointStatus> {
    Some(match text {
        "pending" => EndpointStatus::Pending,
        "dialing-out" => EndpointStatus::DialingOut,
        "dialing-in" => EndpointStatus::DialingIn,
        "alerting" => EndpointStatus::Alerting,
        "on-hold" => EndpointStatus::OnHold,
        "connected" => EndpointStatus::Connected,
        "muted-via-focus" => EndpointStatus::MutedViaFocus,
        "disconnecting" => EndpointStatus::Disconnecting,
        "disconnected" => EndpointStatus::Disconnected,
        _ => return None,
    })
}

/// The test purposes also use the British spelling.
fn joining_method(text: &str) -> Option<JoiningMethod> {
    Some(match text {
        "dialed-in" | "dialled-in" => JoiningMethod::DialedIn,
        "dialed-out" | "dialled-out" => JoiningMethod::DialedOut,
        "focus-owner" => JoiningMethod::FocusOwner,
        _ => return None,
    })
}
