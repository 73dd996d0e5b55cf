//! Clause 6.2.2.6: sending of the CON.

use crate::from_isup::*;
use crate::harness::*;

#[test]
fn tp306001_200_without_acm_sends_con() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.answer_with(response(200), CON).has(INTERWORKED);
    t.wait(timer::TIW2);
    t.caller_clears();
}

#[test]
fn tp306002_con_reports_isdn_for_64k() {
    let mut t = Ladder::new("options.isdn_for_64k = true");
    t.dial_from_isup(digital(iam()));
    t.answer_with(response(200), CON).has(ALL_ISDN);
    t.wait(timer::TIW2);
    t.caller_clears();
}

// Reading: the values say ANM; text and flow say CON.
#[test]
fn tp306003_progress_to_access_transport() {
    for description in [1, 2, 4, 5, 8] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam());
        t.answer_with(response(200).with(progress(description)), CON).has_progress(&[description]);
        t.caller_clears();
    }
}

// Reading: the ISUP values say PI_VALUE; it is the LLC_VALUE of the text.
#[test]
fn tp306004_low_layer_to_access_transport() {
    for low_layer in [SPEECH, AUDIO] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam());
        t.answer_with(response(200).with(llc(low_layer)), CON).has(llc(low_layer));
        t.caller_clears();
    }
}

// Reading: the text answers with the first high layer, the values with the second; both are run.
#[test]
fn tp306005_high_layer_to_access_transport() {
    for chosen in [HLC_1, HLC_2] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam().with([hlc(HLC_1), hlc(HLC_2)]));
        let backward = t.answer_with(response(200).with(hlc(chosen)), CON);
        assert_eq!(backward.elements(), [hlc(chosen)]);
        t.caller_clears();
    }
}

#[test]
fn tp306006_bearer_capability_to_tmu() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        let success = response(200).with(audio("8")).with(bc(fallback.bearer));
        t.answer_with(success, CON).has(bc(fallback.bearer)).has(fallback.tmu);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}

#[test]
fn tp306007_no_bearer_capability_means_fallback() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        let success = response(200).with(audio("8"));
        t.answer_with(success, CON).has(bc(fallback.bearer)).has(fallback.tmu);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}

#[test]
fn tp306008_high_layer_fallback_with_progress_5() {
    let mut t = Ladder::new(XML);
    t.dial_from_isup(iam().with([hlc(HLC_1), hlc(HLC_2)]));
    let success = response(200).with([hlc(HLC_1), progress(5)]);
    t.answer_with(success, CON).has(hlc(HLC_1)).has_progress(&[5]);
    t.caller_clears();
}

// Reading: the text has an ACM sent before, which rules out a CON; the flow has none.
#[test]
fn tp306009_bearer_fallback_with_progress_5() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        let success = response(200).with(audio("8")).with([bc(fallback.bearer), progress(5)]);
        t.answer_with(success, CON).has(bc(fallback.bearer)).has(fallback.tmu).has_progress(&[5]);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}
