//! What a caller hears before the answer, and responses that come before the COT.

use crate::from_isup::*;
use crate::harness::*;

fn early_media(direction: &str) -> (&str, &str) {
    ("P-Early-Media", direction)
}

#[test]
fn sdp_in_a_183_is_heard_until_a_180_and_again_after_it() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(183).with(answer()));
    t.media().flows(Direction::RecvOnly).is_not_ringing();
    t.ring_from_sip().lacks(OPTIONAL_BACKWARD_CALL_INDICATORS);
    t.media().flows(Direction::Inactive).is_ringing();
    t.send(180);
    t.send(183);
    t.send(response(182).with(answer()));
    t.media().is_ringing();
    t.send(response(183).with(answer()));
    t.media().passes_early_media();
    t.talk();
}

#[test]
fn p_early_media_switches_between_the_called_side_and_our_tone() {
    for (allows, forbids) in [("sendonly", "inactive"), ("gated, SENDRECV", "recvonly")] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam());
        t.send(response(183).reliable().with(answer()).with(early_media(forbids)));
        t.expect_prack();
        t.media().flows(Direction::Inactive).is_not_ringing();
        t.ring_from_sip();
        t.send(response(183).with(early_media(allows)));
        t.expect(CPG).has([event::IN_BAND, obci::IN_BAND]).lacks(BACKWARD_CALL_INDICATORS);
        t.media().passes_early_media();
        t.send(response(183).with(early_media(allows)));
        t.send(UPDATE.with(early_media(forbids)));
        t.expect(ok(UPDATE));
        t.media().flows(Direction::Inactive);
        t.hear_ringing_and_talk();
    }
}

#[test]
fn early_media_without_sdp_leaves_our_tone_on() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.send(response(180).with(AUTHORISES_EARLY_MEDIA));
    t.expect(ACM);
    t.hear_ringing_and_talk();
}

#[test]
fn an_announcement_reaches_a_caller_without_p_early_media() {
    let announcements = [
        ACM.with(obci::IN_BAND),
        ACM.with(cause(17)),
        ACM.with(bci::INTERWORKING),
        ACM.with(progress(1)),
        ACM.with(progress(8)),
    ];
    for acm in announcements {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.send(acm);
        t.expect(183).lacks("P-Early-Media").has_sdp("m=audio *").lacks_body(PSTN_TYPE);
        t.media().is_backward();
        t.send(CPG.with(event::IN_BAND));
        t.answer_and_hang_up();
    }
}

#[test]
fn an_announcement_after_ringing_gives_a_183_again() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with(obci::IN_BAND));
    t.expect(183);
    t.send(CPG);
    t.send(CPG.with(event::IN_BAND));
    t.send(CPG.with(event::ALERTING));
    t.expect(180).has_early_media();
    t.send(CPG.with(event::ALERTING));
    t.send(CPG.with(event::IN_BAND));
    t.expect(183).has_early_media();
    t.send(CPG.with([event::ALERTING, obci::IN_BAND]));
    t.expect(180).has_early_media();
    t.answer_and_hang_up();
}

#[test]
fn progress_in_xml_authorises_early_media_only_once_there_is_some() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with([ACCEPTS_XML, SUPPORTS_EARLY_MEDIA]));
    t.send(ACM);
    t.expect(183).lacks("P-Early-Media");
    t.send(CPG.with(event::IN_BAND).with(progress(8)));
    t.expect(183).has_early_media().has_progress(&[8]);
    t.send(CPG.with([bci::ISUP_ALL_THE_WAY]).with([progress(4), progress(5)]));
    t.expect(183).has_early_media().has_progress(&[4, 5]);
    t.answer_and_hang_up();
}

#[test]
fn ringing_and_answer_wait_for_the_cot() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(nci::CHECK_REQUIRED));
    t.send(180);
    t.send(183);
    t.send(200);
    t.expect(ACK);
    t.media().is_looped(true).flows(Direction::Inactive).is_not_ringing();
    t.send(COT);
    t.expect(ACM).has(bci::SUBSCRIBER_FREE);
    t.expect(ANM);
    t.media().is_through();
    t.caller_clears();
}

#[test]
fn early_media_that_is_authorised_before_the_cot_is_heard_after_it() {
    let announcement = || response(183).with(answer()).with(AUTHORISES_EARLY_MEDIA);
    for (responses, status, then) in [
        ([announcement(), response(180)], bci::NO_INDICATION, event::ALERTING),
        ([response(180), announcement()], bci::SUBSCRIBER_FREE, event::IN_BAND),
    ] {
        let mut t = Ladder::new("");
        t.dial_from_isup(iam().with(nci::CHECK_REQUIRED));
        responses.into_iter().for_each(|response| _ = t.send(response));
        t.send(COT);
        t.expect(ACM).has(status);
        t.expect(CPG).has([then, obci::IN_BAND]);
        t.media().passes_early_media();
        t.talk();
    }
}

#[test]
fn a_cot_before_the_first_answer_is_confirmed_after_it() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(nci::CHECK_ON_PREVIOUS));
    t.send(COT);
    t.send(response(183).reliable().with(answer().qos("none", "none", "mandatory")));
    t.expect_prack();
    t.expect(UPDATE).has_qos("sendrecv", "none", "mandatory");
    t.meet_preconditions();
    t.ring_and_talk();
}

/// Event information is a parameter of the CPG alone (Q.763 tables 21 and 23).
#[test]
fn only_the_called_partys_status_makes_an_acm_alert() {
    let mut t = Ladder::new("options.early_media = false");
    t.dial_from_sip(invite());
    t.send(ACM.with(bci::NO_INDICATION).with((EVENT_INFORMATION, [0x01])));
    t.expect_nothing();
    t.cancel_from_sip();

    t.call(1).dial_from_sip(invite());
    t.send(acm_free().with((EVENT_INFORMATION, [0x02])));
    t.expect(180);
    t.cancel_from_sip();
    t.finish();
}
