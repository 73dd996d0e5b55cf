//! Runs a stored state to its end in several ways, whatever its calls are doing.
//!
//! The SIP peers are silent. The exchange and the media gateway acknowledge all that they must.

use std::collections::BTreeMap;
use std::time::Duration;

use mgcf::call::State;
use mgcf::event::{CallRecord, Releaser};
use mgcf::isup::{Cause, Cic, Variant};
use mgcf::media::{MediaCommand, MediaReport};
use mgcf::{
    CallId, Circuit, CircuitUse, Command, Config, Event, Input, Mgcf, Number, Output, RestoreError,
    Time, TrunkId,
};
use serde::{Deserialize, Serialize};

use crate::harness::{ANM, BLA, BLO, CGB, CGBA, CGU, CGUA, COT, GRA, GRS, REL, RLC, RSC, UBA, UBL};
use crate::store;

const HOUR: Duration = Duration::from_secs(3_600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    HostReleases,
    ExchangeReleases,
    /// It answers the calls that it was offered, and reports continuity for its own.
    ExchangeGoesOn,
    TimersRunOut,
}

/// What the record of a stored call must say, however the call ends.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Parties {
    origin: String,
    called: Option<String>,
    calling: Option<String>,
    calling_withheld: bool,
    /// Whether it was answered before it was stored.
    answered: bool,
}

pub struct Run {
    mgcf: Mgcf,
    now: Time,
    records: BTreeMap<CallId, Box<CallRecord>>,
    /// The circuits that got a REL or an RSC.
    cleared: Vec<Circuit>,
    /// How many BYEs and failure responses went out.
    goodbyes: usize,
}

impl Run {
    pub fn restore(configuration: &str, log: &[u8]) -> Result<Self, RestoreError> {
        let config: Config = toml::from_str(configuration).unwrap();
        let now = Time::ZERO + HOUR;
        let mgcf = Mgcf::restore(config, [9; 32], now, Duration::ZERO, store::split(log))?;
        Ok(Self { mgcf, now, records: BTreeMap::new(), cleared: Vec::new(), goodbyes: 0 })
    }

    /// Checks that each call ends with one record and that nothing is left. Sorts the records.
    pub fn end(mut self, ending: Ending) -> Vec<Parties> {
        let calls = Vec::from_iter(self.mgcf.call_statuses());
        // A timer that is already due comes before the host and the exchange.
        let is_overdue = self.mgcf.next_deadline().is_some_and(|it| it <= self.now);
        let seized = self.circuits(|it| matches!(it, CircuitUse::Incoming | CircuitUse::Outgoing));
        let offered = self.circuits(|it| it == CircuitUse::Outgoing);
        for trunk in (0..self.mgcf.config().trunks.len() as u16).map(TrunkId::new) {
            self.give(Input::Command(Command::trunk_up(trunk)));
        }
        let release_all = || Input::Command(Command::release_all(Cause::NORMAL_CALL_CLEARING));
        for &circuit in &seized {
            match ending {
                Ending::ExchangeReleases => self.send(circuit, REL.0, &[2, 0, 2, 0x80, 0x90]),
                Ending::ExchangeGoesOn if offered.contains(&circuit) => {
                    self.send(circuit, ANM.0, &[0])
                }
                Ending::ExchangeGoesOn => self.send(circuit, COT.0, &[1]),
                Ending::HostReleases | Ending::TimersRunOut => {}
            }
        }
        if ending != Ending::HostReleases {
            self.wait();
            let hung = self.mgcf.call_statuses().find(|it| it.state != State::Answered);
            assert_eq!(hung, None, "a call hangs in its set-up");
        }
        self.give(release_all());
        self.stop_watching_peers();
        self.wait();

        let mgcf = &self.mgcf;
        let left = [mgcf.calls(), mgcf.busy_circuits(), mgcf.sip_legs(), mgcf.sip_transactions()];
        assert_eq!(left, [0; 4], "calls, circuits, legs and transactions are left");
        assert_eq!(mgcf.next_deadline(), None, "a timer is left");
        assert_eq!(self.circuits(|it| it != CircuitUse::Idle), [], "circuits are not idle");
        // The first segment of an IAM holds a circuit, and may yet become a call.
        let callless =
            seized.iter().filter(|it| calls.iter().all(|call| call.circuit != Some(**it)));
        assert!(self.records.len() <= calls.len() + callless.count(), "a record has no call");

        let mut all = Vec::new();
        for call in calls {
            let record = self.records.get(&call.call).expect("a record of each call");
            let answered = call.state == State::Answered;
            assert!(!answered || record.answered.is_some(), "{record}: the answer is forgotten");
            assert!(!answered || self.goodbyes > 0, "{record}: the peer is not told");
            let has_circuit = call.circuit.filter(|it| seized.contains(it));
            let by_whom = (record.released_by, record.cause.value());
            match (ending, has_circuit) {
                _ if is_overdue => {}
                (Ending::HostReleases, Some(circuit)) => {
                    assert_eq!(by_whom, (Releaser::Host, 16));
                    assert!(self.cleared.contains(&circuit), "{record}: no REL");
                }
                (Ending::ExchangeReleases, Some(_)) if answered => {
                    assert_eq!(by_whom, (Releaser::Isup, 16))
                }
                _ => {}
            }
            all.push(Parties {
                origin: format!("{:?}", record.origin),
                called: record.called.as_ref().map(Number::reveal),
                calling: record.calling.as_ref().map(Number::reveal),
                calling_withheld: record.calling_withheld,
                answered,
            });
        }
        all.sort();
        all
    }

