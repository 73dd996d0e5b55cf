//! An exchange's automatic congestion level.

use super::limits_named;
use crate::harness::*;

fn congested(configuration: &str, level: u8) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.dial_from_sip(invite());
    t.send(REL.with(cause(42)).with((AUTOMATIC_CONGESTION_LEVEL, [level])));
    t.expect(RLC);
    t.take_all_sip();
    t.send(ACK);
    t
}

/// Places 10 calls, one after the other, and tells how many the first trunk got.
fn placed(t: &mut Ladder, first: usize, invite: &Draft) -> usize {
    let mut reached = 0;
    for call in first..first + 10 {
        t.call(call).send(invite.clone());
        if t.mgcf.calls() == 0 {
            t.take_all_sip().pop().unwrap().has(("Reason", "Q.850;cause=42*"));
            t.send(ACK);
            continue;
        }
        let trunk = t.mgcf.call_statuses().next().unwrap().circuit.unwrap().trunk;
        reached += usize::from(trunk == TrunkId::FIRST);
        t.trunk(trunk.index() as u16).expect(IAM);
        t.cancel_from_sip();
    }
    reached
}

#[test]
fn each_level_sheds_its_share_for_a_while() {
    for (level, passing) in [(0, 10), (1, 5), (2, 1)] {
        let mut t = congested("", level);
        t.wait(4_999);
        assert_eq!(placed(&mut t, 1, &invite()), passing);
        assert_eq!(limits_named(&t), vec!["limits.congestion_shedding"; 10 - passing]);
        t.wait(1);
        assert_eq!(placed(&mut t, 11, &invite()), 10);
        t.finish();
    }
}

#[test]
fn priority_calls_are_not_shed() {
    let mut t = congested("limits.congestion_shedding = [100, 100]", 1);
    assert_eq!(placed(&mut t, 1, &invite()), 0);
    assert_eq!(placed(&mut t, 11, &invite().dialling("112")), 10);
    t.finish();
}

#[test]
fn a_tied_trunk_takes_what_is_shed() {
    let mut t = congested("[[trunk]]\nname = 'a'\n[[trunk]]\nname = 'b'", 1);
    assert_eq!(placed(&mut t, 1, &invite()), 5);
    assert_eq!(t.mgcf.counters().call_faults, 0);
    t.finish();
}
