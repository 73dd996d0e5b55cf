//! REL and RLC, and the timers that guard them.

use mgcf::isup::AutomaticCongestionLevel;

use super::exchange::*;

/// An answered call that SIP has cleared. Returns the REL.
fn releasing(t: &mut Exchange) -> Isup {
    t.answered_call_from_sip();
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL)
}

#[test]
fn a_circuit_is_busy_until_its_rlc() {
    let mut t = Exchange::new("");
    releasing(&mut t);
    t.is(1, CircuitUse::Releasing);
    t.has_busy(1);
    t.next_call_takes(2);
    t.says("01 00 10 00");
    t.is(1, CircuitUse::Idle);
    t.next_call_takes(1);
    t.reports_nothing();
    t.finish();
}

#[test]
fn t1_repeats_the_rel_and_t5_resets_the_circuit() {
    let mut t = Exchange::new("");
    let rel = releasing(&mut t);
    for _ in 1..timer::T5 / timer::T1 {
        t.expire(timer::T1);
        assert_eq!(t.expect(REL), rel);
    }
    t.reports_nothing();
    t.expire(timer::T1);
    t.hears("01 00 12");
    t.reports(&[(1, Report::Unacknowledged(Type::REL))]);
    t.is(1, CircuitUse::Resetting);
    t.has_busy(1);
    t.expire(ALARM);
    t.hears("01 00 12");
    t.says("01 00 10 00");
    t.next_call_takes(1);
    t.finish();
}

#[test]
fn t5_need_not_be_a_multiple_of_t1() {
    let mut t = Exchange::new("timers.t5 = 20000");
    releasing(&mut t);
    t.expire(timer::T1);
    t.expect(REL);
    t.expire(5_000);
    t.expect(RSC);
    t.send(RLC);
    t.finish();
}

#[test]
fn crossing_rels_each_need_their_rlc() {
    let mut t = Exchange::new("");
    releasing(&mut t);
    t.says("01 00 0c 02 00 02 84 90");
    t.hears("01 00 10 00");
    t.is(1, CircuitUse::Releasing);
    t.send(RLC);
    t.reports_nothing();
    t.finish();
}

#[test]
fn messages_that_cross_our_rel_are_ignored() {
    let mut t = Exchange::new("");
    releasing(&mut t);
    for kind in [ACM, ANM, CPG, SUS, IAM, COT, CCR, SGM] {
        t.send(kind);
        t.reports(&[(1, Report::Unexpected(Type::from_bits(kind.0)))]);
    }
    t.is(1, CircuitUse::Releasing);
    t.send(RLC);
    t.finish();
}

#[test]
fn an_rsc_ends_our_release() {
    let mut t = Exchange::new("");
    releasing(&mut t);
    t.says("01 00 12");
    t.hears("01 00 10 00");
    t.finish();
}

#[test]
fn a_reserved_circuit_is_freed_without_a_rel() {
    let mut t = Exchange::new(LATE_MEDIA);
    t.reserve(1);
    t.has_busy(1);
    t.send(CANCEL);
    t.expect(ok(CANCEL));
    t.expect_refusal(487);
    t.is(1, CircuitUse::Idle);
    t.finish();
}

#[test]
fn a_late_rel_leaves_a_reservation_alone() {
    let mut t = Exchange::new(LATE_MEDIA);
    t.reserve(1);
    t.send(REL);
    t.expect(RLC);
    t.reservation_moves_to(1);
    t.finish();
}

#[test]
fn congestion_is_reported() {
    let mut t = Exchange::new("");
    t.answered_call_from_isup();
    t.says("01 00 0c 02 04 02 84 aa 27 01 02 00");
    t.hears("01 00 10 00");
    t.expect_bye();
    t.reports(&[(1, Report::Congestion(AutomaticCongestionLevel::LEVEL_2))]);
    t.finish();
}
