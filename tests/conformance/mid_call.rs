//! Steps that the supplementary services share.

#![allow(dead_code, reason = "each test target uses some of the steps")]

use crate::harness::*;

/// Makes the only peer one outside the trust domain.
pub const UNTRUSTED_PEER: &str = "peer = [{ trusted = false }]";

/// A protocol discriminator (IA5 characters) with some text, and the same in hex.
pub const USER_DATA: (Parameter, &[u8]) = (USER_TO_USER_INFORMATION, b"\x04Hello");
pub const USER_DATA_HEX: &str = "0448656C6C6F";

/// The User-to-User header of RFC 7434, as we send it and as we expect it.
pub fn user_to_user(hex: &str) -> (&'static str, String) {
    ("User-to-User", format!("{hex};encoding=hex;purpose=isdn-uui;content=isdn-uui"))
}

/// The interlock code of group 0x12AB in network 0490.
pub const INTERLOCK_CODE: (Parameter, [u8; 4]) = (CUG_INTERLOCK_CODE, [0x04, 0x90, 0x12, 0xab]);

/// The body for that group, with this communication indicator.
pub fn cug(indicator: &str) -> Body {
    let xml = format!(
        r#"<cug xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">
             <networkIndicator>0490</networkIndicator>
             <cugInterlockBinaryCode>12AB</cugInterlockBinaryCode>
             <cugCommunicationIndicator>{indicator}</cugCommunicationIndicator>
           </cug>"#
    );
    body(CUG_TYPE, xml)
}

/// An INFO that asks for the caller's identity, and for holding if that is 1.
pub fn mcid_info(holding: u8) -> Draft {
    let xml = format!(
        r#"<mcid xmlns="http://uri.etsi.org/ngn/params/xml/simservs/mcid"><request>
             <McidRequestIndicator>1</McidRequestIndicator>
             <HoldingIndicator>{holding}</HoldingIndicator>
           </request></mcid>"#
    );
    INFO.with(body(MCID_TYPE, xml))
}

/// A FAR for user-to-user service 3, not essential.
pub fn service_3_request() -> Isup {
    FAR.with((FACILITY_INDICATOR, [2])).with([uus::REQUEST, uus::SERVICE_3.is(2)])
}

/// A FAC that reports a transfer.
pub fn transfer_active() -> Isup {
    FAC.with((SERVICE_ACTIVATION, [1])).with(notification::TRANSFER_ACTIVE)
}

pub fn loop_request() -> Isup {
    LOP.with(loop_prevention::REQUEST).with((CALL_TRANSFER_REFERENCE, [7]))
}

/// A REFER that asks us to bring the called party into a conference.
pub fn refer() -> Draft {
    refer_to(CALLED_E164)
}

/// The same for the party with this number.
pub fn refer_to(number: &str) -> Draft {
    REFER
        .with(("Refer-To", format!("<sip:{number}@ims.example;user=phone;method=INVITE>")))
        .with(("Referred-By", "<tel:+4989555001>"))
}

/// An answered call from SIP, on a gateway with this configuration.
#[track_caller]
pub fn talking_from_sip(configuration: &str) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.answered_call_from_sip();
    t
}

/// The same from ISUP.
#[track_caller]
pub fn talking_from_isup(configuration: &str) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.media().is_ringing();
    t.answer_from_sip();
    t
}

/// The version has risen by one if the description has changed, and else not (RFC 3264 section 8).
#[track_caller]
fn counts_version(before: &[String], message: &Sip) {
    let (origin, rest): (Vec<_>, Vec<_>) =
        before.iter().map(String::as_str).partition(|line| line.starts_with("o="));
    let version: u64 = origin[0].split(' ').nth(2).unwrap().parse().unwrap();
    let has_changed = !message.sdp().into_iter().filter(|line| !line.starts_with("o=")).eq(rest);
    assert_eq!(message.sdp_version(), version + u64::from(has_changed));
}

impl Ladder {
    /// A CPG with the event "progress" and this notification alone.
    #[track_caller]
    pub fn expect_notification(&mut self, notification: Notification) {
        let cpg = self.expect(CPG);
        assert_eq!(cpg.has(event::PROGRESS).notifications(), [notification]);
    }

