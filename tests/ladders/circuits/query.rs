//! CQM and CQR.

use mgcf::isup::CircuitState;

use super::exchange::*;

#[test]
fn a_cqr_gives_each_circuits_state() {
    let mut t = Exchange::new("trunk = [{ circuits = [[1, 8]] }]");
    t.call(0).answered_call_from_sip();
    t.call(1).answered_call_from_isup();
    t.send(BLO);
    t.expect(BLA);
    t.call(2).dial_from_sip(invite());
    t.supervise(Procedure::Block, 4, 5);
    t.hears("04 00 18 00 01 02 01 03");
    t.says("04 00 1a 00 01 02 01 01");
    t.says("06 00 18 01 01 02 01 01");
    t.hears("06 00 1a 01 01 02 01 01");
    t.supervise(Procedure::Reset, 7, 7);
    t.hears("07 00 12");
    t.supervise(Procedure::Query, 8, 8);
    t.hears("08 00 2a 01 01 00");

    t.says("01 00 2a 01 01 08");
    // Outgoing; incoming and remotely blocked; transient (IAM); idle and locally blocked;
    // transient (CGB); remote hardware block; transient (RSC); idle; unequipped.
    t.hears("01 00 2b 02 03 01 08 09 08 06 00 0d 00 2c 00 0c 03");

    t.says("04 00 1a 00 01 02 01 02");
    t.says("07 00 10 00");
    t.call(2).cancel_from_sip();
    t.call(1).clear_from_isup();
    t.call(0).clear_from_isup();
    t.finish();
}

#[test]
fn a_cqm_covers_1_to_32_circuits() {
    let mut t = Exchange::new("");
    t.says("01 00 2a 01 01 00");
    t.hears("01 00 2b 02 03 01 00 01 0c");
    t.says("40 00 2a 01 01 1f");
    t.hears(&format!("40 00 2b 02 03 01 1f 20 {}", "03 ".repeat(32)));
    t.says("01 00 2a 01 01 20");
    t.reports(&[(1, invalid(Type::CQM, ParameterCode::RANGE_AND_STATUS))]);
    t.finish();
}

#[test]
fn the_answer_to_our_query_is_reported() {
    let mut t = Exchange::new("");
    t.supervise(Procedure::Query, 2, 4);
    t.hears("02 00 2a 01 01 02");
    t.says("02 00 2b 02 03 01 02 02 0c 0c");
    t.says("02 00 2b 02 03 01 01 02 0c 0c");
    t.reports(&[
        (2, invalid(Type::CQR, ParameterCode::CIRCUIT_STATE_INDICATOR)),
        (2, shown(Report::Unexpected(Type::CQR))),
    ]);
    t.says("02 00 2b 02 03 01 02 03 0c 05 03");
    let state = |bits| Report::RemoteState(CircuitState::from_bits(bits));
    t.reports(&[(2, state(0x0c)), (3, state(0x05)), (4, state(0x03))]);
    t.finish();
    t.reports_nothing();
}

#[test]
fn t28_raises_an_alarm_and_ends_the_query() {
    let mut t = Exchange::new("timers.t28 = 20000");
    t.supervise(Procedure::Query, 1, 1);
    t.hears("01 00 2a 01 01 00");
    t.wait(19_999);
    t.reports_nothing();
    t.wait(1);
    t.reports(&[(1, Report::Unacknowledged(Type::CQM))]);
    t.finish();
}

#[test]
fn a_trace_has_reports_by_name() {
    use serde_json::json;

    let mut t = Exchange::new("");
    t.supervise(Procedure::Query, 2, 4);
    t.hears("02 00 2a 01 01 02");
    t.says("02 00 2b 02 03 01 02 02 0c 0c");
    t.says("02 00 2b 02 03 01 02 03 26 00 03");
    t.says("01 00 13");
    t.hears("01 00 15");
    t.says("01 00 14");
    t.hears("01 00 16");
    t.says("01 00 15");
    t.hears("01 00 14");
    t.says("01 00 16");
    t.says("01 00 fe");
    t.expect(CFN);
    let reports: Vec<_> = t.take_reports().into_iter().map(|(_, report)| report).collect();
    let busy =
        json!({"call_processing": "INCOMING_BUSY", "maintenance": "REMOTE", "hardware": "REMOTE"});
    let expected = json!([
        {"invalid_parameter": {"message": "CQR", "parameter": "CIRCUIT_STATE_INDICATOR"}},
        {"remote_state": busy},
        {"remote_state": "transient"},
        {"remote_state": "unequipped"},
        {"blocking": {"reason": "MAINTENANCE", "state": "REMOTE"}},
        {"blocking": {"reason": "MAINTENANCE", "state": "NONE"}},
        {"unexpected": "BLA"},
        {"unknown_message": "254"},
    ]);
    assert_eq!(json!(reports), expected);
    t.finish();
}
