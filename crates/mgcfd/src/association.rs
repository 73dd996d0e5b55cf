//! M3UA (RFC 4666) on one connection, in either role, without I/O.
//!
//! The `m3ua` crate serves as the codec. Its state machine does not: it has only the signalling
//! gateway's side, activates an ASP that is still down, and drops the data that a BEAT Ack must
//! echo (§3.5.6). Nor does the crate cut a stream into messages.

use std::io;

use bytes::{Bytes, BytesMut};
use m3ua::{CommonHeader, M3uaError, M3uaMessage, MessageType, ProtocolData, error_code, status};

use crate::settings::{Role, Route};

/// The service indicator of ISUP (Q.704 §14.2.1).
const ISUP: u8 = 5;

/// Far more than any ISUP message needs. A greater length means that the peer speaks no M3UA.
const LONGEST_MESSAGE: usize = 1 << 16;

/// The state of the ASP, whichever end it is (§4.3.1).
#[derive(Clone, Copy, PartialEq)]
enum State {
    Down,
    Inactive,
    Active,
    /// Active, but the signalling gateway cannot reach the exchange (§3.4.1).
    Unreachable,
}

/// What a message from the peer leads to.
#[derive(Debug, PartialEq)]
pub enum Action {
    Send(M3uaMessage),
    Deliver(Bytes),
    Log(String),
}

/// The protocol state of one connection.
pub struct Association {
    role: Role,
    route: Route,
    state: State,
    unread: BytesMut,
}

impl Association {
    pub fn new(role: Role, route: Route) -> Self {
        Self { role, route, state: State::Down, unread: BytesMut::new() }
    }

    /// Whether ISUP messages can reach the exchange.
    pub fn is_up(&self) -> bool {
        self.state == State::Active
    }

    /// What a client must send, and repeat, to get further.
    pub fn request(&self) -> Option<M3uaMessage> {
        let Route { routing_context, remote_point_code, .. } = self.route;
        match (self.role, self.state) {
            (Role::Server, _) | (_, State::Active) => None,
            (_, State::Down) => Some(M3uaMessage::asp_up(None, None)),
            (_, State::Inactive) => Some(M3uaMessage::asp_active(None, routing_context)),
            (_, State::Unreachable) => {
                Some(M3uaMessage::daud(routing_context, vec![remote_point_code]))
            }
        }
    }

    /// Takes the next octets of the stream.
    pub fn push(&mut self, octets: &[u8]) {
        self.unread.extend_from_slice(octets);
    }

    /// Cuts the next whole message from the stream (§3.1.4).
    pub fn pop(&mut self) -> io::Result<Option<Bytes>> {
        let Some(&[_, _, _, _, a, b, c, d]) = self.unread.first_chunk() else {
            return Ok(None);
        };
        let length = u32::from_be_bytes([a, b, c, d]) as usize;
        if !(CommonHeader::SIZE..=LONGEST_MESSAGE).contains(&length) {
            return Err(io::Error::other(format!("no M3UA message is {length} octets long")));
        }
        Ok((length <= self.unread.len()).then(|| self.unread.split_to(length).freeze()))
    }

    /// Handles one message from the peer.
    pub fn receive(&mut self, octets: &[u8]) -> Vec<Action> {
        match M3uaMessage::decode(octets) {
            Ok(message) => self.handle(&message),
            // An ERR is never answered with another (§3.8.1).
            Err(error) if octets.get(2..4) == Some(&[0, 0]) => vec![Action::Log(error.to_string())],
            Err(error) => malformed(&error),
        }
    }

    fn handle(&mut self, message: &M3uaMessage) -> Vec<Action> {
        use MessageType::{Data, Error, Heartbeat, HeartbeatAck, Notify, Scon};
        let foreign = |ours| {
            let named = message.routing_contexts();
            !named.is_empty() && !named.contains(&ours)
        };
        match (message.message_type, self.role) {
            (Error, _) => {
                let code = message.error_code().unwrap_or_default();
                vec![Action::Log(format!("the peer reports M3UA error {code}"))]
            }
            (Notify | HeartbeatAck | Scon, _) => Vec::new(),
            (Heartbeat, _) => {
                vec![Action::Send(M3uaMessage::new(HeartbeatAck, message.parameters.clone()))]
            }
            _ if self.route.routing_context.is_some_and(foreign) => {
                let code = error_code::INVALID_ROUTING_CONTEXT;
                let error = M3uaMessage::error(code, message.routing_context(), None);
                vec![Action::Log("a foreign routing context".into()), Action::Send(error)]
            }
            (Data, _) if matches!(self.state, State::Active | State::Unreachable) => {
                message.protocol_data().map_or_else(|e| malformed(&e), |data| self.deliver(data))
            }
            (_, Role::Client) => self.handle_as_client(message),
            (_, Role::Server) => self.handle_as_server(message),
        }
    }

