//! What becomes of a gateway that is restored from the fixtures. The fuzz target shares this file.

use std::sync::LazyLock;

use mgcf::isup::{Cause, Cic};
use mgcf::sip::Transport;
use mgcf::{Circuit, CircuitUse, Command, Event, Input, Mgcf, Output, Time, TrunkId};
use serde_json::Value;

pub const FULL: &[u8] = include_bytes!("../fixtures/v1/full.snapshot");
pub const INCREMENT: &[u8] = include_bytes!("../fixtures/v1/increment.snapshot");
const TRACE: &str = include_str!("../fixtures/v1/trace.jsonl");

/// The trace's time of the increment, and of the inputs after it.
pub const TAKEN: u64 = 1_000;
pub const RESUMED: u64 = 2_000;

const DAY: u64 = 86_400_000;

/// The inputs with which the peers end the calls of the snapshots.
pub static ENDINGS: LazyLock<Vec<Input>> = LazyLock::new(|| {
    let lines = TRACE.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let input = |line: Value| match (line["sip"].as_str(), line["isup"].as_str()) {
        (Some(text), _) => Input::sip(
            line["from"].as_str().unwrap().parse().unwrap(),
            Transport::Udp,
            text.to_owned().into(),
        ),
        (_, octets) => isup(hex::decode(octets.unwrap()).unwrap()),
    };
    lines.filter(|line| line["at"] == RESUMED).map(input).collect()
});

fn isup(message: Vec<u8>) -> Input {
    Input::isup(TrunkId::FIRST, message.into())
}

/// A gateway whose SIP peer is silent, and whose exchange only acknowledges releases and resets.
struct Run {
    mgcf: Mgcf,
    now: u64,
    unanswered_calls: usize,
}

impl Run {
    fn give(&mut self, input: Input) {
        self.mgcf.handle(Time::from_millis(self.now), input);
        for output in Vec::from_iter(std::iter::from_fn(|| self.mgcf.poll_output())) {
            match output {
                Output::Isup { message, .. } => match *message {
                    // REL and RSC get RLC, and GRS gets GRA (Q.763 table 4).
                    [low, high, 0x0c | 0x12, ..] => self.give(isup(vec![low, high, 0x10, 0])),
                    [low, high, 0x17, _, _, range] => {
                        let mut gra = vec![low, high, 0x29, 1, range / 8 + 2, range];
                        gra.resize(gra.len() + usize::from(range / 8 + 1), 0);
                        self.give(isup(gra));
                    }
                    _ => {}
                },
                Output::Event(Event::CallEnded { record, .. }) => {
                    self.unanswered_calls += usize::from(record.answered.is_none());
                }
                _ => {}
            }
        }
    }

    /// Steps through the first deadlines, and then through days.
    fn wait(&mut self) {
        for step in 0..80 {
            let Some(deadline) = self.mgcf.next_deadline() else { return };
            self.now =
                if step < 60 { deadline.as_millis().min(self.now + DAY) } else { self.now + DAY };
            self.give(Input::Timeout);
        }
    }
}

/// Gives the gateway `inputs` and time. Only answered calls may last, and then no circuit may hang.
pub fn nothing_hangs(mgcf: Mgcf, inputs: &[Input]) {
    let mut run = Run { mgcf, now: 0, unanswered_calls: 0 };
    run.give(Input::Command(Command::trunk_up(TrunkId::FIRST)));
    inputs.iter().for_each(|input| run.give(input.clone()));
    run.wait();
    run.unanswered_calls = 0;
    run.give(Input::Command(Command::release_all(Cause::NORMAL_UNSPECIFIED)));
    assert_eq!(run.unanswered_calls, 0, "calls hung in their set-up");
    run.wait();
    assert_eq!((run.mgcf.calls(), run.mgcf.busy_circuits()), (0, 0));
    for cic in (1..=31).map(Cic::new) {
        let usage = run.mgcf.circuit_status(Circuit::new(TrunkId::FIRST, cic)).unwrap().usage;
        // A continuity check is repeated until it passes.
        assert!(matches!(usage, CircuitUse::Idle | CircuitUse::Testing), "{cic} is {usage:?}");
    }
}
