//! Clause 6.3.1.14: completion of calls on no reply.

use crate::harness::*;

#[test]
fn tp514001_ccnr_possible_keeps_the_call() {
    for configuration in ["", "options.call_completion = false"] {
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite());
        t.send(acm_free().with((CCNR_POSSIBLE_INDICATOR, [1])));
        t.expect(180);
        t.media().is_backward();
        t.answer_from_isup();
        t.talk_and_clear();
    }
}
