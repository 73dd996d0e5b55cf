//! A message at a limit is taken. One just past it is refused, and starts no call.

use mgcf::Config;

use super::limits_named;
use super::wire::request;
use crate::harness::*;

fn check(configuration: &str, at: Draft, past: Draft, status: u16, key: &str) {
    let mut t = Ladder::new(configuration);
    t.dial_from_sip(at);
    t.call(1).send(past);
    t.expect_refusal(status);
    assert_eq!(limits_named(&t), [key]);
    assert!(t.events().last().unwrap().to_string().contains(key));
    assert_eq!((t.mgcf.counters().calls_from_sip, t.mgcf.busy_circuits()), (1, 1));
    t.call(0).cancel_from_sip();
    t.finish();
}

/// The status of the first response to `text`, from a fresh gateway.
fn first_status(configuration: &str, text: String) -> (Option<u16>, Vec<&'static str>) {
    let mut t = Ladder::new(configuration);
    t.send(raw_sip(text));
    let outcome = (t.take_all_sip()[0].status(), limits_named(&t));
    t.finish();
    outcome
}

#[test]
fn sip_message_size() {
    for (configuration, most) in [("", 65_535), ("limits.sip_message_size = 2000", 2000)] {
        let of_size = |size: usize| {
            let text = request("OPTIONS", 1);
            let padding = "x".repeat(size - text.len() - "Subject: \r\n".len());
            text.replace("\r\n\r\n", &format!("\r\nSubject: {padding}\r\n\r\n"))
        };
        assert_eq!(first_status(configuration, of_size(most)), (Some(200), vec![]));
        let refused = (Some(513), vec!["limits.sip_message_size"]);
        assert_eq!(first_status(configuration, of_size(most + 1)), refused);
    }
}

#[test]
fn sip_headers() {
    for (configuration, most) in [("", 256), ("limits.sip_headers = 300", 300)] {
        let with = |headers: usize| {
            let text = request("OPTIONS", 1);
            let more = "X: y\r\n".repeat(headers - (text.lines().count() - 2));
            text.replace("\r\n\r\n", &format!("\r\n{more}\r\n"))
        };
        assert_eq!(first_status(configuration, with(most)), (Some(200), vec![]));
        let refused = (Some(513), vec!["limits.sip_headers"]);
        assert_eq!(first_status(configuration, with(most + 1)), refused);
    }
}

const OPTIONAL: &str = "Content-Type: text/plain\r\nContent-Disposition: render;handling=optional";

#[test]
fn body_parts() {
    let with = |parts: usize| {
        let part = format!("--b\r\n{OPTIONAL}\r\n\r\nx\r\n");
        INVITE.with(body("multipart/mixed;boundary=b", part.repeat(parts) + "--b--"))
    };
    check("", with(32), with(33), 413, "limits.body_parts");
    check("limits.body_parts = 40", with(40), with(41), 413, "limits.body_parts");
}

#[test]
fn body_depth() {
    let with = |depth: usize| {
        let mut part = format!("{OPTIONAL}\r\n\r\nx");
        for level in 1..depth {
            let head = format!("Content-Type: multipart/mixed;boundary={level}");
            part = format!("{head}\r\n\r\n--{level}\r\n{part}\r\n--{level}--");
        }
        INVITE.with(body("multipart/mixed;boundary=b", format!("--b\r\n{part}\r\n--b--")))
    };
    check("", with(4), with(5), 413, "limits.body_depth");
    check("limits.body_depth = 6", with(6), with(7), 413, "limits.body_depth");
}

#[test]
fn xml_depth() {
    let with = |depth: usize| {
        let xml = "<PSTN>".repeat(depth - 1) + "<PSTN/>" + &"</PSTN>".repeat(depth - 1);
        invite().with(body("application/vnd.etsi.pstn+xml", xml))
    };
    check("", with(16), with(17), 413, "limits.xml_depth");
    check("limits.xml_depth = 8", with(8), with(9), 413, "limits.xml_depth");
}

#[test]
fn digits() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().dialling("+331234567890123"));
    t.call(1).send(invite().dialling("+3312345678901234"));
    t.expect_refusal(484);
    assert_eq!((limits_named(&t), t.mgcf.busy_circuits()), (vec!["numbering.max_digits"], 1));
    t.call(0).cancel_from_sip();
    t.finish();
}

#[test]
fn early_dialogs() {
    let mut t = Ladder::new("limits.early_dialogs = 2");
    t.dial_from_isup(iam());
    t.fork("a").ring_from_sip();
    t.fork("b").send(180);
    t.take_all_isup();
    assert!(limits_named(&t).is_empty());
    t.fork("c").send(180);
    assert_eq!(limits_named(&t), ["limits.early_dialogs"]);
    t.fork("a").cancel_from_isup();
    t.finish();
}

#[test]
fn isup_message_size() {
    let of_size = |message: Isup, cic: u8, size| {
        let mut octets = message.encode();
        octets[0] = cic;
        octets.resize(size, 0);
        raw_isup(octets)
    };
    let mut t = Ladder::new("limits.isup_message_size = 272");
    t.send(of_size(iam(), 1, 272));
    t.expect(INVITE);
    t.call(1).send(of_size(iam(), 2, 273));
    t.expect_release().has(cause(95));
    t.call(0).send(100);
    t.send(of_size(REL.with(cause(16)), 1, 273));
    t.expect(RLC);
    t.expect_cancel();
    assert_eq!(limits_named(&t), ["limits.isup_message_size"; 2]);
    t.finish();
}

#[test]
fn a_limit_that_would_stop_all_calls_is_refused_by_its_key() {
    for (key, value) in [
        ("sip_message_size", "1299"),
        ("sip_headers", "15"),
        ("body_parts", "0"),
        ("body_depth", "17"),
        ("xml_depth", "17"),
        ("isup_message_size", "271"),
        ("early_dialogs", "0"),
        ("calls", "0"),
        ("calls_per_second", "0"),
        ("transactions", "0"),
        ("queued_outputs", "15"),
        ("priority_headroom", "51"),
        ("congestion_shedding", "[0, 101]"),
    ] {
        let config: Config = toml::from_str(&format!("limits.{key} = {value}")).unwrap();
        assert_eq!(config.check().unwrap_err().key(), format!("limits.{key}"));
    }
}
