//! A restored gateway goes on.

use std::collections::BTreeSet;
use std::time::Duration;

use mgcf::isup::Cause;
use mgcf::{Config, Input, Mgcf, Output, Time};

use crate::harness::*;
use crate::scenes::SCENES;
use crate::tampering::restore;

fn outputs(mgcf: &mut Mgcf) -> Vec<Output> {
    std::iter::from_fn(|| mgcf.poll_output()).collect()
}

#[test]
fn every_scene_goes_on_from_a_full_snapshot_and_from_an_increment() {
    for (begin, end) in SCENES {
        for is_full in [true, false] {
            let mut t = Ladder::new("");
            let empty = t.snapshot();
            begin(&mut t);
            let log = if is_full { vec![t.snapshot()] } else { vec![empty, t.changes().unwrap()] };
            t.take_over(1, &log);
            end(&mut t);
            t.finish();
        }
    }
}

#[test]
fn timers_run_on_across_restores() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    for seed in 1..4 {
        t.wait(5_000);
        let log = [t.snapshot()];
        t.take_over(seed, &log);
    }
    t.expire_since(0, timer::T7);
    t.expect(REL);
    t.expect_refusal(484);
    t.send(RLC);
    t.finish();
}

#[test]
fn blocks_and_unacknowledged_supervision_survive() {
    let mut t = Ladder::new("");
    let mut log = vec![t.snapshot()];
    t.on(1).send(BLO);
    t.expect(BLA);
    t.supervise(Procedure::Reset, 2, 2);
    t.on(2).expect(RSC);
    log.extend(t.changes());
    t.take_over(1, &log);
    t.call(1).answered_call_from_sip();
    assert_eq!(t.circuit().cic.value(), 3);
    t.clear_from_sip();
    t.wait(timer::T1);
    t.on(2).expect(RSC);
    t.send(RLC);
    t.finish();
}

#[test]
fn records_keep_their_durations_on_any_clock() {
    let mut t = Ladder::new("");
    t.wait(500_000);
    t.dial_from_sip(invite());
    t.ring_from_isup();
    t.wait(7_000);
    t.answer_from_isup();
    t.wait(60_000);
    let snapshot = t.snapshot();
    t.clear_from_sip();
    t.finish();

    // The call began 67 s before the snapshot, which is 3 s old, and ends 10 s after the restore.
    let unix = 1_800_000_000_000;
    for (now, started) in [(570_000, 500_000), (unix, unix - 70_000), (70_000, 0), (5, 0)] {
        let (now, age) = (Time::from_millis(now), Duration::from_secs(3));
        let mut mgcf = Mgcf::restore(Config::default(), [1; 32], now, age, [&snapshot]).unwrap();
        let end = now + Duration::from_secs(10);
        let release = Command::release_all(Cause::NORMAL_UNSPECIFIED);
        mgcf.handle(end, Input::Command(release));
        let times = outputs(&mut mgcf).into_iter().find_map(|output| match output {
            Output::Event(Event::CallEnded { record, .. }) => {
                Some([record.started, record.answered?, record.ended].map(Time::as_millis))
            }
            _ => None,
        });
        assert_eq!(times, Some([started, started + 7_000, started + 80_000]));
        assert_eq!(mgcf.next_deadline(), Some(end + Duration::from_millis(500)), "the BYE's T1");
    }
}

#[test]
fn two_restores_of_the_same_bytes_share_no_identifier() {
    let mut t = Ladder::new("");
    let snapshot = t.snapshot();
    t.dial_from_isup(iam());
    let (_, iam) = t.inputs[0].clone();
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();

    let mut seen = BTreeSet::new();
    // The ladder's own seed, 7, stands for the first gateway.
    for seed in [7, 1, 2] {
        let (config, age) = (Config::default(), Duration::ZERO);
        let mut mgcf = Mgcf::restore(config, [seed; 32], Time::ZERO, age, [&snapshot]).unwrap();
        mgcf.handle(Time::ZERO, iam.clone());
        for output in outputs(&mut mgcf) {
            match output {
                Output::Media { call: Some(call), .. } => drop(seen.insert(call.to_string())),
                Output::Sip { message, .. } => {
                    let lines = str::from_utf8(&message).unwrap().lines();
                    let is_unique = |line: &&str| {
                        ["Via:", "From:", "Call-ID:"].iter().any(|name| line.starts_with(name))
                    };
                    seen.extend(lines.filter(is_unique).map(String::from));
                }
                _ => {}
            }
        }
    }
    assert_eq!(seen.len(), 3 * 4, "{seen:#?}");
}

#[test]
fn an_increment_does_not_grow_with_the_calls_that_it_leaves_out() {
    let sizes = [1, 200].map(|others| {
        let mut t = Ladder::new("trunk = [{ circuits = [[1, 4000]] }]");
        (0..others).for_each(|index| t.call(index).answered_call_from_sip());
        assert!(t.changes().is_some() && t.changes().is_none());
        t.call(others).answered_call_from_sip();
        let size = t.changes().unwrap().len();
        (0..=others).for_each(|index| drop(t.call(index).clear_from_sip()));
        t.finish();
        size
    });
    assert!(sizes[1] < sizes[0] + 100, "{sizes:?}");
}

#[test]
fn one_log_holds_across_a_restore_and_a_reconfiguration() {
    let mut t = Ladder::new("");
    let mut log = Vec::new();
    for index in 0..4 {
        t.call(index).answered_call_from_sip();
        log.extend(t.changes());
        match index {
            0 => t.take_over(1, &log),
            1 => t.mgcf.reconfigure(Config::default()).unwrap(),
            _ => {}
        }
    }
    assert_eq!(restore(&[&log[2], &log[3]]).unwrap().calls(), 4);
    t.take_over(2, &log);
    (0..4).for_each(|index| drop(t.call(index).clear_from_sip()));
    t.finish();
}

#[test]
fn a_refusal_for_load_changes_nothing_that_a_snapshot_would_miss() {
    let mut t = Ladder::new("limits.calls = 1");
    t.answered_call_from_sip();
    let log = [t.snapshot()];
    let refused = t.call(1).send(invite());
    let first = t.expect(503);
    assert!(t.changes().is_none());
    for _ in 0..8 {
        t.send(&refused);
        assert_eq!(t.expect(503).find("Retry-After"), first.find("Retry-After"));
    }
    t.take_over(1, &log);
    t.call(0).clear_from_sip();
    t.finish();
}

#[test]
fn a_transaction_that_came_and_went_is_a_change() {
    let mut t = Ladder::new("");
    assert!(t.changes().is_some());
    t.over(Transport::Tcp).send(OPTIONS);
    t.expect(ok(OPTIONS));
    assert_eq!(t.mgcf.sip_transactions(), 0);
    assert!(t.changes().is_some() && t.changes().is_none());
    t.finish();
}
