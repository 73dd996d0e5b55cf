//! Through two gateways back to back, each service keeps its meaning, and services combine.
//!
//! The test plays the two outer ends. The gateways speak to each other on the inner link.

mod harness;
#[path = "conformance/history.rs"]
#[allow(dead_code, reason = "the conformance tests use the rest")]
mod history;
#[path = "conformance/mid_call.rs"]
mod mid_call;

use harness::notification::{CALL_IS_DIVERTING, CALL_WAITING, REMOTE_HOLD, REMOTE_RETRIEVAL};
use harness::*;
use history::*;
use mid_call::*;

const ASSERTED: &str = "P-Asserted-Identity";
const FROM_CHANGE: (&str, &str) = ("Supported", "from-change");

/// The number that a party gives for itself.
const CLAIMED: &str = "89555777";
const CLAIMED_E164: &str = "+4989555777";

/// What the two gateways speak to each other.
#[derive(Clone, Copy)]
enum Link {
    Isup,
    Sip,
}

/// The caller's gateway and the callee's.
struct Chain {
    caller: Ladder,
    callee: Ladder,
    link: Link,
}

impl Chain {
    fn new(link: Link, configuration: &str) -> Self {
        let (caller, mut callee) = (Ladder::new(configuration), Ladder::new(configuration));
        // With the same seed, both would choose the same tags.
        callee.mgcf = mgcf::Mgcf::new(toml::from_str(configuration).unwrap(), [8; 32]).unwrap();
        Self { caller, callee, link }
    }

    /// The caller does something. Returns the callee's end, once the link is quiet.
    fn caller<T>(&mut self, act: impl FnOnce(&mut Ladder) -> T) -> &mut Ladder {
        act(&mut self.caller);
        self.settle();
        &mut self.callee
    }

    /// The callee does something. Returns the caller's end, once the link is quiet.
    fn callee<T>(&mut self, act: impl FnOnce(&mut Ladder) -> T) -> &mut Ladder {
        act(&mut self.callee);
        self.settle();
        &mut self.caller
    }

    fn settle(&mut self) {
        let Self { caller, callee, link } = self;
        while link.carry(caller, callee) | link.carry(callee, caller) {}
    }

    #[track_caller]
    fn is_through(&self) {
        self.caller.media().is_through();
        self.callee.media().is_through();
    }

    #[track_caller]
    fn finish(mut self) {
        self.settle();
        self.caller.finish();
        self.callee.finish();
    }
}

impl Link {
    /// Carries what waits in one direction, and tells whether there was anything.
    fn carry(self, from: &mut Ladder, to: &mut Ladder) -> bool {
        let mut has_carried = false;
        match self {
            Self::Isup => {
                for message in from.take_all_isup() {
                    from.on(message.cic);
                    to.on(message.cic).relay(message);
                    has_carried = true;
                }
            }
            Self::Sip => {
                for message in from.take_all_sip() {
                    to.over(message.transport).relay(&message);
                    has_carried = true;
                }
            }
        }
        has_carried
    }
}

/// SIP to ISUP to SIP.
mod over_isup {
    use super::*;

    fn dial(configuration: &str, invite: Draft) -> (Chain, Sip) {
        let mut chain = Chain::new(Link::Isup, configuration);
        let invite = chain.caller(|t| t.send(invite)).expect(INVITE);
        (chain, invite)
    }

    /// The callee sends this 200. Returns the caller's.
    #[track_caller]
    fn accept(chain: &mut Chain, answer: Draft) -> Sip {
        chain.callee(|t| (t.send(answer), t.expect(ACK))).expect_answer()
    }

    #[track_caller]
    fn hang_up(mut chain: Chain) {
        chain.is_through();
        chain.caller(|t| (t.send(BYE), t.expect(ok(BYE)))).expect_bye().has_cause(16);
        chain.finish();
    }

    /// Runs a whole call, and returns the callee's INVITE.
    fn arrives(configuration: &str, invite: Draft) -> Sip {
        let (mut chain, invite) = dial(configuration, invite);
        accept(&mut chain, response(200));
        hang_up(chain);
        invite
    }

    /// The caller's refusal for the callee's.
    fn refused(refusal: Draft, status: u16) -> Sip {
        let (mut chain, _) = dial("", invite());
        let refusal = chain.callee(|t| (t.send(refusal), t.expect(ACK))).expect_refusal(status);
        chain.finish();
        refusal
    }

