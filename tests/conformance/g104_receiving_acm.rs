//! Clause 6.2.1.4: receipt of the ACM.

use crate::from_sip::*;
use crate::harness::*;

/// The far end, the in-band indicator, and the progress descriptions (TP104010 and TP104012).
const FAR_ENDS: [(&[Indicator], Indicator, &[u8]); 5] = [
    (NOT_ISUP, obci::NO_IN_BAND, &[1]),
    (NOT_ISUP, obci::IN_BAND, &[1, 8]),
    (NON_ISDN, obci::NO_IN_BAND, &[2]),
    (NON_ISDN, obci::IN_BAND, &[2, 8]),
    (ISDN, obci::IN_BAND, &[7, 8]),
];

#[test]
fn tp104001_early_acm_not_interworked() {
    let mut t = Ladder::new(PLAIN);
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with(bci::NO_INDICATION));
    t.expect_nothing();
    t.answer_and_hang_up();
}

#[test]
fn tp104002_early_acm_with_announcement_not_interworked() {
    let mut t = Ladder::new(PLAIN);
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with([bci::NO_INDICATION, obci::IN_BAND]));
    t.expect_nothing();
    t.media().is_backward();
    t.answer_and_hang_up();
}

#[test]
fn tp104003_in_band_information_authorises_early_media() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.send(ACM.with(ISDN).with(obci::IN_BAND));
    t.expect(183).has_early_media().has_sdp("m=audio * RTP/AVP 8");
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the values add in-band information, which the text does not need; both are run.
#[test]
fn tp104004_interworking_authorises_early_media() {
    for in_band in [Some(obci::IN_BAND), None] {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
        t.send(ACM.with(NOT_ISUP).with(in_band));
        t.expect(183).has_early_media().has_sdp("m=audio * RTP/AVP 8");
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

#[test]
fn tp104005_non_isdn_access_gives_progress_2() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(ACM.with(NON_ISDN).with(obci::NO_IN_BAND));
    t.expect(183).has_progress(&[2]);
    t.answer_and_hang_up();
}

#[test]
fn tp104006_interworking_gives_progress_1() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(ACM.with(NOT_ISUP));
    t.expect(183).has_early_media().has_progress(&[1]);
    t.answer_and_hang_up();
}

#[test]
fn tp104007_in_band_information_gives_progress_8() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(ACM.with(obci::IN_BAND));
    t.expect(183).has_early_media().has(progress(8));
    t.answer_and_hang_up();
}

// Reading: PI_VALUE has no table; we run the descriptions that a called side sends.
#[test]
fn tp104008_progress_in_access_transport_to_183() {
    for (description, called_party) in
        [(1, bci::NO_CATEGORY), (2, bci::ORDINARY), (8, bci::PAYPHONE)]
    {
        for set_up_generated in [Some((ACCESS_DELIVERY_INFORMATION, [0])), None] {
            let mut t = Ladder::new("");
            t.dial_from_sip(isdn_invite());
            let acm = ACM.with(ISDN).with([called_party, bci::NO_INTERWORKING]);
            t.send(acm.with(progress(description)).with(set_up_generated));
            t.expect(183).has(progress(description));
            t.answer_and_hang_up();
        }
    }
}

#[test]
fn tp104009_isdn_access_gives_progress_7() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(ACM.with(ISDN).with(bci::NO_INTERWORKING));
    t.expect(183).has_progress(&[7]);
    t.answer_and_hang_up();
}

#[test]
fn tp104010_subscriber_free_gives_180() {
    for (far_end, in_band, _) in FAR_ENDS {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.send(acm_free().with(far_end).with(in_band));
        t.expect(180).has_sdp("m=audio * RTP/AVP 8");
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

#[test]
fn tp104011_isdn_access_gives_progress_7_in_180() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(acm_free().with(ISDN));
    t.expect(180).has_early_media().has_progress(&[7]);
    t.media().is_backward();
    t.answer_and_hang_up();
}

#[test]
fn tp104012_indicators_to_progress_in_180() {
    for (far_end, in_band, descriptions) in FAR_ENDS {
        let mut t = Ladder::new("");
        t.dial_from_sip(isdn_invite());
        t.send(acm_free().with(far_end).with(in_band));
        t.expect(180).has_early_media().has_progress(descriptions);
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

// Reading: VA_03 and VA_05 pair a TMU with another bearer capability on purpose: the capability wins.
#[test]
fn tp104013_fallback_in_180() {
    for (used, transported, bearer) in fallbacks() {
        let mut t = Ladder::new("");
        t.dial_from_sip(fallback_invite(bearer));
        t.send(acm_free().with(ISDN).with(used).with(transported));
        t.expect_fallback(180, bearer, "8").has(progress(7));
        t.media().is_backward();
        t.answer_and_hang_up();
    }
}

#[test]
fn tp104014_fallback_in_183() {
    for (used, transported, bearer) in fallbacks() {
        let mut t = Ladder::new("");
        t.dial_from_sip(fallback_invite(bearer));
        t.send(ACM.with(ISDN).with(used).with(transported));
        t.expect_fallback(183, bearer, "8").has(progress(7));
        t.alert_answer_and_hang_up();
    }
}

// Reading: the values say 180, the text and the flow 183; the called party is not being alerted.
#[test]
fn tp104015_high_layer_and_progress_5_in_183() {
    let mut t = Ladder::new("");
    t.dial_from_sip(two_high_layers_invite());
    t.send(ACM.with(ISDN).with([hlc(HLC_2), progress(5)]));
    t.expect(183).has_second_high_layer().has_progress(&[5, 7]);
    t.alert_answer_and_hang_up();
}

#[test]
fn tp104016_high_layer_and_progress_5_in_180() {
    let mut t = Ladder::new("");
    t.dial_from_sip(two_high_layers_invite());
    t.send(acm_free().with(ISDN).with([hlc(HLC_2), progress(5)]));
    t.expect(180).has_second_high_layer().has_progress(&[5, 7]);
    t.media().is_backward();
    t.answer_and_hang_up();
}

#[test]
fn tp104017_subscriber_free_authorises_early_media() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
    t.ring_from_isup().has_early_media();
    t.answer_and_hang_up();
}

#[test]
fn tp104018_low_layer_in_180() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(acm_free().with(llc(AUDIO)));
    t.expect(180).has(llc(AUDIO));
    t.media().is_backward();
    t.answer_and_hang_up();
}

// Reading: the values say 180, the text and the flow 183; the called party is not being alerted.
#[test]
fn tp104019_low_layer_in_183() {
    let mut t = Ladder::new("");
    t.dial_from_sip(isdn_invite());
    t.send(ACM.with(llc(AUDIO)));
    t.expect(183).has(llc(AUDIO));
    t.alert_answer_and_hang_up();
}
