//! Clause 6.2.1.5: receipt of the CPG.

use crate::from_sip::*;
use crate::harness::*;

/// A call without P-Early-Media and PSTN XML, after an early ACM.
#[track_caller]
fn plain_call_after_early_acm() -> Ladder {
    let mut t = Ladder::new(PLAIN);
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with(bci::NO_INDICATION));
    t
}

/// A call with PSTN XML, after an early ACM and the 183 that TP104009 demands for it.
#[track_caller]
fn call_after_early_acm(invite: Draft) -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite);
    t.send(ACM.with(bci::NO_INDICATION));
    t.expect(183);
    t
}

#[test]
fn tp105001_alerting_gives_180() {
    let mut t = plain_call_after_early_acm();
    t.send(CPG.with(event::ALERTING));
    t.expect(180).lacks("P-Early-Media");
    t.media().is_backward();
    t.answer_and_hang_up();
}

#[test]
fn tp105002_progress_not_interworked() {
    let mut t = plain_call_after_early_acm();
    t.send(CPG.with(event::PROGRESS));
    t.expect_nothing();
    t.answer_and_hang_up();
}

#[test]
fn tp105003_in_band_information_not_interworked() {
    let mut t = plain_call_after_early_acm();
    t.send(CPG.with(event::IN_BAND));
    t.expect_nothing();
    t.media().is_backward();
    t.answer_and_hang_up();
}

#[test]
fn tp105004_in_band_information_authorises_early_media() {
    let mut t = Ladder::new("options.pstn_xml = false");
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with(bci::NO_INDICATION));
    t.send(CPG.with(event::IN_BAND));
    t.expect(183).has_early_media();
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the values name a PI_ID, but a CPG without indicators has none; the text asks for none.
#[test]
fn tp105005_alerting_authorises_early_media() {
    let mut t = call_after_early_acm(isdn_invite());
    t.send(CPG.with(event::ALERTING));
    t.expect(180).has_early_media();
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105006_progress_in_access_transport_to_180() {
    for description in [1, 2, 8] {
        let mut t = call_after_early_acm(isdn_invite());
        t.send(CPG.with(event::ALERTING).with(progress(description)));
        t.expect(180).has(progress(description));
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105007_indicators_to_progress_in_180() {
    let rows: [(_, _, &[u8]); 5] = [
        (NOT_ISUP, None, &[1]),
        (NON_ISDN, Some(obci::NO_IN_BAND), &[2]),
        (NON_ISDN, Some(obci::IN_BAND), &[2, 8]),
        (ISDN, None, &[7]),
        (ISDN, Some(obci::IN_BAND), &[7, 8]),
    ];
    for (far_end, in_band, descriptions) in rows {
        let mut t = call_after_early_acm(isdn_invite());
        t.send(CPG.with(event::ALERTING).with(far_end).with(in_band));
        t.expect(180).has_early_media().has_progress(descriptions);
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

#[test]
fn tp105008_indicators_to_progress_in_183() {
    for (far_end, description) in [(NOT_ISUP, 1), (NON_ISDN, 2), (ISDN, 7)] {
        let mut t = call_after_early_acm(isdn_invite());
        t.send(CPG.with(event::PROGRESS).with(far_end));
        t.expect(183).has_progress(&[description]);
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105009_in_band_information_to_progress_in_183() {
    for (far_end, description) in [(ISDN, 7), (NON_ISDN, 2), (NOT_ISUP, 1)] {
        let mut t = call_after_early_acm(isdn_invite());
        t.send(CPG.with(event::IN_BAND).with(far_end));
        t.expect(183).has_early_media().has_progress(&[8, description]);
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105010_fallback_in_180() {
    for (used, transported, bearer) in fallbacks() {
        let mut t = call_after_early_acm(fallback_invite(bearer));
        t.send(CPG.with(event::ALERTING).with(used).with(transported));
        t.expect_fallback(180, bearer, "9 8");
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: 183 as in the text and the flow, not the values' 180; the early ACM gives one too (TP104009).
#[test]
fn tp105011_fallback_in_183() {
    for (used, transported, bearer) in fallbacks() {
        let mut t = call_after_early_acm(fallback_invite(bearer));
        t.send(CPG.with(event::PROGRESS).with(used).with(transported));
        t.expect_fallback(183, bearer, "9 8");
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105012_high_layer_and_progress_5_in_180() {
    let mut t = call_after_early_acm(two_high_layers_invite());
    t.send(CPG.with(event::ALERTING).with([hlc(HLC_2), progress(5)]));
    t.expect(180).has_second_high_layer().has(progress(5));
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the flow leaves out the 183 that TP104009 demands for the early ACM.
#[test]
fn tp105013_high_layer_and_progress_5_in_183() {
    let mut t = call_after_early_acm(two_high_layers_invite());
    t.send(CPG.with(event::PROGRESS).with([hlc(HLC_2), progress(5)]));
    t.expect(183).has_second_high_layer().has(progress(5));
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the flow leaves out the 183 that TP104005 demands for the early ACM.
#[test]
fn tp105014_progress_in_access_transport_to_183() {
    for description in [1, 2] {
        let mut t = Ladder::new("");
        t.dial_from_sip(isdn_invite());
        t.send(ACM.with(NON_ISDN));
        t.expect(183);
        t.send(CPG.with(event::PROGRESS).with(ISDN).with(progress(description)));
        t.expect(183).has_progress(&[description, 7]);
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}