    #[track_caller]
    fn offer(t: &mut Ladder, offered: &str, answered: &str) {
        t.send(UPDATE.with(reoffer().line(&format!("a={offered}"))));
        t.expect(ok(UPDATE)).has_direction(answered);
    }

    fn address(user: &str) -> String {
        format!("<{}>", phone(user))
    }

    #[test]
    fn calling_identity_and_its_restriction() {
        let call = invite().with(("From", address(CLAIMED_E164)));
        arrives("", call.clone())
            .has_user(ASSERTED, CALLING_E164)
            .has_user("From", CLAIMED_E164)
            .lacks("Privacy");
        arrives("", call.with(("Privacy", "id")))
            .has_user(ASSERTED, CALLING_E164)
            .has([("Privacy", "id"), ("From", "*@anonymous.invalid>*")])
            .never_mentions(CLAIMED);
    }

    #[test]
    fn connected_identity_and_its_restriction() {
        for is_withheld in [false, true] {
            let privacy = |value| is_withheld.then_some(("Privacy", value));
            let (mut chain, invite) = dial("", invite().with(FROM_CHANGE));
            invite.has(FROM_CHANGE);
            let asserted = (ASSERTED, address("+4930222333;isub=90"));
            chain.callee(|t| {
                t.send(response(200).with(FROM_CHANGE).with(asserted).with(privacy("id")));
                t.expect(ACK);
                t.send(UPDATE.with(("From", address(CLAIMED_E164))).with(privacy("header")));
                t.expect(ok(UPDATE))
            });
            let answer = chain.caller.expect_answer();
            answer.has((ASSERTED, "<sip:+4930222333;isub=90@*>"));
            assert_eq!(answer.find("Privacy"), is_withheld.then_some("id"));
            let update = chain.caller.expect(UPDATE);
            update.has_user("From", CLAIMED_E164);
            assert_eq!(update.find("Privacy"), is_withheld.then_some("header"));
            chain.caller.send(ok(UPDATE));
            hang_up(chain);
        }
    }

    #[test]
    fn subaddresses_and_number_portability() {
        let call = invite().with((ASSERTED, address("+4940987654;isub=1234")));
        arrives("", call.dialling("+4930123456;isub=5678"))
            .has_uri("sip:+4930123456;isub=5678@*")
            .has((ASSERTED, "<sip:+4940987654;isub=1234;cpc=ordinary@*>"));
        arrives("", invite().dialling("+4930123456;npdi;rn=+49D123"))
            .has_uri("sip:+4930123456;npdi;rn=+49D123@*");
    }

    #[test]
    fn earlier_diversions() {
        for (_, cause) in REASONS {
            for [first, second] in [[None, None], [PRIVATE, None], [None, PRIVATE], [PRIVATE; 2]] {
                let entries = [
                    (FIRST, None, first),
                    (SECOND, Some(486), second),
                    (CALLED, Some(cause), None),
                ];
                has_history(&arrives("", invite().with(history_info(&entries))), &entries);
            }
        }
    }

    #[test]
    fn a_diversion_by_the_callee() {
        for (_, cause) in REASONS {
            for privacy in [None, PRIVATE] {
                let entries = [(CALLED, None, None), (TARGET, Some(cause), privacy)];
                let (mut chain, _) = dial("", invite());
                let forwarded = response(181).with(history_info(&entries));
                has_history(&chain.callee(|t| t.send(forwarded)).expect(181), &entries);
                has_history(&accept(&mut chain, response(200)), &entries);
                hang_up(chain);
            }
        }
    }

    #[test]
    fn hold_by_each_party_and_by_both() {
        let (mut chain, _) = dial("", invite());
        accept(&mut chain, response(200));
        chain.caller(|t| offer(t, "sendonly", "recvonly")).accept_direction(INVITE, "sendonly");
        chain.callee(|t| offer(t, "inactive", "inactive")).accept_direction(INVITE, "inactive");
        chain.caller(|t| offer(t, "recvonly", "sendonly")).accept_direction(INVITE, "recvonly");
        chain.callee(|t| offer(t, "sendrecv", "sendrecv")).accept_direction(INVITE, "sendrecv");
        hang_up(chain);
    }

    #[test]
    fn user_data() {
        let (mut chain, invite) = dial("", invite().with(user_to_user("0441")));
        invite.has(user_to_user("0441"));
        let ringing = response(180).with(user_to_user("0442"));
        chain.callee(|t| t.send(ringing)).expect(180).has(user_to_user("0442"));
        accept(&mut chain, response(200).with(user_to_user("0443"))).has(user_to_user("0443"));
        let bye = BYE.with(user_to_user("0444"));
        chain.callee(|t| (t.send(bye), t.expect(ok(BYE)))).expect_bye().has(user_to_user("0444"));
        chain.finish();
    }

