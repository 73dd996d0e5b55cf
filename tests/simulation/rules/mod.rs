//! The promises of the gateway, judged from its inputs, its outputs and its public counts.

mod calls;
mod isup;
mod sip;

use mgcf::{Circuit, Config, Input, Mgcf, Output, Time};

use self::calls::Calls;
pub use self::calls::MediaPath;
use self::isup::Circuits;
use self::sip::Sip;
use crate::stage::{Stage, Weather};

/// RFC 5626 §3.5.1.
pub const KEEP_ALIVE: &[u8] = b"\r\n\r\n";

pub struct Rules {
    calls: Calls,
    circuits: Circuits,
    sip: Sip,
}

impl Rules {
    pub fn new(config: &Config, weather: Weather) -> Self {
        Self { calls: Calls::new(weather), circuits: Circuits::new(config), sip: Sip::new(config) }
    }

    pub fn input(&mut self, now: u64, input: &Input) {
        match input {
            Input::Sip { message, .. } => self.sip.received(now, message),
            Input::Isup { trunk, message, .. } => self.circuits.received(*trunk, message),
            Input::Media(report) => self.calls.reported(report),
            Input::Command(command) => self.circuits.commanded(command),
            _ => {}
        }
    }

    pub fn output(&mut self, stage: &mut Stage, output: &Output) {
        match output {
            Output::Sip { message, .. } if message == KEEP_ALIVE => {}
            Output::Sip { to, message, .. } => self.sip.sent(stage.now, *to, message),
            Output::Isup { trunk, message, .. } => self.circuits.sent(*trunk, message),
            Output::Media { circuit, call, command, .. } => {
                self.calls.commanded(*circuit, *call, command)
            }
            Output::Event(event) => self.calls.told(stage, event),
            _ => unreachable!("the simulation knows every output"),
        }
    }

    /// `jumped` is the part of `now` that the clock has skipped.
    pub fn after_step(&mut self, gateway: &Mgcf, now: u64, jumped: u64) {
        let deadline = gateway.next_deadline();
        assert!(deadline.is_none_or(|at| at > Time::from_millis(now)), "a due timer was not fired");
        self.calls.after_step(gateway, now - jumped);
        self.circuits.after_step(gateway);
        self.sip.after_step(gateway);
    }

    pub fn check_media(&self, stage: &mut Stage, gateway: &Mgcf, path: MediaPath) {
        self.calls.check_media(stage, gateway, path);
    }

    pub fn answered_circuits(&self, gateway: &Mgcf) -> Vec<Circuit> {
        self.calls.answered_circuits(gateway)
    }

    /// Once the peers are done and the timers have run, nothing is left.
    pub fn finish(&self, gateway: &Mgcf, placed: u64) {
        assert_eq!(gateway.calls(), 0, "calls are left");
        assert_eq!(gateway.busy_circuits(), 0, "circuits are left busy");
        assert_eq!(gateway.sip_legs(), 0, "SIP legs are left");
        assert_eq!(gateway.sip_transactions(), 0, "SIP transactions are left");
        assert_eq!(gateway.next_deadline(), None, "a timer is left");
        self.calls.finish(placed);
        self.circuits.finish(gateway);
        self.sip.finish();
    }
}
