//! New calls past a limit on load.

use super::limits_named;
use crate::harness::*;

fn end_all(t: &mut Ladder, calls: impl IntoIterator<Item = usize>) {
    for call in calls {
        t.call(call).cancel_from_sip();
    }
    t.finish();
}

#[test]
fn ordinary_calls_are_shed_first_and_priority_has_only_its_headroom() {
    for key in ["calls", "calls_per_second", "transactions"] {
        let mut t = Ladder::new(&format!("limits.{key} = 4\nlimits.priority_headroom = 50"));
        for call in 0..4 {
            t.call(call).dial_from_sip(invite());
        }
        t.call(10).send(invite());
        t.expect_refusal(503).has(("Retry-After", "*"));
        t.call(11).send(iam());
        t.expect_release().has(cause(42)).has((AUTOMATIC_CONGESTION_LEVEL, [1]));
        assert_eq!((t.mgcf.calls(), t.mgcf.busy_circuits(), t.mgcf.sip_legs()), (4, 4, 4));

        t.call(4).dial_from_sip(invite().uri("urn:service:sos"));
        t.call(12).dial_from_isup(iam().with((CALLING_PARTYS_CATEGORY, [11])));
        t.send(100);
        t.call(13).send(invite().dialling("112"));
        t.expect_refusal(503);
        t.call(14).send(IAM.with(called(NATIONAL, "112F")));
        t.expect_release().has(cause(42)).has((AUTOMATIC_CONGESTION_LEVEL, [2]));

        assert_eq!(limits_named(&t), [&format!("limits.{key}"); 4]);
        assert!(t.records().is_empty());
        t.call(12).cancel_from_isup();
        end_all(&mut t, 0..5);
    }
}

#[test]
fn an_untrusted_peer_cannot_claim_the_headroom() {
    let mut t = Ladder::new("limits.calls = 1\n[[peer]]\ntrusted = false");
    t.dial_from_sip(invite());
    t.call(1).send(invite().with(("Resource-Priority", "ets.0")).with(("Priority", "emergency")));
    t.expect_refusal(503);
    t.call(2).dial_from_sip(invite().dialling("112"));
    end_all(&mut t, [0, 2]);
}

#[test]
fn a_call_in_progress_goes_on_and_its_end_makes_room() {
    let mut t = Ladder::new("limits.calls = 1");
    t.dial_from_sip(invite());
    t.call(1).send(invite());
    t.expect_refusal(503);
    t.call(0).ring_from_isup();
    t.answer_from_isup();
    t.clear_from_sip();
    t.call(2).dial_from_sip(invite());
    end_all(&mut t, [2]);
}

#[test]
fn at_four_calls_a_second_each_quarter_makes_room_for_one() {
    let mut t = Ladder::new("limits.calls_per_second = 4");
    for call in 0..4 {
        t.call(call).dial_from_sip(invite());
    }
    t.wait(249);
    t.call(10).send(invite());
    t.expect_refusal(503);
    t.wait(1);
    t.call(4).dial_from_sip(invite());
    t.call(11).send(invite());
    t.expect_refusal(503);
    end_all(&mut t, 0..5);
}

#[test]
fn no_free_circuit_is_no_limit() {
    let mut t = Ladder::new("[[trunk]]\ncircuits = [[1, 1]]");
    t.dial_from_sip(invite());
    t.call(1).send(invite());
    t.expect_refusal(480);
    assert!(limits_named(&t).is_empty());
    end_all(&mut t, [0]);
}