    /// The peer offers a direction, or none if that is empty, and gets this one in the answer. The exchange gets `told`.
    #[track_caller]
    pub fn peer_offers(
        &mut self,
        method: Method,
        offered: &str,
        answered: &str,
        told: Option<Notification>,
    ) -> Sip {
        let before = self.latest_sdp();
        let offer =
            if offered.is_empty() { reoffer() } else { reoffer().line(&format!("a={offered}")) };
        self.send(method.with(offer));
        let answer = self.expect(ok(method));
        counts_version(&before, answer.has_direction(answered));
        if let Some(notification) = told {
            self.expect_notification(notification);
        }
        if method == INVITE {
            self.send(ACK);
        }
        answer
    }

    /// The gateway offers this direction, and the peer accepts it. Returns the offer.
    #[track_caller]
    pub fn accept_direction(&mut self, method: Method, direction: &str) -> Sip {
        let before = self.latest_sdp();
        let offer = self.expect(method);
        counts_version(&before, offer.has_direction(direction));
        self.send(ok(method));
        if method == INVITE {
            self.expect(ACK);
        }
        offer
    }

    /// The exchange notifies, and the gateway offers this direction. Returns the offer.
    #[track_caller]
    pub fn exchange_notifies(
        &mut self,
        notification: Notification,
        method: Method,
        direction: &str,
    ) -> Sip {
        self.send(CPG.with(notification));
        self.accept_direction(method, direction)
    }

    /// The peer holds the call and retrieves it: with `sendrecv`, and again with no direction.
    #[track_caller]
    pub fn hold_and_retrieve_from_sip(&mut self, method: Method) {
        let before = self.media().flow();
        for retrieval in ["sendrecv", ""] {
            self.peer_offers(method, "sendonly", "recvonly", Some(notification::REMOTE_HOLD));
            assert!(!self.media().flow().sends(), "media go to a peer that holds");
            self.peer_offers(method, retrieval, "sendrecv", Some(notification::REMOTE_RETRIEVAL));
            self.media().flows(before);
        }
    }

    /// The exchange holds the call and retrieves it.
    #[track_caller]
    pub fn hold_and_retrieve_from_isup(&mut self, method: Method) {
        let before = self.media().flow();
        self.exchange_notifies(notification::REMOTE_HOLD, method, "sendonly");
        assert!(!self.media().flow().receives(), "media go to an exchange that holds");
        self.exchange_notifies(notification::REMOTE_RETRIEVAL, method, "sendrecv");
        self.media().flows(before);
    }

    /// Each of these CPGs leaves the SIP side and the media alone.
    #[track_caller]
    pub fn notify_unmapped(&mut self, notifications: &[Notification]) {
        let before = self.media().flow();
        for notification in notifications {
            self.send(CPG.with(*notification));
            self.expect_nothing();
            self.media().flows(before);
        }
    }

    /// The LOP that answers [`loop_request`].
    #[track_caller]
    pub fn expect_loop_response(&mut self) {
        self.expect(LOP)
            .has([loop_prevention::RESPONSE, loop_prevention::INSUFFICIENT_INFORMATION])
            .has((CALL_TRANSFER_REFERENCE, [7]));
    }

    /// The FRJ that answers [`service_3_request`].
    #[track_caller]
    pub fn expect_service_3_rejection(&mut self) {
        self.expect(FRJ)
            .has((FACILITY_INDICATOR, [2]))
            .has([cause(29), uus::RESPONSE, uus::SERVICE_3.is(1)])
            .has([uus::SERVICE_1.is(0), uus::SERVICE_2.is(0)]);
    }

    /// The gateway has reported this fault.
    #[track_caller]
    pub fn reported(&self, expected: CallFault) {
        self.has_event(|event| matches!(event, Event::Call { fault, .. } if *fault == expected));
    }

    /// The parties can still talk. The exchange clears, and nothing is left.
    #[track_caller]
    pub fn talk_and_clear(&mut self) {
        self.media().is_through();
        self.clear_and_finish();
    }

    /// The exchange clears, and nothing is left.
    #[track_caller]
    pub fn clear_and_finish(&mut self) {
        self.clear_from_isup();
        self.finish();
    }
}