    #[test]
    fn closed_user_group() {
        for indicator in ["10", "11"] {
            arrives("options.send_xml = true", invite().with(cug(indicator)))
                .has_xml("networkIndicator", "0490")
                .has_xml("cugInterlockBinaryCode", "12AB")
                .has_xml("cugCommunicationIndicator", indicator);
        }
    }

    #[test]
    fn call_waiting_and_call_completion() {
        let waiting = ("Alert-Info", "<urn:alert:service:call-waiting>");
        let info = |uri, mode| ("Call-Info", format!("<{uri}>;purpose=call-completion;m={mode}"));
        let (server, callee) = ("sip:tas.ims.example", "sip:+4930123456@*");
        let (mut chain, _) = dial("options.call_waiting = true", invite());
        let ringing = response(180).with(waiting).with(info(server, "NR"));
        chain.callee(|t| t.send(ringing)).expect(180).has(waiting).has(info(callee, "NR"));
        accept(&mut chain, response(200));
        hang_up(chain);

        refused(response(486).with(info(server, "BS")), 486).has(info(callee, "BS"));
        arrives("", invite().with(info(server, "BS"))).has_uri("*;m=BS");
    }

    /// TP515001 makes it a 603, so the meaning is in the cause.
    #[test]
    fn anonymous_call_rejection() {
        refused(response(433), 603).has_cause(24);
    }

    #[test]
    fn a_diverted_withheld_call_with_user_data_and_preconditions_is_held_and_turns_to_fax() {
        let entries = [(FIRST, None, PRIVATE), (CALLED, Some(486), None)];
        let call = invite()
            .with([("Privacy", "id"), ("Require", "precondition"), SUPPORTS_100REL])
            .with([history_info(&entries), user_to_user(USER_DATA_HEX)])
            .with(audio("8").qos("none", "none", "none"));
        let (mut chain, invite) = dial("options.continuity = 'announce'", call);
        invite
            .has_user(ASSERTED, CALLING_E164)
            .has([
                ("Privacy", "id"),
                ("From", "*@anonymous.invalid>*"),
                ("Require", "precondition"),
            ])
            .has(user_to_user(USER_DATA_HEX))
            .has_sdp("a=curr:qos local none");
        has_history(&invite, &entries);

        // The callee learns that the path is ready only when the caller's is.
        chain.caller.expect(183).is_reliable();
        chain.caller.prack();
        let progress = response(183).reliable().with(answer().qos("none", "none", "mandatory"));
        chain.callee(|t| (t.send(progress), t.expect_prack(), t.expect_nothing()));
        let ready = UPDATE.with(audio("8").qos("sendrecv", "none", "mandatory"));
        let callee = chain.caller(|t| (t.send(ready), t.expect(ok(UPDATE))));
        callee.expect(UPDATE).has_sdp("a=curr:qos local sendrecv");
        callee.send(response_to(UPDATE, 200).with(answer().qos(
            "sendrecv",
            "sendrecv",
            "mandatory",
        )));

        chain.callee(|t| t.send(180)).expect(180).is_reliable();
        chain.caller.prack();
        accept(&mut chain, response(200).with(user_to_user("0442"))).has(user_to_user("0442"));
        chain.is_through();

        let callee = chain.caller(|t| offer(t, "sendonly", "recvonly"));
        callee.accept_direction(INVITE, "sendonly").never_mentions(CALLING);
        callee.media().flows(Direction::SendOnly);
        chain.caller(|t| offer(t, "sendrecv", "sendrecv")).accept_direction(INVITE, "sendrecv");
        chain.is_through();

        // The circuit carries the fax tones, so each end switches for itself.
        for end in [&mut chain.callee, &mut chain.caller] {
            end.send(INVITE.with(t38("udptl")));
            end.expect_answer().has_sdp("m=image * udptl t38");
            end.media().has_codec(Encoding::T38);
        }

        let bye = BYE.with(user_to_user("0443"));
        let bye = chain.caller(|t| (t.send(bye), t.expect(ok(BYE)))).expect_bye();
        bye.has(user_to_user("0443")).has_cause(16).never_mentions(CALLING);
        chain.finish();
    }
}

/// ISUP to SIP to ISUP.
mod over_sip {
    use super::*;

