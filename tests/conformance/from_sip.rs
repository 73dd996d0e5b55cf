//! What the groups 101 to 111, the calls from SIP, have in common.

use crate::harness::*;

/// The gateway supports neither P-Early-Media (PICS 4/15) nor PSTN XML (PICS 4/18).
pub const PLAIN: &str = "options = { early_media = false, pstn_xml = false }";

pub const REQUIRES_PRECONDITIONS: [(&str, &str); 2] =
    [("Require", "precondition"), SUPPORTS_100REL];

// What the backward call indicators say of the far end.
pub const NOT_ISUP: &[Indicator] = &[bci::NOT_ISUP_ALL_THE_WAY, bci::NON_ISDN_ACCESS];
pub const NON_ISDN: &[Indicator] = &[bci::ISUP_ALL_THE_WAY, bci::NON_ISDN_ACCESS];
pub const ISDN: &[Indicator] = &[bci::ISUP_ALL_THE_WAY, bci::ISDN_ACCESS];

/// The high layers of a call that may fall back from the second to the first.
pub const HLC_1: u8 = teleservice::TELEPHONY;
pub const HLC_2: u8 = teleservice::AUDIOVISUAL;

/// The TMU, what the access transport holds, and the bearer that the caller offered first and is
/// then told of (TP106003 and TP107005). "No BC" is an access transport without one, or none.
pub fn fallbacks_without_bearer() -> [(Indicator, Option<Element>, Bearer); 4] {
    [
        (tmu::SPEECH, None, SPEECH),
        (tmu::SPEECH, Some(llc(AUDIO)), SPEECH),
        (tmu::AUDIO, None, AUDIO),
        (tmu::AUDIO, Some(llc(SPEECH)), AUDIO),
    ]
}

/// Those, and the rows with a bearer capability (TP104013, TP104014, TP105010 and TP105011).
pub fn fallbacks() -> impl Iterator<Item = (Indicator, Option<Element>, Bearer)> {
    let with_bearer = FALLBACKS_WITH_BEARER.map(|(used, bearer)| (used, Some(bc(bearer)), bearer));
    fallbacks_without_bearer().into_iter().chain(with_bearer)
}

/// The TMU, and the bearer of the other three columns (TP106004 and TP107006).
pub const FALLBACKS_WITH_BEARER: [(Indicator, Bearer); 4] =
    [(tmu::SPEECH, SPEECH), (tmu::SPEECH, AUDIO), (tmu::AUDIO, SPEECH), (tmu::AUDIO, AUDIO)];

// Reading: the purposes do not say how the gateway knows that a caller reads XML; ours says so in Accept.
/// An INVITE whose sender understands PSTN XML and P-Early-Media.
pub fn isdn_invite() -> Draft {
    invite().with([ACCEPTS_XML, SUPPORTS_EARLY_MEDIA])
}

/// An INVITE for 7 kHz audio that may fall back to `first`.
pub fn fallback_invite(first: Bearer) -> Draft {
    isdn_invite().with(audio("9 8")).with([bc(first), bc(DIGITAL_WITH_TONES)])
}

pub fn two_high_layers_invite() -> Draft {
    isdn_invite().with([bc(SPEECH), hlc(HLC_1), hlc(HLC_2)])
}

/// An INVITE whose sender has yet to reserve its resources.
pub fn unmet_invite() -> Draft {
    invite().with(audio("8").qos("none", "none", "none"))
}

impl Sip {
    /// Of the two high layers that the caller offered, it names only the second.
    #[track_caller]
    pub fn has_second_high_layer(&self) -> &Self {
        self.has(hlc(HLC_2)).has_xml("HighLayerCharacteristics", &format!("{HLC_2:07b}"))
    }
}

impl Ladder {
    /// The 183 that asks the caller to confirm its resources, PRACK, 200.
    #[track_caller]
    pub fn expect_request_for_confirmation(&mut self) {
        self.expect(183)
            .is_reliable()
            .has_qos("none", "none", "mandatory")
            .has_sdp("a=conf:qos remote sendrecv");
        self.prack();
    }

    /// The UPDATE that confirms them, and its 200.
    #[track_caller]
    pub fn confirm_resources(&mut self) {
        self.send(UPDATE.with(audio("8").qos("sendrecv", "none", "mandatory")));
        self.expect(ok(UPDATE)).has_qos("sendrecv", "sendrecv", "mandatory");
    }

    /// After a fallback, the media gateway uses G.711. An answer that has gone out before cannot
    /// change (RFC 6337 3.1.1), so it still lists G.722; a first answer has G.711 alone.
    #[track_caller]
    pub fn expect_fallback(&mut self, status: u16, bearer: Bearer, formats: &str) -> Sip {
        let response = self.expect(status);
        response
            .has_bearers(&[bearer])
            .has(bc(bearer))
            .has_sdp(&format!("m=audio * RTP/AVP {formats}"));
        self.media().has_codec(Encoding::Pcma);
        response
    }

    /// ACM, 180, ANM, 200, ACK, and the end of [`Self::hang_up`].
    #[track_caller]
    pub fn ring_answer_and_hang_up(&mut self) {
        self.ring_from_isup();
        self.answer_and_hang_up();
    }

    /// The same after an early ACM, where a CPG gives the 180.
    #[track_caller]
    pub fn alert_answer_and_hang_up(&mut self) {
        self.send(CPG.with(event::ALERTING));
        self.expect(180);
        self.media().is_backward();
        self.answer_and_hang_up();
    }

    /// ANM, 200, ACK, and the end of [`Self::hang_up`].
    #[track_caller]
    pub fn answer_and_hang_up(&mut self) {
        self.answer_from_isup();
        self.hang_up();
    }

    /// BYE, REL, 200, RLC, and nothing is left.
    #[track_caller]
    pub fn hang_up(&mut self) {
        self.clear_from_sip();
        self.finish();
    }
}
