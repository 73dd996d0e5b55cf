//! The TCP connection that carries one trunk: it is made, watched, and made again.

use std::io::{self, ErrorKind};
use std::time::Duration;

use m3ua::M3uaMessage;
use mgcf::{Command, Input, Time};
use mio::net::TcpListener;
use mio::{Interest, Registry, Token};

use crate::association::{Action, Association};
use crate::capture::{Flow, Protocol};
use crate::connection::Connection;
use crate::context;
use crate::host::Context;
use crate::settings::{LinkSettings, Role};

const RECONNECT_AFTER: Duration = Duration::from_secs(1);

/// How often an unanswered request is repeated, T(ack) of RFC 4666 §4.3.4.1. A silence
/// this long is also probed with BEAT, since TCP has no heartbeat of its own (§4.3.4.6).
const PROBE_PERIOD: Duration = Duration::from_secs(2);

/// A peer that has been silent for this long is gone.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

struct Peer {
    connection: Connection,
    association: Association,
    heard: Time,
    next_probe: Time,
}

/// One trunk's way to its exchange.
pub struct Link {
    settings: LinkSettings,
    /// Only a server has one.
    listener: Option<TcpListener>,
    peer: Option<Peer>,
    /// What the core has been told of the trunk.
    is_up: bool,
    next_attempt: Time,
    /// Why the last connection ended, so that an outage is logged once and not every second.
    last_failure: String,
}

impl Link {
    /// Listens, if this end is the server.
    pub fn open(settings: LinkSettings, registry: &Registry) -> io::Result<Self> {
        let mut link = Self {
            settings,
            listener: None,
            peer: None,
            is_up: false,
            next_attempt: Time::ZERO,
            last_failure: String::new(),
        };
        if settings.role == Role::Server {
            let refused = context(format!("cannot listen for M3UA on TCP {}", settings.address));
            let mut listener = TcpListener::bind(settings.address).map_err(refused)?;
            registry.register(&mut listener, link.token(), Interest::READABLE)?;
            link.listener = Some(listener);
        }
        Ok(link)
    }

    /// Keeps calls off the trunk until its association is active.
    pub fn start(&self, context: &mut Context) {
        let LinkSettings { trunk, role, address, .. } = self.settings;
        let doing = if role == Role::Server { "listening on" } else { "connecting to" };
        log!("trunk {trunk}: M3UA {doing} {address}");
        context.inbox.push_back(Input::Command(Command::trunk_down(trunk)));
    }

    /// Handles the connection and the listener, which share a token.
    pub fn on_ready(&mut self, context: &mut Context) {
        self.attempt(context, Self::read);
        while let Some(Ok((stream, remote))) = self.listener.as_ref().map(TcpListener::accept) {
            if self.is_up {
                log!("trunk {}: refused a second connection, from {remote}", self.token().0);
                continue;
            }
            self.attempt(context, |link, context| {
                let connection =
                    Connection::new(stream, remote, link.token(), context.poll.registry())?;
                link.adopt(connection, context)
            });
        }
    }

    /// Connects, repeats a request, or probes a silent peer, if it is time to.
    pub fn on_tick(&mut self, context: &mut Context) {
        self.attempt(context, |link, context| match &mut link.peer {
            Some(peer) => peer.watch(context),
            None if link.listener.is_none() && link.next_attempt <= context.now => {
                let registry = context.poll.registry();
                link.adopt(
                    Connection::open(link.settings.address, link.token(), registry)?,
                    context,
                )
            }
            None => Ok(()),
        });
    }

    /// Sends an ISUP message. One that meets a trunk that has just gone down is lost.
    pub fn send(&mut self, isup: &[u8], context: &mut Context) {
        self.attempt(context, |link, context| match &mut link.peer {
            Some(peer) if peer.association.is_up() => {
                peer.send(&link.settings.route.data(isup), context)
            }
            _ => Ok(()),
        });
    }

    pub fn is_up(&self) -> bool {
        self.is_up
    }

    fn token(&self) -> Token {
        Token(self.settings.trunk.index())
    }

    /// Runs `step`, and drops the connection if it fails.
    fn attempt(
        &mut self,
        context: &mut Context,
        step: impl FnOnce(&mut Self, &mut Context) -> io::Result<()>,
    ) {
        let Err(error) = step(self, context) else {
            return;
        };
        let failure = error.to_string();
        if failure != self.last_failure {
            log!("trunk {}: M3UA {}: {failure}", self.token().0, self.settings.address);
        }
        self.last_failure = failure;
        self.peer = None;
        self.next_attempt = context.now + RECONNECT_AFTER;
        self.tell_core(context);
    }

    fn adopt(&mut self, connection: Connection, context: &mut Context) -> io::Result<()> {
        let association = Association::new(self.settings.role, self.settings.route);
        let request = association.request();
        let (heard, next_probe) = (context.now, context.now + PROBE_PERIOD);
        let peer = self.peer.insert(Peer { connection, association, heard, next_probe });
        request.map_or(Ok(()), |request| peer.send(&request, context))
    }

    fn read(&mut self, context: &mut Context) -> io::Result<()> {
        let trunk = self.settings.trunk;
        if let Some(peer) = &mut self.peer {
            peer.association.push(&peer.connection.on_ready(context.poll.registry())?);
        }
        while let Some(peer) = &mut self.peer
            && let Some(octets) = peer.association.pop()?
        {
            peer.heard = context.now;
            let flow = Flow::received(peer.connection.local, peer.connection.remote);
            context.capture.write(Protocol::M3ua, flow, &octets);
            for action in peer.association.receive(&octets) {
                match action {
                    Action::Send(message) => peer.send(&message, context)?,
                    Action::Deliver(message) => {
                        context.inbox.push_back(Input::isup(trunk, message))
                    }
                    Action::Log(line) => log!("trunk {trunk}: {line}"),
                }
            }
            self.tell_core(context);
        }
        Ok(())
    }

    /// A reconnection resets no circuit: their calls are still there.
    fn tell_core(&mut self, context: &mut Context) {
        let trunk = self.settings.trunk;
        let is_up = self.peer.as_ref().is_some_and(|peer| peer.association.is_up());
        if std::mem::replace(&mut self.is_up, is_up) == is_up {
            return;
        }
        let command = if is_up { Command::trunk_up(trunk) } else { Command::trunk_down(trunk) };
        context.inbox.push_back(Input::Command(command));
        if is_up {
            self.last_failure.clear();
        }
        log!("trunk {trunk}: M3UA is {}", if is_up { "up" } else { "down" });
    }
}

impl Peer {
    fn send(&mut self, message: &M3uaMessage, context: &mut Context) -> io::Result<()> {
        let octets = message.encode();
        self.connection.send(&octets)?;
        let flow = Flow::sent(self.connection.local, self.connection.remote);
        context.capture.write(Protocol::M3ua, flow, &octets);
        Ok(())
    }

    fn watch(&mut self, context: &mut Context) -> io::Result<()> {
        if context.now.since(self.heard) >= LONGEST_SILENCE {
            return Err(io::Error::new(ErrorKind::TimedOut, "the peer does not answer"));
        }
        if context.now < self.next_probe {
            return Ok(());
        }
        self.next_probe = context.now + PROBE_PERIOD;
        if let Some(request) = self.association.request() {
            self.send(&request, context)?;
        }
        if context.now.since(self.heard) >= PROBE_PERIOD {
            self.send(&M3uaMessage::heartbeat(None), context)?;
        }
        Ok(())
    }
}
