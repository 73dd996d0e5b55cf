//! Counters, the list of calls, and tracing.

use std::collections::BTreeMap;

use mgcf::call::State;

use crate::harness::*;

#[test]
fn the_counters_and_the_list_follow_the_calls() {
    let mut t = Ladder::new("limits.calls = 2");
    t.answered_call_from_sip();
    t.call(1).dial_from_isup(iam());
    t.call(2).send(invite());
    t.expect_refusal(503);
    let listed: Vec<_> = (t.mgcf.call_statuses())
        .map(|it| (it.origin, it.state, it.circuit.unwrap().cic.value(), it.peer))
        .collect();
    let peer = Some(PeerId::FIRST);
    let expected =
        [(Origin::Sip, State::Answered, 1, peer), (Origin::Isup, State::Proceeding, 2, peer)];
    assert_eq!(listed, expected);

    t.call(1).send(486);
    t.expect(ACK);
    t.expect_release();
    let counters = t.mgcf.counters();
    let mut nonzero: BTreeMap<_, _> = counters.iter().filter(|(_, value)| *value > 0).collect();
    assert_eq!(nonzero.remove("sip_transactions"), Some(t.mgcf.sip_transactions() as u64));
    assert_eq!(nonzero.remove("sip_legs"), Some(t.mgcf.sip_legs() as u64));
    let expected = BTreeMap::from([
        ("calls_from_sip", 1),
        ("calls_from_isup", 1),
        ("calls_answered", 1),
        ("calls_failed", 1),
        ("calls_ended", 1),
        ("sip_received", ["INVITE", "ACK", "INVITE", "ACK", "486"].len() as u64),
        ("sip_sent", ["100", "180", "200", "INVITE", "503", "ACK"].len() as u64),
        ("isup_received", [ACM, ANM, IAM, RLC].len() as u64),
        ("isup_sent", [IAM, REL].len() as u64),
        ("sip_faults", 1),
        ("refused_for_calls", 1),
        ("calls", 1),
        ("busy_circuits", 1),
    ]);
    assert_eq!(nonzero, expected);

    let json = serde_json::to_value(&counters).unwrap();
    assert_eq!(json.as_object().unwrap().len(), counters.iter().count(), "a name stands twice");
    assert!(counters.iter().all(|(name, value)| json[name] == value));
    t.call(0).clear_from_sip();
    t.finish();
}

#[cfg(feature = "tracing")]
#[test]
fn tracing_tells_of_messages_and_events_without_their_numbers() {
    use std::sync::{Arc, Mutex};
    use std::thread::{self, ThreadId};

    use tracing::{Metadata, field::Field, span};

    /// The lines of one thread, so that other tests add none.
    struct Log(Arc<Mutex<Vec<String>>>, ThreadId);

    impl tracing::Subscriber for Log {
        fn event(&self, event: &tracing::Event<'_>) {
            if thread::current().id() != self.1 {
                return;
            }
            let mut line = event.metadata().level().to_string();
            event.record(&mut |field: &Field, value: &dyn std::fmt::Debug| {
                line += &format!(" {field}={value:?}");
            });
            self.0.lock().unwrap().push(line);
        }
        fn enabled(&self, _: &Metadata<'_>) -> bool {
            true
        }
        fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
            span::Id::from_u64(1)
        }
        fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
        fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
        fn enter(&self, _: &span::Id) {}
        fn exit(&self, _: &span::Id) {}
    }

    // A subscriber for this thread alone would race with other tests for the cached interest.
    let lines = Arc::new(Mutex::new(Vec::new()));
    tracing::subscriber::set_global_default(Log(lines.clone(), thread::current().id())).unwrap();
    let mut t = Ladder::new("limits.calls = 1");
    t.answered_call_from_sip();
    t.call(1).send(invite());
    t.expect_refusal(503);
    t.call(0).clear_from_sip();
    t.finish();

    let lines = lines.lock().unwrap().clone();
    for (level, text) in [
        ("TRACE input", "INVITE"),
        ("TRACE output", "IAM"),
        ("WARN", "limit=\"limits.calls\""),
        ("INFO", "released by the SIP peer"),
    ] {
        assert!(lines.iter().any(|line| line.starts_with(level) && line.contains(text)), "{text}");
    }
    assert!(!lines.iter().any(|line| line.contains(CALLED) || line.contains(CALLING)));
}
