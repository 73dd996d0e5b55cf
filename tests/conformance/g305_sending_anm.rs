//! Clause 6.2.2.5: sending of the ANM.

use crate::from_isup::*;
use crate::harness::*;

#[test]
fn tp305001_200_after_acm_sends_anm() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.media().is_ringing();
    t.send(200);
    t.expect(ANM);
    t.expect(ACK);
    t.media().is_not_ringing().is_through();
    t.wait(timer::TIW2);
    t.caller_clears();
}

#[test]
fn tp305002_progress_to_access_transport() {
    for description in [1, 2, 4, 5, 8] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam());
        t.ring_from_sip();
        t.media().is_ringing();
        t.answer_with(response(200).with(progress(description)), ANM).has_progress(&[description]);
        t.caller_clears();
    }
}

// Reading: the ISUP values say PI_VALUE; it is the LLC_VALUE of the text.
#[test]
fn tp305003_low_layer_to_access_transport() {
    for low_layer in [SPEECH, AUDIO] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam());
        t.ring_from_sip();
        t.media().is_ringing();
        t.answer_with(response(200).with(llc(low_layer)), ANM).has(llc(low_layer));
        t.caller_clears();
    }
}

// Reading: the text answers with the first high layer, the values with the second; both are run.
#[test]
fn tp305004_high_layer_to_access_transport() {
    for chosen in [HLC_1, HLC_2] {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(iam().with([hlc(HLC_1), hlc(HLC_2)]));
        t.ring_from_sip();
        t.media().is_ringing();
        let backward = t.answer_with(response(200).with(hlc(chosen)), ANM);
        assert_eq!(backward.elements(), [hlc(chosen)]);
        t.caller_clears();
    }
}

#[test]
fn tp305005_bearer_capability_to_tmu() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        t.ring_from_sip();
        t.media().is_ringing();
        let success = response(200).with(audio("8")).with(bc(fallback.bearer));
        t.answer_with(success, ANM).has(bc(fallback.bearer)).has(fallback.tmu);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}

#[test]
fn tp305006_no_bearer_capability_means_fallback() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        t.ring_from_sip();
        t.media().is_ringing();
        let success = response(200).with(audio("8"));
        t.answer_with(success, ANM).has(bc(fallback.bearer)).has(fallback.tmu);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}

#[test]
fn tp305007_high_layer_fallback_with_progress_5() {
    let mut t = Ladder::new(XML);
    t.dial_from_isup(iam().with([hlc(HLC_1), hlc(HLC_2)]));
    t.ring_from_sip();
    t.media().is_ringing();
    let success = response(200).with([hlc(HLC_1), progress(5)]);
    t.answer_with(success, ANM).has(hlc(HLC_1)).has_progress(&[5]);
    t.caller_clears();
}

#[test]
fn tp305008_bearer_fallback_with_progress_5() {
    for fallback in FALLBACKS {
        let mut t = Ladder::new(XML);
        t.dial_from_isup(fallback.iam()).has_bearers(&fallback.offered());
        t.ring_from_sip();
        t.media().is_ringing();
        let success = response(200).with(audio("8")).with([bc(fallback.bearer), progress(5)]);
        t.answer_with(success, ANM).has(bc(fallback.bearer)).has(fallback.tmu).has_progress(&[5]);
        t.media().has_codec(Encoding::Pcma);
        t.caller_clears();
    }
}
