//! Clause 6.3.1.13: completion of calls to a busy subscriber.

use crate::harness::*;

#[test]
fn tp513001_ccbs_possible_gives_486() {
    for configuration in ["", "options.call_completion = false"] {
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite());
        // Cause 17, with the diagnostic "CCBS possible".
        t.send(REL.with((CAUSE_INDICATORS, [0x84, 0x91, 0x81])));
        t.expect(RLC);
        t.expect_refusal(486).has_cause(17);
        t.finish();
    }
}