    fn circuits(&self, fits: impl Fn(CircuitUse) -> bool) -> Vec<Circuit> {
        let mut all = Vec::new();
        for (id, trunk) in (0..).map(TrunkId::new).zip(&self.mgcf.config().trunks) {
            let cics = trunk.circuits.iter().flat_map(|&(first, last)| first..=last);
            all.extend(cics.map(|cic| Circuit::new(id, Cic::new(cic))));
        }
        all.retain(|circuit| fits(self.mgcf.circuit_status(*circuit).unwrap().usage));
        all
    }

    /// Probes and keep-alives never end by themselves.
    fn stop_watching_peers(&mut self) {
        let mut config = self.mgcf.config().clone();
        config.peers.iter_mut().for_each(|it| (it.probe_seconds, it.keep_alive_seconds) = (0, 0));
        self.mgcf.reconfigure(config).unwrap();
    }

    fn wait(&mut self) {
        let end = self.now + HOUR;
        while let Some(deadline) = self.mgcf.next_deadline().filter(|it| *it <= end) {
            self.now = self.now.max(deadline);
            self.give(Input::Timeout);
        }
    }

    fn send(&mut self, circuit: Circuit, kind: u8, rest: &[u8]) {
        let cic = (circuit.cic.value() as u16).to_le_bytes();
        self.give(Input::isup(circuit.trunk, [&cic[..], &[kind], rest].concat().into()));
    }

    fn give(&mut self, input: Input) {
        self.mgcf.handle(self.now, input);
        for output in Vec::from_iter(std::iter::from_fn(|| self.mgcf.poll_output())) {
            match output {
                Output::Sip { message, .. } => {
                    let is_failure = message.starts_with(b"SIP/2.0 ") && message[8] >= b'4';
                    self.goodbyes += usize::from(is_failure || message.starts_with(b"BYE "));
                }
                Output::Isup { trunk, message, .. } => {
                    let cic = Cic::from(u16::from_le_bytes([message[0], message[1]]));
                    self.acknowledge(Circuit::new(trunk, cic), message[2], &message[3..]);
                }
                Output::Media { circuit, command: MediaCommand::StartContinuityCheck, .. } => {
                    self.give(Input::Media(MediaReport::continuity(circuit, true)))
                }
                Output::Event(Event::CallEnded { call, record, .. }) => {
                    assert!(self.records.insert(call, record).is_none(), "a call has two records")
                }
                _ => {}
            }
        }
    }

    /// Q.764 2.3, 2.8.2 and 2.9.3.
    fn acknowledge(&mut self, circuit: Circuit, kind: u8, rest: &[u8]) {
        let echoed = [(BLO, BLA), (UBL, UBA), (CGB, CGBA), (CGU, CGUA)];
        if kind == REL.0 || kind == RSC.0 {
            self.cleared.push(circuit);
            // ANSI's RLC has no optional part.
            let is_ansi = self.mgcf.config().trunks[circuit.trunk.index()].variant == Variant::Ansi;
            self.send(circuit, RLC.0, if is_ansi { &[] } else { &[0] });
        } else if kind == GRS.0 {
            let (range, status) = (rest[2], vec![0; usize::from(rest[2] / 8 + 1)]);
            self.send(circuit, GRA.0, &[&[1, range / 8 + 2, range], &status[..]].concat());
        } else if let Some((_, reply)) = echoed.iter().find(|(request, _)| request.0 == kind) {
            self.send(circuit, reply.0, rest);
        }
    }
}
