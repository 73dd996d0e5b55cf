//! A new configuration, for a running gateway and for a restored one.

use std::time::Duration;

use mgcf::{Mgcf, RestoreError};

use crate::config;
use crate::harness::*;

const IMS: &str = "{ trusted = true }";

#[test]
fn nothing_is_pulled_from_under_a_call() {
    let two = "trunk = [{}, { name = 'b', prefixes = ['+49'] }]";
    let second = |first: &str, more: &str| format!("trunk = [{{ {first} }}, {{ {more} }}]");
    let changes = [
        (String::new(), "trunk[1]"),
        (second("", "name = 'c'"), "trunk[1].name"),
        (second("", "name = 'b', variant = 'ansi'"), "trunk[1].variant"),
        (second("", "name = 'b', circuits = [[2, 31]]"), "trunk[1].circuits"),
        (second("circuits = [[1, 32]]", "name = 'b'"), "trunk[1].first_endpoint"),
        (format!("{two}\npeer = [{{ name = 'other' }}]"), "peer[0].name"),
        (format!("{two}\npeer = [{{ address = '127.0.0.2:5070' }}]"), "peer[0].address"),
        (format!("{two}\nsip_address = '127.0.0.1:5062'"), "sip_address"),
    ];
    for (change, key) in changes {
        let mut t = Ladder::new(two);
        t.answered_call_from_sip();
        assert_eq!(t.mgcf.reconfigure(config(&change)).unwrap_err().key(), key);
        assert_eq!(t.mgcf.config(), &config(two));

        let log = [t.snapshot()];
        match Mgcf::restore(config(&change), [1; 32], t.time(), Duration::ZERO, log).err() {
            Some(RestoreError::Config(error)) => assert_eq!(error.key(), key),
            other => panic!("{key}: {other:?}"),
        }
        t.clear_from_sip();
        t.finish();
        assert_eq!(t.mgcf.reconfigure(config(&change)), Ok(()), "{key}, once the call is over");
    }
}

#[test]
fn a_trunk_a_peer_and_their_routes_are_added_during_a_call() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    let more = format!(
        "trunk = [{{}}, {{ name = 'b', prefixes = ['+4930'] }}]
         peer = [{IMS}, {{ name = 'b', address = '127.0.0.2:5070', prefixes = ['+4930'] }}]"
    );
    t.mgcf.reconfigure(config(&more)).unwrap();
    t.call(1).answered_call_from_sip();
    assert_eq!(t.circuit().trunk, TrunkId::new(1));
    t.call(2).trunk(0).on(9).peer("127.0.0.2:5070").answered_call_from_isup();
    assert!(!t.mgcf.peer_is_empty(PeerId::new(1)));
    (0..3).for_each(|index| drop(t.call(index).clear_from_isup()));
    t.finish();
}

#[test]
fn a_trunk_keeps_its_blocks_and_timers_when_it_grows() {
    let mut t = Ladder::new("trunk = [{ circuits = [[1, 2]] }]");
    t.on(1).send(BLO);
    t.expect(BLA);
    t.call(1).answered_call_from_sip();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
    t.mgcf.reconfigure(config("trunk = [{ circuits = [[1, 3]] }]")).unwrap();
    t.call(2).answered_call_from_sip();
    assert_eq!(t.circuit().cic.value(), 3);
    t.clear_from_sip();
    t.call(1).expire(timer::T1);
    t.expect_release();
    t.finish();
}

#[test]
fn a_trunk_whose_exchange_is_dead_can_go_but_its_group_cannot_be_split() {
    let with = |circuits| format!("trunk = [{{}}, {{ name = 'b', circuits = {circuits} }}]");
    let mut t = Ladder::new(&with("[[1, 8]]"));
    t.send(Command::reset_trunk(TrunkId::new(1)));
    t.trunk(1).on(1).expect(GRS);
    let refusal = t.mgcf.reconfigure(config(&with("[[1, 4]]"))).unwrap_err();
    assert_eq!(refusal.key(), "trunk[1].circuits");
    t.mgcf.reconfigure(config("")).unwrap();
    t.finish();
}

#[test]
fn probing_starts_and_stops_with_its_key() {
    let mut t = Ladder::new("");
    t.mgcf.reconfigure(config("peer = [{ trusted = true, probe_seconds = 30 }]")).unwrap();
    t.wait(1);
    assert_eq!(t.take_all_sip().len(), 1);
    t.wait(40_000);
    t.send(iam());
    t.expect_release();
    t.mgcf.reconfigure(config("")).unwrap();
    t.call(1).answered_call_from_isup();
    t.clear_from_isup();
    t.finish();
}
