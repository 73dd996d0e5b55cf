//! Circuit supervision.

use mgcf::{Config, Input, Mgcf, Output, Time};
use proptest::prelude::*;

use super::codec::{any_message, seeded};
use super::*;

const RESERVATION: u64 = 20_000;
const NO_CHECK: (Parameter, [u8; 1]) = (NATURE_OF_CONNECTION, [0]);

#[test]
fn a_group_of_ours_has_24_circuits_at_most() {
    let mut t = ladder("");
    t.supervise(Procedure::Reset, 1, 48);
    // Each GRS goes twice.
    for first in [1, 1, 25, 25] {
        t.on(first).expect(GRS).has(range(24));
    }
    for first in [1, 25] {
        t.on(first).send(GRA.with(range_and_status(24, 0)));
    }
    for (procedure, order, answer) in
        [(Procedure::Block, CGB, CGBA), (Procedure::Unblock, CGU, CGUA)]
    {
        t.supervise(procedure, 1, 30);
        t.on(1).expect(order).has(range_and_status(24, 0xff_ffff));
        t.on(25).expect(order).has(range_and_status(6, 0x3f));
        t.on(1).send(answer.with(range_and_status(24, 0xff_ffff)));
        t.on(25).send(answer.with(range_and_status(6, 0x3f)));
    }
    t.finish();
}

#[test]
fn a_reset_ends_the_call() {
    let mut t = ladder("");
    for (reset, answer) in [(RSC.into(), RLC), (GRS.with(range(24)), GRA)] {
        t.call(usize::from(answer == GRA)).dial_from_sip(ansi_invite());
        t.answer_from_isup();
        t.send::<Isup>(reset);
        t.expect(answer);
        t.expect_bye();
    }
    t.finish();
}

#[test]
fn a_block_with_release_is_a_block_like_any_other() {
    let mut t = ladder("");
    t.send(CGB.with((GROUP_SUPERVISION_TYPE, [1])).with(range_and_status(2, 0b11)));
    t.expect(CGBA);
    t.send(UBL);
    t.expect(UBA);
    t.send(CQM.with(range(2)));
    // Idle; idle and remotely blocked.
    t.expect(CQR).has((CIRCUIT_STATE_INDICATOR, [0x0c, 0x0e]));
    t.finish();
}

#[test]
fn a_reserved_circuit_waits_for_its_iam() {
    let mut t = ladder("");
    t.send(CRM.with(NO_CHECK));
    t.expect(CRA);
    assert_eq!(t.call(1).dial_from_sip(ansi_invite()).cic, 2);
    t.cancel_from_sip();
    t.call(0).dial_from_isup(ansi_iam());
    t.answer_from_sip();
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_reservation_ends_with_a_release_or_its_timer() {
    let mut t = ladder("");
    t.send(CRM.with(NO_CHECK));
    t.expect(CRA);
    t.send(REL);
    t.expect(RLC);
    t.wait(2 * RESERVATION);
    t.send(CRM.with(NO_CHECK));
    t.expect(CRA);
    t.expire(RESERVATION);
    t.expect(RSC);
    t.send(RLC);
    t.finish();
}

#[test]
fn a_reservation_may_bring_a_continuity_check() {
    let mut t = ladder("");
    let check_required = (NATURE_OF_CONNECTION, [0x04]);
    t.send(CRM.with(check_required));
    t.expect(CRA);
    t.media().is_looped(true);
    t.send(COT);
    t.media().is_idle();
    t.send(CRM.with(check_required));
    t.expect(CRA);
    t.send(COT.with((CONTINUITY_INDICATORS, [0])));
    t.send(CCR);
    t.expect(LPA);
    t.media().is_looped(true);
    t.send(REL);
    t.expect(RLC);
    t.finish();
}

#[test]
fn a_validation_test_is_answered() {
    // Digital, and who controls which circuits.
    for (controls, characteristics) in [("odd", 0x06), ("even", 0x0a)] {
        let mut t = ladder(&format!("controls = '{controls}'"));
        t.send(CVT);
        t.expect(CVR).has([(VALIDATION_RESPONSE, [1]), (GROUP_CHARACTERISTICS, [characteristics])]);
        t.on(49).send(CVT);
        t.expect(UCIC);
        t.finish();
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// The peer is silent throughout, so every call must end by itself or by the last reset.
    #[test]
    fn no_messages_leave_anything_behind(messages in prop::collection::vec(any_message(), 1..8)) {
        let trunk = "[[trunk]]\nvariant = 'ansi'\ncircuits = [[12345, 12346]]";
        let mut mgcf = Mgcf::new(toml::from_str::<Config>(trunk).unwrap(), [1; 32]).unwrap();
        let (rsc, rlc) = (vec![0x39, 0x30, 0x12], vec![0x39, 0x30, 0x10]);
        for octets in messages.into_iter().chain([rsc, rlc]) {
            mgcf.handle(Time::ZERO, Input::isup(TrunkId::FIRST, octets.into()));
            while let Some(output) = mgcf.poll_output() {
                if let Output::Isup { message, .. } = output {
                    prop_assert!(Isup::decode_as(&message, mgcf::isup::Variant::Ansi).is_some());
                }
            }
        }
        mgcf.handle(Time::from_millis(100_000), Input::Timeout);
        prop_assert_eq!((mgcf.calls(), mgcf.busy_circuits()), (0, 0));
    }
}
