//! UCIC.

use super::exchange::*;
use BlockingState as By;

#[test]
fn messages_for_a_circuit_that_we_lack_get_ucic_unless_they_are_answers() {
    let mut t = Exchange::new("trunk = [{ circuits = [[1, 15], [17, 31]] }]");
    for cic in [0, 16, 32] {
        assert_eq!(t.status(cic), None);
        t.on(cic);
        for kind in [IAM, REL, RSC, BLO, UBL, CCR, ANM] {
            t.send(kind);
            t.hears(&format!("{cic:02x} 00 2e"));
            t.reports(&[(cic, Report::Unequipped(Type::from_bits(kind.0)))]);
        }
        for kind in [UCIC, CFN, RLC, BLA, UBA] {
            t.send(kind);
            t.reports(&[(cic, Report::Unequipped(Type::from_bits(kind.0)))]);
        }
    }
    for message in ["20 00 17 01 01 03", "20 00 18 00 01 02 01 03", "20 00 01 00", "20 00 0c"] {
        t.says(message);
        t.hears("20 00 2e");
    }
    t.says("20 00 1a 00 01 02 01 03");
    t.finish();
}

#[test]
fn ucic_moves_our_call_and_takes_the_circuit_out_of_service() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    t.says("01 00 2e");
    t.call_moves_to(2);
    t.reports(&[(1, shown(Report::UnequippedRemotely)), (1, maintenance(By::REMOTE))]);
    t.next_call_takes(2);
    t.says("01 00 12");
    t.hears("01 00 10 00");
    t.next_call_takes(1);
    t.finish();
}

#[test]
fn ucic_ends_an_answered_call() {
    let mut t = Exchange::new("");
    t.answered_call_from_isup();
    t.send(UCIC);
    t.expect_bye();
    t.finish();
}

#[test]
fn ucic_for_a_group_leaves_the_other_circuits_to_be_asked_for() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::Reset, 1, 3);
    t.hears("01 00 17 01 01 02");
    t.says("01 00 2e");
    t.hears("02 00 17 01 01 01");
    t.is(1, CircuitUse::Idle);
    t.says("03 00 2e");
    t.is(3, CircuitUse::Resetting);
    t.says("02 00 2e");
    t.hears("03 00 12");
    t.says("03 00 2e");
    t.is(3, CircuitUse::Idle);
    t.finish();
}