    fn dial(configuration: &str, iam: Isup) -> (Chain, Isup) {
        let mut chain = Chain::new(Link::Sip, configuration);
        let iam = chain.caller(|t| t.send(iam)).expect(IAM);
        (chain, iam)
    }

    /// The callee's exchange sends this. Returns the message of that type at the caller's.
    #[track_caller]
    fn backward(chain: &mut Chain, message: impl Into<Isup>) -> Isup {
        let message = message.into();
        let kind = message.kind;
        chain.callee(|t| t.send(message)).expect(kind)
    }

    /// The callee's exchange releases. Returns the REL at the caller's.
    #[track_caller]
    fn release(mut chain: Chain, rel: Isup) -> Isup {
        let rel = chain.callee(|t| (t.send(rel), t.expect(RLC))).expect_release();
        chain.finish();
        rel
    }

    #[track_caller]
    fn hang_up(chain: Chain) {
        chain.is_through();
        release(chain, REL.with(cause(16))).has(cause(16));
    }

    /// Runs a whole call, and returns the callee's IAM.
    fn arrives(configuration: &str, iam: Isup) -> Isup {
        let (mut chain, iam) = dial(configuration, iam);
        backward(&mut chain, CON);
        hang_up(chain);
        iam
    }

    fn diverting(subscription: Indicator, reason: u8) -> Isup {
        ACM.with([subscription, diversion::REASON.is(reason)]).with(CALL_IS_DIVERTING).with(number(
            REDIRECTION_NUMBER,
            NATIONAL,
            TARGET,
        ))
    }

    #[test]
    fn calling_identity_and_its_restriction() {
        let caller = calling(NATIONAL, CALLING).screening(NETWORK_PROVIDED);
        let both = [caller.clone().allowed(), additional_calling(NATIONAL, CLAIMED).allowed()];
        arrives("", IAM.with(both.clone()).with(category::PAYPHONE))
            .has(both)
            .has(category::PAYPHONE);
        arrives("", IAM.with(caller.clone().restricted()))
            .has(caller.restricted())
            .lacks(GENERIC_NUMBER);
    }

    #[test]
    fn connected_identity_and_its_restriction() {
        for presentation in [ALLOWED, RESTRICTED] {
            let numbers =
                [connected(NATIONAL, "30222333"), additional_connected(NATIONAL, CLAIMED)]
                    .map(|number| number.presentation(presentation));
            let address = subaddress(element::CONNECTED_SUBADDRESS, "90");
            let (mut chain, iam) = dial("", iam().with(ofci::CONNECTED_LINE_REQUESTED));
            iam.has(ofci::CONNECTED_LINE_REQUESTED);
            backward(&mut chain, acm_free());
            backward(&mut chain, ANM.with(numbers.clone()).with(address.clone()))
                .has(numbers)
                .has(address);
            hang_up(chain);
        }
    }

    #[test]
    fn subaddresses_and_number_portability() {
        let addresses = [
            subaddress(element::CALLING_SUBADDRESS, "1234"),
            subaddress(element::CALLED_SUBADDRESS, "5678"),
        ];
        let ported = (NUMBER_PORTABILITY_FORWARD_INFORMATION, [0x83]);
        let routing = (NETWORK_ROUTING_NUMBER, [0x11, 0x1d, 0x32]);
        arrives("", iam().with(addresses.clone()).with(ported).with(routing))
            .has(addresses)
            .has(ported)
            .has(routing);
    }

    #[test]
    fn earlier_diversions() {
        for (indicator, first, last) in [
            (redirection::DIVERTED, ALLOWED, ALLOWED),
            (redirection::DIVERTED, RESTRICTED, ALLOWED),
            (redirection::DIVERTED, ALLOWED, RESTRICTED),
            (redirection::DIVERTED_ALL_RESTRICTED, RESTRICTED, RESTRICTED),
        ] {
            for ((reason, _), counter) in REASONS.into_iter().zip((2..=5).cycle()) {
                let information = [
                    indicator,
                    redirection::COUNTER.is(counter),
                    redirection::ORIGINAL_REASON.is(2),
                    redirection::REASON.is(reason),
                ];
                let numbers = [
                    number(ORIGINAL_CALLED_NUMBER, NATIONAL, FIRST).presentation(first),
                    number(REDIRECTING_NUMBER, NATIONAL, SECOND).presentation(last),
                ];
                arrives("", iam().with(information).with(numbers.clone()))
                    .has(information)
                    .has(numbers);
            }
        }
    }

