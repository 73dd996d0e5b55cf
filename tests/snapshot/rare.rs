//! Calls that are restored in states which no other ladder, nor the simulation, passes through.
//! The fixtures take those states from here.

use crate::harness::*;

fn restore(t: &mut Ladder) {
    let log = [t.snapshot()];
    t.take_over(1, &log);
}

/// Restores an answered call from SIP, and gives the offer that it makes afterwards.
fn offer_across_a_restore(configuration: &str, offer: Sdp) -> String {
    let mut t = Ladder::new(configuration);
    t.dial_from_sip(invite().with(("Resource-Priority", "dsn.flash")).with(offer));
    t.send(CON);
    t.expect(200);
    t.send(ACK);
    restore(&mut t);
    t.send(INVITE);
    let offer = t.expect(200).text().to_string();
    t.send(ACK.with(reoffer()));
    t.clear_from_sip();
    t.finish();
    offer
}

/// RFC 3264 section 8: a later offer has every media line of the earlier description.
#[test]
fn rejected_streams_of_every_kind_keep_their_place() {
    let offer = sdp(&[
        "m=audio 4711 RTP/AVP 8",
        "a=fmtp:8 vad=no",
        "m=audio 4713 RTP/AVP 97",
        "a=rtpmap:97 AMR-WB/16000",
        "m=audio 4715 RTP/AVP 98",
        "a=rtpmap:98 telephone-event/8000",
        "m=video 4717 RTP/AVP 99",
        "a=rtpmap:99 H264/90000",
        "m=image 4719 tcptl t38",
        "m=message 4721 TCP/MSRP *",
    ]);
    let ours = offer_across_a_restore("", offer);
    let rejected = ours.lines().filter(|line| line.starts_with("m=")).skip(1);
    let expected = [
        "m=audio 0 RTP/AVP 97",
        "m=audio 0 RTP/AVP 98",
        "m=video 0 RTP/AVP 99",
        "m=image 0 tcptl t38",
        "m=message 0 TCP/MSRP *",
    ];
    assert_eq!(Vec::from_iter(rejected), expected);
}

#[test]
fn a_fax_keeps_its_parameters() {
    let lines = ["a=T38FaxRateManagement:localTCF", "a=T38FaxUdpEC:t38UDPNoEC"];
    let ours = offer_across_a_restore("", t38("udptl").line(lines[0]).line(lines[1]));
    assert!(lines.iter().all(|line| ours.contains(line)), "{ours}");
}

#[test]
fn a_call_over_ipv6_goes_on() {
    let configuration = "sip_address = '[2001:db8::1]:5060'
        media.first_endpoint = '[2001:db8::1]:20000'
        peer = [{ address = '[2001:db8::2]:5070' }]";
    let ours = offer_across_a_restore(configuration, audio("8").line("c=IN IP6 2001:db8::2"));
    assert!(ours.contains("c=IN IP6 2001:db8::1"), "{ours}");
}

/// RFC 3264 section 8.4.
#[test]
fn a_call_that_is_held_by_its_address_is_retrieved() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.send(UPDATE.with(audio("8").line("c=IN IP4 0.0.0.0")));
    t.expect(ok(UPDATE));
    t.expect(CPG).has(notification::REMOTE_HOLD);
    restore(&mut t);
    t.send(UPDATE.with(audio("8")));
    t.expect(ok(UPDATE));
    t.expect(CPG).has(notification::REMOTE_RETRIEVAL);
    t.clear_from_sip();
    t.finish();
}

/// RFC 3312 section 5.1.
#[test]
fn an_end_to_end_precondition_is_awaited_and_an_optional_one_is_not() {
    let offer = |current: &str| {
        let current = format!("a=curr:qos e2e {current}");
        let desired = ["a=des:qos mandatory e2e send", "a=des:qos optional local sendrecv"];
        sdp(&["m=audio 4711 RTP/AVP 8", &current, "a=curr:qos local none", desired[0], desired[1]])
    };
    let mut t = Ladder::new("");
    t.send(invite().with([("Require", "precondition"), SUPPORTS_100REL]).with(offer("none")));
    t.expect(183);
    t.prack();
    restore(&mut t);
    t.send(UPDATE.with(offer("send")));
    t.expect(ok(UPDATE));
    t.expect(IAM);
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn an_iam_without_digits_gets_them_later() {
    let mut t = Ladder::new("");
    t.send(iam().with(called(NATIONAL, "")));
    restore(&mut t);
    t.send(SAM.with(subsequent("30123456F")));
    t.expect(INVITE).calls(CALLED_E164);
    t.ring_from_sip();
    t.cancel_from_isup();
    t.finish();
}

/// RFC 3261 section 14.1: the owner of the Call-ID waits for 2.1 to 4 s.
#[test]
fn a_refresh_that_met_glare_is_sent_again() {
    let mut t = Ladder::new("options.session_expires = 90");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.send(response(200).with([("Session-Expires", "90;refresher=uac"), ("Allow", "UPDATE")]));
    t.expect(ACK);
    t.expect(ANM);
    t.wait(45_000);
    t.expect(UPDATE);
    t.send((491, UPDATE));
    restore(&mut t);
    t.wait(4_000);
    t.expect(UPDATE);
    t.send(ok(UPDATE));
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_conference_that_the_served_party_has_left_still_ends() {
    let notify = |t: &mut Ladder, version: u32, active: bool, status: &str| {
        let document = format!(
            r#"<conference-info xmlns="urn:ietf:params:xml:ns:conference-info"
                 entity="sip:room@ims.example" state="full" version="{version}">
               <conference-state><active>{active}</active></conference-state>
               <users><user entity="tel:{CALLED_E164}"><endpoint><status>{status}</status>
               </endpoint></user></users></conference-info>"#
        );
        let headers = [("Event", "conference"), ("Subscription-State", "active;expires=3600")];
        t.send(NOTIFY.with(headers).with(body("application/conference-info+xml", document)));
        t.expect(ok(NOTIFY));
    };
    let mut t = Ladder::new("options.conference_events = true");
    t.answered_call_from_sip();
    notify(&mut t, 1, true, "connected");
    t.expect(CPG).has(notification::CONFERENCE_ESTABLISHED);
    notify(&mut t, 2, true, "disconnected");
    restore(&mut t);
    notify(&mut t, 3, false, "disconnected");
    t.expect(CPG).has(notification::CONFERENCE_DISCONNECTED);
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_sip_i_answer_waits_for_the_cot() {
    let mut t = Ladder::new("options.encapsulation = 'sip_i'");
    t.dial_from_isup(iam().with(nci::CHECK_REQUIRED));
    t.send(response(200).with(body("application/ISUP;version=itu-t92+", [ANM.0, 0])));
    t.expect(ACK);
    restore(&mut t);
    t.send(COT.with((CONTINUITY_INDICATORS, [1])));
    t.expect(CON);
    t.clear_from_isup();
    t.finish();
}
