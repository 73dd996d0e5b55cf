//! Clause 6.2.1.3: sending of the COT.

use crate::from_sip::*;
use crate::harness::*;

#[test]
fn tp103001_cot_after_preconditions_and_check() {
    // The last condition to be met sends the COT, whichever it is.
    let rows: [(_, _, &[_]); 3] = [
        ("announce", nci::CHECK_ON_PREVIOUS, &["resources"]),
        ("check", nci::CHECK_REQUIRED, &["tone", "resources"]),
        ("check", nci::CHECK_REQUIRED, &["resources", "tone"]),
    ];
    for (mode, indicator, conditions) in rows {
        let mut t =
            Ladder::new(&format!("options = {{ international = true, continuity = '{mode}' }}"));
        t.dial_from_sip(unmet_invite().with(REQUIRES_PRECONDITIONS)).has(indicator);
        t.expect_request_for_confirmation();
        for condition in conditions {
            match *condition {
                "tone" => t.report_continuity(true),
                _ => t.confirm_resources(),
            }
        }
        t.expect(COT).has(continuity::SUCCESSFUL);
        t.ring_from_isup().is_reliable();
        t.answer_and_hang_up();
    }
}