    #[test]
    fn a_diversion_by_the_callee() {
        for (reason, _) in REASONS {
            for (subscription, restriction) in [
                (diversion::WITH_NUMBER, redirection_number::ALLOWED),
                (diversion::WITHOUT_NUMBER, redirection_number::RESTRICTED),
            ] {
                let (mut chain, _) = dial("", iam());
                backward(&mut chain, diverting(subscription, reason).with(restriction))
                    .has([subscription, diversion::REASON.is(reason), restriction])
                    .has(CALL_IS_DIVERTING)
                    .has(number(REDIRECTION_NUMBER, NATIONAL, TARGET));
                backward(&mut chain, ANM).has(restriction);
                hang_up(chain);
            }
        }
    }

    /// SIP cannot tell "not yet allowed" (TP509005) from "withheld", and a restriction is never lifted.
    #[test]
    fn a_diverted_to_number_that_is_allowed_late_stays_withheld_by_default() {
        for (configuration, expected) in [
            ("", redirection_number::RESTRICTED),
            ("options.early_diverted_to_number = true", redirection_number::ALLOWED),
        ] {
            let (mut chain, _) = dial(configuration, iam());
            backward(&mut chain, diverting(diversion::WITH_NUMBER, 3));
            backward(&mut chain, ANM.with(redirection_number::ALLOWED)).has(expected);
            hang_up(chain);
        }
    }

    #[test]
    fn hold_by_each_party_and_by_both() {
        let (mut chain, _) = dial("", iam());
        backward(&mut chain, CON);
        for notification in [REMOTE_HOLD, REMOTE_RETRIEVAL] {
            chain.caller(|t| t.send(CPG.with(notification))).expect_notification(notification);
            chain.callee(|t| t.send(CPG.with(notification))).expect_notification(notification);
        }
        hang_up(chain);
    }

    #[test]
    fn user_data() {
        let data = |octet| (USER_TO_USER_INFORMATION, [4, octet]);
        let (mut chain, iam) = dial("", iam().with(data(1)));
        iam.has(data(1));
        backward(&mut chain, acm_free().with(data(2))).has(data(2));
        backward(&mut chain, ANM.with(data(3))).has(data(3));
        release(chain, REL.with(data(4))).has(data(4));
    }

    #[test]
    fn closed_user_group() {
        for kind in [ofci::CUG_WITH_OUTGOING_ACCESS, ofci::CUG_WITHOUT_OUTGOING_ACCESS] {
            arrives("options.send_xml = true", iam().with(kind).with(INTERLOCK_CODE))
                .has(kind)
                .has(INTERLOCK_CODE);
        }
    }

    #[test]
    fn call_waiting_and_call_completion() {
        let ccnr_possible = (CCNR_POSSIBLE_INDICATOR, [1]);
        let (mut chain, recall) = dial("options.call_waiting = true", iam().with((CCSS, [1])));
        recall.has((CCSS, [1]));
        backward(&mut chain, acm_free().with(CALL_WAITING).with(ccnr_possible))
            .has(CALL_WAITING)
            .has(ccnr_possible);
        // Cause 17, with the diagnostic "CCBS possible".
        let rel = release(chain, REL.with((CAUSE_INDICATORS, [0x84, 0x91, 0x81])));
        assert_eq!(rel.octets(CAUSE_INDICATORS)[1..], [0x91, 0x81]);
    }

    #[test]
    fn anonymous_call_rejection() {
        let (chain, _) = dial("", IAM.with(calling(NATIONAL, CALLING).restricted()));
        release(chain, REL.with(cause(24))).has(cause(24));
    }

    #[test]
    fn a_diverted_withheld_call_with_user_data_waits_for_continuity_and_is_held() {
        let information = [redirection::DIVERTED_ALL_RESTRICTED, redirection::COUNTER.is(1)];
        let numbers = [
            calling(NATIONAL, CALLING).restricted(),
            number(REDIRECTING_NUMBER, NATIONAL, FIRST).restricted(),
        ];
        let iam = IAM
            .with(nci::CHECK_ON_PREVIOUS)
            .with(information)
            .with(numbers.clone())
            .with(USER_DATA);
        let mut chain = Chain::new(Link::Sip, "");
        chain.caller(|t| t.send(iam)).expect_nothing();
        chain.caller(|t| t.send(COT)).expect(IAM).has(information).has(numbers).has(USER_DATA);
        backward(&mut chain, acm_free());
        backward(&mut chain, ANM);
        for notification in [REMOTE_HOLD, REMOTE_RETRIEVAL] {
            chain.callee(|t| t.send(CPG.with(notification))).expect_notification(notification);
        }
        hang_up(chain);
    }
}
