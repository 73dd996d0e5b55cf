//! Clause 6.2.2.4: sending of the CPG.

use crate::from_isup::*;
use crate::harness::*;

/// IAM, INVITE and at once the ACM, from a gateway that sends it by itself (PICS 4/9).
#[track_caller]
fn after_automatic_acm(iam: Isup) -> Ladder {
    let mut t = ladder(&[XML, "options.early_acm = true"]);
    t.dial_from_isup(iam);
    t.expect(ACM).has(bci::NO_INDICATION);
    t
}

#[test]
fn tp304001_180_after_acm_sends_alerting() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.await_tiw2().has(bci::NO_INDICATION);
    t.send(180);
    t.expect(CPG).has(event::ALERTING);
    t.hear_ringing_and_talk();
}

// Reading: no ISUP message goes back, as the title says; with no 180, the tone is the called side's.
#[test]
fn tp304002_183_after_acm_not_interworked() {
    let mut t = Ladder::new("options.early_media = false");
    t.dial_until_tiw1(iam());
    t.send(response(183).with(answer()));
    t.expect_nothing();
    t.media().passes_early_media();
    t.talk();
}

#[test]
fn tp304003_183_with_progress_7_sends_progress() {
    let mut t = Ladder::new(XML);
    t.dial_until_tiw1(iam());
    t.send(response(183).with(progress(7)));
    t.expect(CPG).has(event::PROGRESS).has(ALL_ISDN);
    t.alert_and_talk();
}

#[test]
fn tp304004_180_with_progress_7_after_183_sends_alerting() {
    let mut t = Ladder::new(XML);
    t.dial_from_isup(iam());
    t.send(response(183).with(progress(7)));
    t.expect(ACM).has(bci::NO_INDICATION);
    t.send(response(180).with(progress(7)));
    t.expect(CPG).has(event::ALERTING).has(ALL_ISDN);
    t.hear_ringing_and_talk();
}

// Reading: both responses have the progress indicator, since a bare 183 gives no CPG (TP304002).
#[test]
fn tp304005_183_and_180_send_progress_and_alerting() {
    let mut t = Ladder::new(XML);
    t.dial_until_tiw1(iam());
    t.send(response(183).with(progress(7)));
    t.expect(CPG).has(event::PROGRESS).has(ALL_ISDN);
    t.send(response(180).with(progress(7)));
    t.expect(CPG).has(event::ALERTING).has(ALL_ISDN);
    t.hear_ringing_and_talk();
}

#[test]
fn tp304006_progress_in_183_to_access_transport() {
    for description in [1, 2] {
        let mut t = Ladder::new(XML);
        t.dial_until_tiw1(iam());
        t.send(response(183).with([progress(7), progress(description)]));
        t.expect(CPG).has(event::PROGRESS).has_progress(&[description]);
        t.alert_and_talk();
    }
}

#[test]
fn tp304007_progress_in_180_to_access_transport() {
    for description in [1, 2] {
        let mut t = Ladder::new(XML);
        t.dial_until_tiw1(iam());
        t.send(response(180).with([progress(7), progress(description)]));
        t.expect(CPG).has(event::ALERTING).has_progress(&[description]);
        t.hear_ringing_and_talk();
    }
}

// Reading: the title says 180; text, values and flow say 183.
#[test]
fn tp304008_fallback_in_183_sends_progress() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_until_tiw1(fallback.iam()).0.has_bearers(&fallback.offered());
        t.send(response(183).with([bc(fallback.bearer), progress(7), progress(5)]));
        t.expect(CPG)
            .has([event::PROGRESS, fallback.tmu])
            .has(bc(fallback.bearer))
            .has_progress(&[5]);
        t.send(180);
        t.expect(CPG).has(event::ALERTING);
        t.media().is_ringing();
        t.talk_in_g711();
    }
}

#[test]
fn tp304009_fallback_in_180_sends_alerting() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_until_tiw1(fallback.iam()).0.has_bearers(&fallback.offered());
        t.send(response(180).with([bc(fallback.bearer), progress(7), progress(5)]));
        t.expect(CPG)
            .has([event::ALERTING, fallback.tmu])
            .has(bc(fallback.bearer))
            .has_progress(&[5]);
        t.media().is_ringing();
        t.talk_in_g711();
    }
}

