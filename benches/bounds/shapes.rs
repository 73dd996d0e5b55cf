//! The costliest inputs that we can think of. At ten times its count, each is near a limit.

use std::hint::black_box;

use bytes::Bytes;
use mgcf::{Config, Mgcf, Time, isup, sdp, sip, xml};

use crate::wire::*;

pub struct Shape {
    pub name: &'static str,
    pub count: usize,
    pub write: fn(usize) -> Vec<u8>,
    /// False if the input was refused, so that a shape cannot pass by being cheap to refuse.
    pub read: fn(&Bytes) -> bool,
}

const fn shape(
    name: &'static str,
    count: usize,
    read: fn(&Bytes) -> bool,
    write: fn(usize) -> Vec<u8>,
) -> Shape {
    Shape { name, count, write, read }
}

#[rustfmt::skip]
pub const SHAPES: &[Shape] = &[
    shape("SIP: many headers", 24, parse, |n| headers("X-Header: value\r\n".repeat(n))),
    shape("SIP: one long header", 6000, parse, |n| header("Subject: ", "x", n)),
    shape("SIP: many folds", 1500, parse, |n| header("Subject: x", "\r\n y", n)),
    shape("SIP: a stream, octet by octet", 6000, frame, |n| header("Subject: ", "x", n)),
    shape("SIP: many parts", 3, parse, |n| multipart(&format!("--b\r\n{OPTIONAL}x\r\n").repeat(n))),
    shape("SIP: many false delimiters", 1000, parse, false_delimiters),
    shape("SIP: a long boundary, nearly matched", 600, parse, long_boundary),
    shape("SDP: many attributes", 1000, parse_sdp, |n| offer("a=x\r\n", n).into()),
    shape("SDP: many formats", 200, parse_sdp, |n| formats(n).into()),
    shape("SDP: many streams", 3, parse_sdp, |n| offer("m=audio 9 RTP/AVP 8 0\r\n", n).into()),
    shape("XML: wide", 1500, parse_xml, |n| pstn("", &"<a/>".repeat(n)).into()),
    shape("XML: wide and 16 deep", 55, parse_xml, |n| deep(n).into()),
    shape("XML: many attributes", 600, parse_xml, |n| pstn(&each(n, |i| format!(" a{i}=''")), "").into()),
    shape("XML: many entities", 1000, parse_xml, |n| pstn("", &"&amp;".repeat(n)).into()),
    shape("XML: many namespaces and elements", 12, parse_xml, |n| namespaces(n).into()),
    shape("XML: a long namespace, many elements", 750, parse_xml, |n| long_namespace(n).into()),
    shape("XML: many conference users", 60, parse_conference, conference),
    shape("ISUP: many parameters", 130, decode, |n| iam(&[0xf0, 1, 0].repeat(n))),
    shape("INVITE: many headers", 24, call, |n| headers("X-Header: value\r\n".repeat(n))),
    shape("INVITE: one long header", 6000, call, |n| header("Subject: ", "x", n)),
    shape("INVITE: many option tags", 3000, call, |n| header("Supported: x", ",x", n)),
    shape("INVITE: many Via", 400, call, |n| header("Via: SIP/2.0/UDP a", ",SIP/2.0/UDP a", n)),
    shape("INVITE: many Via parameters", 3000, call, |n| edited(";branch", &(";x".repeat(n) + ";branch"))),
    shape("INVITE: many URI parameters", 3000, call, |n| edited(";user", &(";x".repeat(n) + ";user"))),
    shape("INVITE: many number parameters", 3000, call, |n| edited("@", &(";x".repeat(n) + "@"))),
    shape("INVITE: many escapes in From", 3000, call, |n| edited("From: ", &format!("From: \"{}\" ", "\\\"".repeat(n)))),
    shape("INVITE: many open quotes", 1500, call, |n| header("Accept: x", ",\\\"<", n)),
    shape("INVITE: many routes", 700, call, |n| header("Record-Route: <sip:a>", ",<sip:a>", n)),
    shape("INVITE: many identities", 400, call, |n| header("P-Asserted-Identity: <sip:a>", ",<tel:+49301>", n)),
    shape("INVITE: many privacy values", 2000, call, |n| header("Privacy: id", ";id", n)),
    shape("INVITE: many priorities", 1500, call, |n| header("Resource-Priority: a.1", ",a.1", n)),
    shape("INVITE: many History-Info entries", 120, call, |n| history(n, "")),
    shape("INVITE: History-Info after a long entry", 60, call, |n| history(n, &";x".repeat(n * 25))),
    shape("INVITE: many Diversion entries", 250, call, |n| header("Diversion: <tel:+49301>", ",<tel:+49302>;counter=9", n)),
    shape("INVITE: many formats", 200, call, |n| with_body(SDP, &formats(n))),
    shape("INVITE: many streams", 3, call, |n| with_body(SDP, &offer("m=audio 9 RTP/AVP 8 0\r\n", n))),
    shape("INVITE: many preconditions", 150, call, |n| with_body(SDP, &offer("a=des:qos optional local sendrecv\r\n", n))),
    shape("INVITE: many parts", 3, call, |n| multipart(&format!("--b\r\n{OPTIONAL}{}\r\n", "x".repeat(2000)).repeat(n))),
    shape("INVITE: wide and deep XML", 55, call, |n| with_xml(&deep(n))),
    shape("INVITE: many progress indicators", 280, call, |n| with_xml(&pstn("", &"<ProgressIndicator/>".repeat(n)))),
    shape("IAM: many unknown parameters", 130, call, |n| iam(&[0xf0, 1, 0].repeat(n))),
    shape("IAM: many instructions for them", 50, call, |n| iam(&[0x39, 2, 0xf1, 0xd0, 0xf0, 1, 0].repeat(n))),
    shape("IAM: many generic numbers", 45, call, |n| iam(&[0xc0, 6, 6, 3, 0x10, 0x03, 0x21, 0x43].repeat(n))),
];

