//! The ladder's checks fail when they should.

use std::panic::catch_unwind;

use crate::harness::*;

/// A step after the INVITE and the IAM of the usual call.
type Step = fn(&mut Ladder, &Isup);

#[test]
fn a_wrong_step_fails_and_says_why() {
    let rows: [(Step, &str); 16] = [
        (|_, iam| _ = iam.has(tmr::SPEECH), "tmr::VALUE"),
        (|_, iam| _ = iam.has(called(NATIONAL, CALLED)), "30123456F"),
        (|_, iam| _ = iam.has(calling(NATIONAL, CALLING).restricted()), "presentation"),
        (|_, iam| _ = iam.has(progress(1)), "access transport"),
        (|_, iam| _ = iam.lacks(HOP_COUNTER), "HOP_COUNTER"),
        (|t, _| _ = t.expect(180), "next SIP message"),
        (|t, _| _ = t.expect(REL), "next ISUP message"),
        (|t, _| _ = t.ring_from_isup().has_sdp("m=audio * RTP/AVP 0"), "SDP"),
        (|t, _| _ = t.ring_from_isup().has(progress(7)), "PSTN XML"),
        (|t, _| _ = t.ring_from_isup().has_early_media(), "P-Early-Media"),
        (|t, _| _ = t.ring_from_isup().has_cause(16), "Q.850 cause"),
        (|t, _| _ = t.ring_from_isup().never_mentions(CALLING), "line with"),
        (|t, _| _ = t.media().is_through(), "media gateway"),
        (|t, _| t.expire(timer::T7 + 1), "the gateway sent more"),
        (|t, _| t.finish(), "busy circuits at the end"),
        (|_, _| {}, "must end with finish()"),
    ];
    for (step, complaint) in rows {
        let failure = catch_unwind(|| {
            let mut t = Ladder::new("");
            let iam = t.dial_from_sip(invite());
            step(&mut t, &iam);
        })
        .expect_err(complaint);
        let text = failure
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(failure.downcast_ref::<&str>().copied());
        assert!(text.is_some_and(|text| text.contains(complaint)), "{text:?} lacks {complaint:?}");
    }
}
