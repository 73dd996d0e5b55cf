//! A trunk or a peer that drains gets no new call, and keeps those that it has.

use crate::config;
use crate::harness::*;

#[test]
fn a_draining_trunk_refuses_both_ways_and_becomes_empty() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite());
    t.mgcf.reconfigure(config("trunk = [{ draining = true }]")).unwrap();

    // As with no free circuit (TP109002).
    t.call(1).send(invite());
    t.expect_refusal(480);
    t.call(2).on(9).send(iam());
    t.expect_release().has(cause(34));

    t.call(0).ring_from_isup();
    t.answer_from_isup();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
    assert!(!t.mgcf.trunk_is_empty(TrunkId::FIRST));
    t.send(RLC);
    assert!(t.mgcf.trunk_is_empty(TrunkId::FIRST));

    t.mgcf.reconfigure(config("")).unwrap();
    t.call(3).answered_call_from_sip();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_draining_peer_refuses_both_ways_and_becomes_empty() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.mgcf.reconfigure(config("peer = [{ trusted = true, draining = true }]")).unwrap();

    t.call(1).send(invite());
    t.expect_refusal(503);
    t.call(2).on(9).send(iam());
    t.expect_release();

    t.call(0).send(UPDATE);
    t.expect(ok(UPDATE));
    assert!(!t.mgcf.peer_is_empty(PeerId::FIRST));
    t.clear_from_sip();
    assert!(t.mgcf.peer_is_empty(PeerId::FIRST));
    t.finish();
}

#[test]
fn calls_take_a_shorter_prefix_while_the_longest_drains() {
    let mut t = Ladder::new(
        "trunk = [{ prefixes = ['+4930'], draining = true }, { name = 'b' }]
         peer = [{ trusted = true },
                 { name = 'b', address = '127.0.0.2:5070', prefixes = ['+49'], draining = true }]",
    );
    t.answered_call_from_sip();
    assert_eq!(t.circuit().trunk, TrunkId::new(1));
    t.call(1).trunk(1).on(9).answered_call_from_isup();
    assert!(t.mgcf.peer_is_empty(PeerId::new(1)));
    (0..2).for_each(|index| drop(t.call(index).clear_from_isup()));
    t.finish();
}

#[test]
fn the_host_cannot_route_to_what_drains() {
    let mut t = Ladder::new(
        "host_routing = true
         trunk = [{}, { name = 'b', draining = true }]
         peer = [{ trusted = true }, { name = 'b', address = '127.0.0.2:5070', draining = true }]",
    );
    let asking = |t: &Ladder| match t.events().last() {
        Some(Event::RouteWanted { call, .. }) => *call,
        other => panic!("{other:?}"),
    };
    t.send(invite());
    t.send(Command::route_to_trunk(asking(&t), TrunkId::new(1)));
    t.expect_refusal(480);
    t.call(1).on(9).send(iam());
    t.send(Command::route_to_peer(asking(&t), PeerId::new(1)));
    t.expect_release();
    t.finish();
}
