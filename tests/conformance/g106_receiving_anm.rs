//! Clause 6.2.1.6: receipt of the ANM.

use crate::from_sip::*;
use crate::harness::*;

#[track_caller]
fn ringing_call(invite: Draft) -> Ladder {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite);
    t.ring_from_isup();
    t
}

#[test]
fn tp106001_anm_gives_200() {
    let mut t = ringing_call(invite());
    t.send(ANM);
    t.expect_answer().has_sdp("m=audio * RTP/AVP 8");
    t.hang_up();
}

#[test]
fn tp106002_progress_in_200() {
    for description in [1, 2, 4] {
        let mut t = ringing_call(isdn_invite());
        t.send(ANM.with(progress(description)));
        t.expect_answer().has(progress(description));
        t.hang_up();
    }
}

#[test]
fn tp106003_tmu_to_bearer_in_200() {
    for (used, transported, bearer) in fallbacks_without_bearer() {
        let mut t = ringing_call(fallback_invite(bearer));
        t.send(ANM.with(used).with(transported));
        t.expect_fallback(200, bearer, "9 8");
        t.send(ACK);
        t.media().is_through();
        t.hang_up();
    }
}

#[test]
fn tp106004_fallback_and_progress_5_in_200() {
    for (used, bearer) in FALLBACKS_WITH_BEARER {
        let mut t = ringing_call(fallback_invite(bearer));
        t.send(ANM.with(used).with([bc(bearer), progress(5)]));
        t.expect_fallback(200, bearer, "9 8").has(progress(5));
        t.send(ACK);
        t.media().is_through();
        t.hang_up();
    }
}

#[test]
fn tp106005_no_fallback_in_200() {
    let mut t = ringing_call(fallback_invite(SPEECH));
    t.send(ANM.with(bc(DIGITAL_WITH_TONES)));
    t.expect_answer().has_bearers(&[DIGITAL_WITH_TONES]).has(bc(DIGITAL_WITH_TONES));
    t.media().has_codec(Encoding::G722);
    t.hang_up();
}

#[test]
fn tp106006_high_layer_in_200() {
    let mut t = ringing_call(isdn_invite());
    t.send(ANM.with(hlc(teleservice::TELEPHONY)));
    t.expect_answer().has(hlc(teleservice::TELEPHONY));
    t.hang_up();
}

#[test]
fn tp106007_high_layer_and_progress_5_in_200() {
    let mut t = ringing_call(two_high_layers_invite());
    t.send(ANM.with([hlc(HLC_2), progress(5)]));
    t.expect_answer().has_second_high_layer().has(progress(5));
    t.hang_up();
}

#[test]
fn tp106008_low_layer_in_200() {
    let mut t = ringing_call(isdn_invite());
    t.send(ANM.with(llc(AUDIO)));
    t.expect_answer().has(llc(AUDIO));
    t.hang_up();
}
