//! The continuity check of a call, the recheck, and the test call.

use mgcf::media::MediaReport;

use super::exchange::*;

const CHECKING: &str = "options.continuity = 'check'";
const T24: u64 = 2_000;
const T25: u64 = 5_000;
const T26: u64 = 60_000;
const T27: u64 = 240_000;
const T36: u64 = 10_000;

/// An IAM whose number may go on, so that no INVITE leaves before the test is done with it.
fn slow_iam(check: Indicator) -> Isup {
    iam().with(check).with(called(NATIONAL, "3"))
}

/// The exchange's check of CIC 1 has failed.
fn failed_incoming_check() -> Exchange {
    let mut t = Exchange::new("");
    t.send(slow_iam(nci::CHECK_REQUIRED));
    t.says("01 00 05 00");
    t.media().is_idle();
    t.reports(&[(1, Report::ContinuityFailed)]);
    t.is(1, CircuitUse::Testing);
    t
}

#[test]
fn the_loop_stays_until_the_cot() {
    for (check, looped) in [(nci::CHECK_REQUIRED, true), (nci::CHECK_ON_PREVIOUS, false)] {
        let mut t = Exchange::new("options.preconditions = false");
        t.send(iam().with(check));
        t.wait(timer::T8 - 1);
        t.media().is_looped(looped);
        t.says("01 00 05 01");
        t.media().is_looped(false);
        t.expect(INVITE);
        t.ring_from_sip();
        t.answer_from_sip();
        t.wait(timer::T8);
        t.clear_from_isup();
        t.reports_nothing();
        t.finish();
    }
}

#[test]
fn t8_releases_the_call() {
    for check in [nci::CHECK_REQUIRED, nci::CHECK_ON_PREVIOUS] {
        let mut t = Exchange::new("");
        t.send(slow_iam(check));
        t.expire(timer::T8);
        t.hears("01 00 0c 02 00 02 8a a9");
        t.media().is_idle();
        t.reports(&[(1, Report::Overdue(Type::COT))]);
        t.send(RLC);
        t.finish();
    }
}

#[test]
fn the_loop_goes_with_the_call() {
    for kind in [REL, RSC] {
        let mut t = Exchange::new("");
        t.send(slow_iam(nci::CHECK_REQUIRED));
        t.media().is_looped(true);
        t.send(kind);
        t.expect(RLC);
        t.finish();
    }
}

#[test]
fn a_cot_that_was_not_announced_is_ignored() {
    let mut t = Exchange::new("");
    t.send(slow_iam(nci::NO_CHECK));
    t.says("01 00 05 01");
    t.says("01 00 05 00");
    t.reports(&[(1, Report::Unexpected(Type::COT)), (1, Report::Unexpected(Type::COT))]);
    t.send(REL);
    t.expect(RLC);
    t.finish();
}

#[test]
fn the_exchange_rechecks_until_it_passes() {
    let mut t = failed_incoming_check();
    t.next_call_takes(2);
    t.says("01 00 11");
    t.media().is_looped(true);
    t.says("01 00 05 00");
    t.media().is_looped(false);
    t.wait(T27 - 1);
    t.says("01 00 11");
    t.says("01 00 05 01");
    t.media().is_looped(true);
    t.has_busy(0);
    t.send(REL);
    t.expect(RLC);
    t.next_call_takes(1);
    t.finish();
}

#[test]
fn t27_resets_a_circuit_that_is_not_rechecked() {
    let mut t = failed_incoming_check();
    t.expire(T27);
    t.hears("01 00 12");
    t.reports(&[(1, Report::Overdue(Type::CCR))]);
    t.send(RLC);
    t.finish();
}

#[test]
fn a_rel_or_an_iam_ends_the_wait_for_a_recheck() {
    let mut t = failed_incoming_check();
    t.send(REL);
    t.expect(RLC);
    t.finish();

    let mut t = failed_incoming_check();
    t.answered_call_from_isup();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn t36_resets_a_circuit_whose_test_never_ends() {
    let mut t = Exchange::new("");
    t.says("01 00 11");
    t.expire(T36);
    t.hears("01 00 12");
    t.media().is_looped(false);
    t.reports(&[(1, Report::Overdue(Type::REL))]);
    t.send(RLC);
    t.finish();
}

#[test]
fn our_cot_follows_the_tone() {
    let mut t = Exchange::new(CHECKING);
    t.dial_from_sip(invite()).has(nci::CHECK_REQUIRED);
    t.says("01 00 24");
    t.wait(T24 - 1);
    t.report_continuity(true);
    t.hears("01 00 05 01");
    let circuit = t.circuit();
    t.send(MediaReport::continuity(circuit, false));
    t.complete_call();
    t.reports_nothing();
    t.finish();
}

#[test]
fn the_tone_goes_with_the_call() {
    let mut t = Exchange::new(CHECKING);
    t.dial_from_sip(invite());
    assert!(t.media().check_tone);
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn a_failed_check_moves_the_call_and_is_repeated_until_it_passes() {
    for by_timer in [false, true] {
        let mut t = Exchange::new(CHECKING);
        t.dial_from_sip(invite());
        if by_timer {
            t.expire(T24)
        } else {
            t.report_continuity(false)
        }
        t.hears("01 00 05 00");
        t.media().is_idle();
        assert_eq!(t.expect(IAM).cic, 2);
        t.report_continuity(true);
        t.expect(COT);
        t.complete_call();

        t.on(1).expire(T25);
        t.hears("01 00 11");
        t.expire(T24);
        t.hears("01 00 05 00");
        t.media().is_idle();
        t.expire(T26);
        t.hears("01 00 11");
        t.report_continuity(true);
        t.hears("01 00 0c 02 00 02 8a 9f");
        t.send(RLC);
        let failed = (1, Report::ContinuityFailed);
        t.reports(&[failed.clone(), failed, (1, Report::ContinuityPassed)]);
        t.finish();
    }
}

#[test]
fn a_check_that_fails_after_a_backward_message_ends_the_call() {
    let mut t = Exchange::new(CHECKING);
    t.dial_from_sip(invite());
    t.send(acm_free());
    t.expect(180);
    t.report_continuity(false);
    t.hears("01 00 05 00");
    t.expect_refusal(500);
    t.send(RSC);
    t.expect(RLC);
    t.finish();
}

#[test]
fn a_command_tests_the_idle_circuits_that_work() {
    let mut t = Exchange::new("");
    t.call(1).answered_call_from_isup();
    t.says("03 00 18 01 01 02 01 01");
    t.hears("03 00 1a 01 01 02 01 01");
    t.call(0).supervise(Procedure::CheckContinuity, 1, 3);
    t.hears("01 00 11");
    t.report_continuity(false);
    t.hears("01 00 05 00");
    t.send(REL);
    t.expect(RLC);
    t.expire(T26);
    t.hears("01 00 11");
    t.report_continuity(true);
    t.expect_release();
    t.call(1).clear_from_isup();
    t.finish();
}

#[test]
fn when_both_ends_test_the_one_in_control_goes_on() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::CheckContinuity, 1, 2);
    t.hears("01 00 11");
    t.hears("02 00 11");
    t.says("01 00 11");
    t.says("02 00 11");
    t.media().is_looped(false);
    t.report_continuity(true);
    t.expect_release();
    assert!(!t.on(2).media().is_looped(true).check_tone);
    t.send(REL);
    t.expect(RLC);
    t.finish();
}

#[test]
fn a_call_from_the_exchange_ends_our_test() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::CheckContinuity, 1, 1);
    t.expect(CCR);
    t.answered_call_from_isup();
    t.clear_from_isup();
    t.finish();
}