    fn deliver(&self, data: ProtocolData) -> Vec<Action> {
        let ProtocolData { opc, dpc, si, user_data, .. } = data;
        if (opc, dpc, si) == (self.route.remote_point_code, self.route.point_code, ISUP) {
            vec![Action::Deliver(user_data.into())]
        } else {
            vec![Action::Log(format!("ignored DATA from point code {opc} to {dpc}, service {si}"))]
        }
    }

    fn handle_as_client(&mut self, message: &M3uaMessage) -> Vec<Action> {
        use MessageType::{
            AspActiveAck, AspDownAck, AspInactiveAck, AspUpAck, Dava, Drst, Duna, Dupu,
        };
        let concerns_us = message.affected_destinations().into_iter().any(|(mask, code)| {
            (code ^ self.route.remote_point_code).checked_shr(mask.into()).unwrap_or(0) == 0
        });
        match (message.message_type, self.state) {
            (AspUpAck, State::Down) => {
                self.state = State::Inactive;
                return self.request().map(Action::Send).into_iter().collect();
            }
            (AspActiveAck, State::Inactive) => self.state = State::Active,
            (AspInactiveAck, State::Active | State::Unreachable) => self.state = State::Inactive,
            (AspDownAck, _) => self.state = State::Down,
            (Duna, State::Active) if concerns_us => self.state = State::Unreachable,
            (Dava | Drst, State::Unreachable) if concerns_us => self.state = State::Active,
            (Dupu, _) => return vec![Action::Log("the far user part is unavailable".into())],
            (AspUpAck | AspActiveAck | AspInactiveAck | Duna | Dava | Drst, _) => {}
            _ => return unexpected(message),
        }
        Vec::new()
    }

    fn handle_as_server(&mut self, message: &M3uaMessage) -> Vec<Action> {
        use MessageType::{AspActive, AspDown, AspInactive, AspUp, Daud};
        let context = message.routing_context();
        let (state, reply) = match (message.message_type, self.state) {
            (AspUp, _) => (State::Inactive, M3uaMessage::asp_up_ack(None)),
            (AspDown, _) => (State::Down, M3uaMessage::asp_down_ack(None)),
            (_, State::Down) => return unexpected(message),
            (AspActive, _) => {
                (State::Active, M3uaMessage::asp_active_ack(message.traffic_mode_type(), context))
            }
            (AspInactive, _) => (State::Inactive, M3uaMessage::asp_inactive_ack(context)),
            (Daud, state) => (state, M3uaMessage::dava(context, vec![self.route.point_code])),
            _ => return unexpected(message),
        };
        let mut actions = vec![Action::Send(reply)];
        // The ASP is told of each change in its application server's state (§4.3.4.5).
        if std::mem::replace(&mut self.state, state) != state && state != State::Down {
            let now = if self.is_up() { status::AS_ACTIVE } else { status::AS_INACTIVE };
            let notify = M3uaMessage::notify_status(status::AS_STATE_CHANGE, now, None, context);
            actions.push(Action::Send(notify));
        }
        actions
    }
}

impl Route {
    /// The DATA message that carries `isup` to the exchange.
    pub fn data(self, isup: &[u8]) -> M3uaMessage {
        // The low bits of the CIC choose the link, which keeps a circuit's messages in order.
        let sls = isup.first().map_or(0, |cic| cic & 0x0f);
        let Self { point_code, remote_point_code, network_indicator: ni, routing_context } = self;
        let data =
            ProtocolData::new(point_code, remote_point_code, ISUP, ni, 0, sls, isup.to_vec());
        M3uaMessage::data(None, routing_context, data, None)
    }
}

fn refuse(code: u32, why: String) -> Vec<Action> {
    vec![Action::Log(why), Action::Send(M3uaMessage::error(code, None, None))]
}

fn unexpected(message: &M3uaMessage) -> Vec<Action> {
    refuse(error_code::UNEXPECTED_MESSAGE, format!("unexpected {}", message.message_type))
}

fn malformed(error: &M3uaError) -> Vec<Action> {
    let code = match error {
        M3uaError::InvalidVersion(_) => error_code::INVALID_VERSION,
        M3uaError::InvalidMessageClass(_) => error_code::UNSUPPORTED_MESSAGE_CLASS,
        M3uaError::InvalidMessageType { .. } => error_code::UNSUPPORTED_MESSAGE_TYPE,
        M3uaError::MissingParameter(_) => error_code::MISSING_PARAMETER,
        _ => error_code::PARAMETER_FIELD_ERROR,
    };
    refuse(code, error.to_string())
}