// Reading: the text has progress #7, #5 and #8, the values only #5 and #8; both are run.
// The announcement outlasts the 180, so the flow's ringing tone is the called side's.
#[test]
fn tp304010_fallback_with_announcement_sends_in_band() {
    for fallback in FALLBACKS {
        for isdn in [Some(progress(7)), None] {
            let mut t = Ladder::new(XML);
            t.dial_until_tiw1(fallback.iam()).0.has_bearers(&fallback.offered());
            let elements = [bc(fallback.bearer), progress(5), progress(8)];
            t.send(response(183).with(audio("8")).with(isdn).with(elements));
            t.expect(CPG)
                .has([event::IN_BAND, fallback.tmu])
                .has(bc(fallback.bearer))
                .has_progress(&[5]);
            t.media().passes_early_media();
            t.send(180);
            t.expect(CPG).has(event::ALERTING);
            t.media().passes_early_media();
            t.talk_in_g711();
        }
    }
}

#[test]
fn tp304011_high_layer_in_183_to_access_transport() {
    let mut t = Ladder::new(XML);
    t.dial_until_tiw1(iam().with([hlc(HLC_1), hlc(HLC_2)]));
    t.send(response(183).with([hlc(HLC_2), progress(5), progress(7)]));
    t.expect(CPG).has(event::PROGRESS).has(hlc(HLC_2)).has_progress(&[5]);
    t.alert_and_talk();
}

#[test]
fn tp304012_high_layer_in_180_to_access_transport() {
    let mut t = Ladder::new(XML);
    t.dial_until_tiw1(iam().with([hlc(HLC_1), hlc(HLC_2)]));
    t.send(response(180).with([hlc(HLC_2), progress(5), progress(7)]));
    t.expect(CPG).has(event::ALERTING).has(hlc(HLC_2)).has_progress(&[5]);
    t.hear_ringing_and_talk();
}

// Reading: both CPGs report an ISDN, so both responses have the progress indicator.
#[test]
fn tp304013_183_after_180_sends_progress() {
    let mut t = after_automatic_acm(iam());
    t.send(response(180).with(progress(7)));
    t.expect(CPG).has(event::ALERTING).has(ALL_ISDN);
    t.send(response(183).with(progress(7)));
    t.expect(CPG).has(event::PROGRESS).has(ALL_ISDN);
    t.hear_ringing_and_talk();
}

#[test]
fn tp304014_progress_in_180_after_automatic_acm() {
    for description in [1, 2] {
        let mut t = after_automatic_acm(iam());
        t.send(response(180).with(progress(description)));
        t.expect(CPG).has(event::ALERTING).has_progress(&[description]);
        t.hear_ringing_and_talk();
    }
}

// Reading: USI_VALUE has no table here; that of TP304016 is used.
#[test]
fn tp304015_progress_8_in_180_gives_in_band_indicator() {
    for (medium, service) in [(tmr::SPEECH, SPEECH), (tmr::AUDIO, AUDIO)] {
        let mut t = after_automatic_acm(iam().with(medium).with((USI, service)));
        t.send(response(180).with(progress(8)).with(answer()));
        t.expect(CPG).has([event::ALERTING, obci::IN_BAND]);
        t.media().passes_early_media();
        t.talk();
    }
}

// Reading: with early media authorised, the flow's ringing tone is the called side's.
#[test]
fn tp304016_early_media_in_180_gives_in_band_indicator() {
    for (medium, service) in [(tmr::SPEECH, SPEECH), (tmr::AUDIO, AUDIO)] {
        let mut t = after_automatic_acm(iam().with(medium).with((USI, service)));
        t.send(response(180).with(AUTHORISES_EARLY_MEDIA).with(answer()));
        t.expect(CPG).has([event::ALERTING, obci::IN_BAND]);
        t.media().passes_early_media();
        t.talk();
    }
}