fn parse(input: &Bytes) -> bool {
    sip::Message::parse(input.clone()).is_ok_and(|message| message.parts().is_ok())
}

fn frame(input: &Bytes) -> bool {
    let mut framer = sip::Framer::new();
    input.chunks(1).any(|octet| framer.push(octet).is_ok() && matches!(framer.pop(), Ok(Some(_))))
}

fn parse_sdp(input: &Bytes) -> bool {
    black_box(sdp::Session::parse(input)).is_ok()
}

fn parse_xml(input: &Bytes) -> bool {
    black_box(xml::Pstn::parse(input)).is_ok()
}

fn parse_conference(input: &Bytes) -> bool {
    black_box(xml::ConferenceInfo::parse(input)).is_ok()
}

fn decode(input: &Bytes) -> bool {
    let message = isup::Message::decode(input.clone(), isup::Variant::Itu);
    message.is_ok_and(|message| black_box(message.parameters().count()) > 0)
}

/// An INVITE up to its answer and release, or an IAM up to its INVITE and release.
fn call(input: &Bytes) -> bool {
    let mut mgcf = Mgcf::new(Config::default(), [7; 32]).expect("the default is valid");
    let is_invite = input.starts_with(b"INVITE");
    if is_invite {
        mgcf.handle(Time::ZERO, from_peer(input.clone()));
        mgcf.handle(Time::ZERO, from_exchange(CIC, ACM));
        mgcf.handle(Time::ZERO, from_exchange(CIC, ANM));
    } else {
        mgcf.handle(Time::ZERO, from_exchange(&[], input));
    }
    let reached = mgcf.counters();
    mgcf.handle(Time::ZERO, from_exchange(CIC, REL));
    if is_invite { reached.calls_answered == 1 } else { reached.sip_sent == 1 }
}

const CIC: &[u8] = &[1, 0];
const OPTIONAL: &str = "Content-Disposition: render;handling=optional\r\n\r\n";

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn headers(lines: String) -> Vec<u8> {
    invite(1, &lines, SDP, OFFER).into()
}

fn header(start: &str, piece: &str, count: usize) -> Vec<u8> {
    headers(format!("{start}{}\r\n", piece.repeat(count)))
}

fn edited(old: &str, new: &str) -> Vec<u8> {
    invite(1, "", SDP, OFFER).replacen(old, new, 1).into()
}

/// Each entry names an earlier one that is not there.
fn history(count: usize, first: &str) -> Vec<u8> {
    let entries = each(count, |i| format!(",<tel:+4930{i:04};cause=302>;index=1.{i:04};mp=2"));
    headers(format!("History-Info: <tel:+49301>{first};index=1{entries}\r\n"))
}

fn with_body(content_type: &str, body: &str) -> Vec<u8> {
    invite(1, "", content_type, body).into()
}

fn multipart(parts: &str) -> Vec<u8> {
    let body = format!("--b\r\nContent-Type: {SDP}\r\n\r\n{OFFER}\r\n{parts}--b--");
    with_body("multipart/mixed;boundary=b", &body)
}

fn false_delimiters(count: usize) -> Vec<u8> {
    multipart(&format!("--b\r\n{OPTIONAL}{}", "--bx\r\n".repeat(count)))
}

fn long_boundary(length: usize) -> Vec<u8> {
    let boundary = "-".repeat(length) + "b";
    let body = format!("--{boundary}\r\n{OPTIONAL}{}\r\n--{boundary}--", "-".repeat(length * 7));
    with_body(&format!("multipart/mixed;boundary={boundary}"), &body)
}

fn offer(line: &str, count: usize) -> String {
    format!("{OFFER}{}", line.repeat(count))
}

fn formats(count: usize) -> String {
    let list = each(count, |i| format!(" {}", 100 + i % 28));
    let maps = each(count, |i| format!("a=rtpmap:{} X/8000\r\n", 100 + i % 28));
    format!("{}{list}\r\n{maps}", OFFER.trim_end())
}

fn pstn(attributes: &str, content: &str) -> String {
    format!("<PSTN{attributes}>{content}</PSTN>")
}

fn with_xml(body: &str) -> Vec<u8> {
    multipart(&format!("--b\r\nContent-Type: {}\r\n\r\n{body}\r\n", xml::Pstn::MEDIA_TYPE))
}

fn deep(count: usize) -> String {
    pstn("", &("<a>".repeat(15) + &"</a>".repeat(15)).repeat(count))
}

fn namespaces(count: usize) -> String {
    pstn(&each(count, |i| format!(" xmlns:n{i:03}='u'")), &"<n000:a/>".repeat(count * 50))
}

fn long_namespace(count: usize) -> String {
    pstn(&format!(" xmlns='{}'", "uuuu".repeat(count)), &"<a/>".repeat(count))
}

fn conference(count: usize) -> Vec<u8> {
    let endpoint = "<endpoint><status>connected</status></endpoint>";
    let users = each(count, |i| format!("<user entity='tel:+4930{i:04}'>{endpoint}</user>"));
    format!("<conference-info entity='sip:c' version='1'><users>{users}</users></conference-info>")
        .into()
}

fn iam(optional: &[u8]) -> Vec<u8> {
    let mandatory = b"\x01\x00\x60\x01\x0a\x00\x02\x08\x06\x83\x10\x03\x21\x43\x0f";
    [CIC, mandatory, optional, &[0]].concat()
}
