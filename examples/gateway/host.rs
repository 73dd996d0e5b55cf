//! The event loop: it feeds the core with what has come, and does what the core asks.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use mgcf::isup::Cause;
use mgcf::media::{MediaCommand, MediaReport};
use mgcf::{Command, Input, Mgcf, Output, Time};
use mio::{Events, Poll, Token};

use crate::capture::Capture;
use crate::common::fire_next_timer;
use crate::exchange::Exchange;
use crate::link::Link;
use crate::recorder::Recorder;
use crate::settings::Settings;
use crate::sip::Sockets;

/// The longest sleep, and so the precision of keep-alives, reconnection and the built-in exchange.
const TICK: Duration = Duration::from_millis(100);

/// How long peers have to confirm the releases when the gateway stops.
const GRACE: Duration = Duration::from_secs(2);

/// What the parts that talk to the network share.
pub struct Context {
    pub poll: Poll,
    pub now: Time,
    /// Inputs that wait for the core. It is emptied in every turn.
    pub inbox: VecDeque<Input>,
    pub capture: Capture,
}

/// The core and everything around it.
pub struct Host {
    mgcf: Mgcf,
    context: Context,
    events: Events,
    started: Instant,
    recorder: Recorder,
    sip: Sockets,
    /// One for each trunk, or none. Each has the token of its index; SIP has the later ones.
    links: Vec<Link>,
    exchange: Exchange,
}

impl Host {
    /// Opens the ports, then the files: a second gateway started by mistake overwrites nothing.
    pub fn start(
        settings: Settings,
        record: Option<&Path>,
        pcap: Option<&Path>,
    ) -> io::Result<Self> {
        let Settings {
            config,
            listen,
            links,
        } = settings;
        let poll = Poll::new()?;
        let sip = Sockets::bind(listen, &config, Token(links.len()), poll.registry())?;
        let links = links
            .into_iter()
            .map(|link| Link::open(link, poll.registry()));
        let links = links.collect::<io::Result<Vec<_>>>()?;

        let mut seed = [0; 32];
        getrandom::fill(&mut seed).map_err(|error| io::Error::other(error.to_string()))?;
        let recorder = Recorder::create(record, seed)?;
        let capture = Capture::create(pcap)?;

        log!("SIP on {}, UDP and TCP", sip.address());
        let mut context = Context {
            poll,
            now: Time::ZERO,
            inbox: VecDeque::new(),
            capture,
        };
        if links.is_empty() {
            log!("no M3UA peer is configured: a built-in exchange rings and answers");
            Exchange::start(&config, &mut context);
        }
        for link in &links {
            link.start(&mut context);
        }
        let mut host = Self {
            mgcf: Mgcf::new(config, seed).map_err(io::Error::other)?,
            context,
            events: Events::with_capacity(256),
            started: Instant::now(),
            recorder,
            sip,
            links,
            exchange: Exchange::default(),
        };
        host.run_core();
        Ok(host)
    }

    /// Waits for the network or a timer, at most for one tick, and handles what has come.
    pub fn turn(&mut self) -> io::Result<()> {
        let wait = self
            .mgcf
            .next_deadline()
            .map_or(TICK, |at| at.since(self.clock()).min(TICK));
        match self.context.poll.poll(&mut self.events, Some(wait)) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
            _ => self.context.now = self.clock(),
        }
        for event in &self.events {
            match self.links.get_mut(event.token().0) {
                Some(link) => link.on_ready(&mut self.context),
                None => self.sip.on_ready(event.token(), &mut self.context),
            }
        }
        self.sip.on_tick(&mut self.context);
        self.exchange.on_tick(&mut self.context);
        for link in &mut self.links {
            link.on_tick(&mut self.context);
        }
        self.run_core();
        Ok(())
    }

    /// Releases every call, those that still arrive too, and waits briefly for the peers.
    pub fn release_calls(&mut self) -> io::Result<()> {
        let end = self.clock() + GRACE;
        while self.load() != [0; 3] && self.clock() < end {
            let release = Command::ReleaseAll {
                cause: Cause::TEMPORARY_FAILURE,
            };
            self.context.inbox.push_back(Input::Command(release));
            self.run_core();
            self.turn()?;
        }
        Ok(())
    }

    /// Logs what the core holds.
    pub fn log_load(&self, state: &str) {
        let [calls, circuits, legs] = self.load();
        log!("{state}: {calls} calls, {circuits} busy circuits, {legs} SIP legs");
    }

    #[cfg(test)]
    pub fn sip_address(&self) -> std::net::SocketAddr {
        self.sip.address()
    }

    /// SIP legs count too: a BYE may need repeating after its call has ended.
    fn load(&self) -> [usize; 3] {
        let mgcf = &self.mgcf;
        [mgcf.calls(), mgcf.busy_circuits(), mgcf.sip_legs()]
    }

    fn clock(&self) -> Time {
        Time::ZERO + self.started.elapsed()
    }

    fn run_core(&mut self) {
        let now = self.context.now;
        while let Some(deadline) = fire_next_timer(&mut self.mgcf, now) {
            self.recorder.write(deadline, &Input::Timeout);
            self.carry_out();
        }
        while let Some(input) = self.context.inbox.pop_front() {
            self.recorder.write(now, &input);
            self.mgcf.handle(now, input);
            self.carry_out();
        }
        self.context.capture.flush();
    }

    fn carry_out(&mut self) {
        let context = &mut self.context;
        while let Some(output) = self.mgcf.poll_output() {
            match output {
                Output::Sip {
                    to,
                    transport,
                    message,
                    ..
                } => {
                    self.sip.send(to, transport, &message, context);
                }
                Output::Isup { trunk, message, .. } => match self.links.get_mut(trunk.index()) {
                    Some(link) => link.send(&message, context),
                    None => self.exchange.receive(trunk, &message, context),
                },
                // There is no media gateway, so there is no audio path that could be broken.
                Output::Media {
                    circuit,
                    command: MediaCommand::StartContinuityCheck,
                    ..
                } => {
                    let report = MediaReport::Continuity {
                        circuit,
                        passed: true,
                    };
                    context.inbox.push_back(Input::Media(report));
                }
                Output::Event(event) => log!("{event}"),
                _ => {}
            }
        }
    }
}
