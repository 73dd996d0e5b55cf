//! Messages in two segments.

use super::exchange::*;

const T34: u64 = 2_000;

fn first_iam() -> Isup {
    iam().with(ofci::SEGMENTED)
}

fn hang_up(t: &mut Exchange) {
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn an_iam_waits_for_its_sgm_and_takes_its_parameters() {
    let mut t = Exchange::new("");
    t.send(first_iam());
    t.has_busy(1);
    t.send(BLO);
    t.expect(BLA);
    t.wait(T34 - 1);
    t.send(SGM.with(additional_calling(NATIONAL, "40111222")));
    let invite = t.expect(INVITE);
    assert!(invite.find("From").unwrap().contains("+4940111222"));
    hang_up(&mut t);
}

#[test]
fn t34_lets_the_first_segment_go_on_alone() {
    let mut t = Exchange::new("");
    t.send(first_iam());
    t.expire(T34);
    t.expect(INVITE);
    t.send(SGM);
    t.reports(&[(1, Report::Overdue(Type::SGM)), (1, Report::Unexpected(Type::SGM))]);
    hang_up(&mut t);
}

#[test]
fn a_sam_ends_the_wait_and_stays_behind_the_iam() {
    let mut t = Exchange::new("");
    t.send(first_iam().with(called(NATIONAL, "3012")));
    t.send(SAM.with(subsequent("3456F")));
    assert!(t.expect(INVITE).find("To").unwrap().contains(CALLED_E164));
    hang_up(&mut t);
}

#[test]
fn a_cot_ends_the_wait_and_stays_behind_the_iam() {
    let mut t = Exchange::new("options.preconditions = false");
    t.send(first_iam().with(nci::CHECK_REQUIRED));
    t.media().is_looped(true);
    t.send(COT);
    t.expect(INVITE);
    hang_up(&mut t);
}

#[test]
fn t8_and_t34_run_side_by_side() {
    for t34 in [2_000, 12_000] {
        let mut t = Exchange::new(&format!("options.preconditions = false\ntimers.t34 = {t34}"));
        t.send(first_iam().with(nci::CHECK_REQUIRED));
        t.wait(2_000);
        assert_eq!(t.mgcf.calls(), usize::from(t34 == 2_000));
        t.expire_since(0, timer::T8);
        t.expect_release().has(cause(41));
        t.finish();
    }
}

#[test]
fn an_iam_that_is_cleared_while_it_waits_starts_no_call() {
    for kind in [REL, RSC] {
        let mut t = Exchange::new("");
        t.send(first_iam());
        t.send(kind);
        t.expect(RLC);
        t.finish();
        assert!(t.records().is_empty());
    }
}

#[test]
fn backward_messages_wait_too() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.send(acm_free().with(obci::SEGMENTED));
    t.send(SGM);
    t.expect(180);
    t.send(ANM.with(obci::SEGMENTED));
    t.expire(T34);
    t.expect_answer();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn an_answer_that_waits_is_not_lost_to_a_rel() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.send(CON.with(obci::SEGMENTED));
    t.send(REL);
    t.expect(RLC);
    t.expect(200);
    t.send(ACK);
    t.expect_bye();
    t.finish();
}

#[test]
fn an_sgm_follows_the_instructions_for_its_unknown_parameters() {
    let sgm = |instructions| {
        SGM.with(additional_calling(NATIONAL, "40111222"))
            .with((Parameter(0xe0), [1]))
            .with((PARAMETER_COMPATIBILITY, [0xe0, instructions]))
    };
    let mut t = Exchange::new("");
    t.send(first_iam());
    t.send(sgm(0x82));
    t.expect_release().has(cause(99));
    t.send(first_iam());
    t.send(sgm(0x88));
    assert!(t.expect(INVITE).find("From").unwrap().contains(CALLING_E164));
    hang_up(&mut t);
}
