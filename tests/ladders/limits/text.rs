//! Text from a peer or the host stays text: it adds no header, parameter, XML element, SDP line or
//! log line.
//!
//! Each text is made of delimiters and a mark. It goes, escaped as its place demands, wherever a
//! call carries text. The mark may come out inside a value, but never as the name of anything.

use mgcf::media::MediaCommand;
use mgcf::{Config, Input, Mgcf, Output};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::wire::*;
use crate::harness::*;

const MARK: &str = "zz9";

const DELIMITERS: [&str; 22] = [
    "\r\n", "\r", "\n", "\r\n\r\n", "\0", "\u{85}", "\u{2028}", "\x1b", ";", "\";", "\\\";", ">;",
    ",", "?", "&", "<", "</", "]]><", "%0d%0a", "&#10;", "&lt;", "\\",
];

fn texts() -> impl Strategy<Value = String> {
    let piece = (select(&DELIMITERS[..]), select(&["", ":1", "=1", "/>"][..]));
    let join = |pieces: Vec<(&str, &str)>| {
        let pieces = pieces.into_iter().flat_map(|(before, after)| [before, MARK, after]);
        "a".chars().chain(pieces.flat_map(str::chars)).collect()
    };
    prop::collection::vec(piece, 1..3).prop_map(join)
}

/// A line feed can stand in a header only as a fold.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\n "))
}

fn escaped(text: &str) -> String {
    text.bytes().map(|octet| format!("%{octet:02X}")).collect()
}

/// A gateway, with all that it has put out and all that could be logged.
struct Run {
    mgcf: Mgcf,
    outputs: Vec<Output>,
    log: Vec<String>,
}

impl Run {
    fn new(mgcf: Mgcf) -> Self {
        Self { mgcf, outputs: Vec::new(), log: Vec::new() }
    }

    fn feed(&mut self, input: Input) {
        self.log.push(format!("{input:?}"));
        feed(&mut self.mgcf, input);
        self.log.push(format!("{:?}", self.mgcf));
        self.log.extend(self.mgcf.call_statuses().map(|status| format!("{status:?}")));
        for output in drain(&mut self.mgcf) {
            self.log.push(format!("{output:?}"));
            if let Output::Event(event) = &output {
                self.log.extend([event.to_string(), serde_json::to_string(event).unwrap()]);
            }
            self.outputs.push(output);
        }
    }

    fn sip(&self) -> impl Iterator<Item = String> {
        self.outputs.iter().filter_map(|output| match output {
            Output::Sip { message, .. } => Some(String::from_utf8_lossy(message).into_owned()),
            _ => None,
        })
    }

    fn check(&self) {
        self.sip().for_each(|message| check_message(&message));
        for line in &self.log {
            check_log_line(line);
            assert!(!line.contains(CALLED) && !line.contains(CALLING), "a number in {line}");
        }
        for output in &self.outputs {
            // The host writes these into the SDP of its media gateway.
            if let Output::Media {
                command: MediaCommand::Connect { format_parameters, .. }, ..
            } = output
            {
                format_parameters.iter().for_each(|text| check_log_line(text));
            }
        }
    }
}

fn check_log_line(line: &str) {
    assert!(!line.contains(|c: char| c.is_control() || c == '\u{2028}'), "{line:?}");
}

fn check_message(message: &str) {
    for line in message.split("\r\n") {
        assert!(!line.contains(|c: char| c.is_ascii_control() && c != '\t'), "{line:?}");
        assert!(!line.starts_with(MARK), "a line was added to {message}");
    }
    let (head, body) = message.split_once("\r\n\r\n").unwrap();
    for line in head.lines() {
        let syntax = outside_quotes(line);
        for delimiter in [";", ",", "?", "<", ">"] {
            assert!(!syntax.contains(&[delimiter, MARK].concat()), "{delimiter} in {line}");
        }
        // An ampersand is plain text until a URI's headers begin (RFC 3261 25.1).
        let uri_headers = syntax.split_once('?').map_or("", |(_, rest)| rest);
        assert!(!uri_headers.contains(&["&", MARK].concat()), "& in {line}");
    }
    for part in body.split("\r\n--") {
        if let Some((_, xml)) = part.split_once("<?xml") {
            let added = ["<", "</"].iter().any(|open| xml.contains(&[open, MARK].concat()));
            assert!(!added, "an element was added to {xml}");
        }
    }
}

/// The line without its quoted strings (RFC 3261 25.1), which must all be closed.
fn outside_quotes(line: &str) -> String {
    let (mut outside, mut is_quoted, mut chars) = (String::new(), false, line.chars());
    while let Some(c) = chars.next() {
        match c {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted => _ = chars.next(),
            _ if !is_quoted => outside.push(c),
            _ => {}
        }
    }
    assert!(!is_quoted, "an open quote in {line:?}");
    outside
}

const XML: &str = "options.send_xml = true\n";

fn call_from_sip(text: &str) -> Run {
    let (quoted, escaped) = (quoted(text), escaped(text));
    let rest_of_line = text.replace('\n', "");
    let headers = format!(
        "P-Charging-Vector: icid-value={quoted};orig-ioi={quoted}\r\n\
         Record-Route: {quoted} <sip:{escaped}@127.0.0.1;lr;x={escaped}>\r\n\
         History-Info: <sip:{escaped}@a?Reason={escaped}>;index=1, <tel:+49301;cause=302>;index=1.1\r\n\
         User-to-User: {quoted}\r\nSupported: from-change\r\nContent-Type"
    );
    let invite = request("INVITE", 1)
        .replace("Content-Type", &headers)
        .replace("From: ", &format!("From: {quoted} "))
        .replace("To: ", &format!("To: {quoted} "))
        .replace("Identity: ", &format!("Identity: {quoted} "))
        .replace("Contact: <sip:", &format!("Contact: <sip:{escaped}@"))
        + &format!("a=fmtp:8 {rest_of_line}\r\nm=video 9 {rest_of_line} {rest_of_line}\r\n");
    let mut run = Run::new(gateway(XML));
    run.feed(from_peer(invite));
    run.feed(from_exchange(1, acm_free().with(element(element::DISPLAY, text.as_bytes()))));
    let subaddress = subaddress(element::CONNECTED_SUBADDRESS, text);
    run.feed(from_exchange(1, ANM.with(connected(NATIONAL, CALLED)).with(subaddress)));
    run.feed(from_exchange(
        1,
        REL.with(cause(16)).with((USER_TO_USER_INFORMATION, text.as_bytes().to_vec())),
    ));
    run.mgcf.handle(mgcf::Time::from_millis(32_000), Input::Timeout);
    run.feed(from_peer(format!("{text} sip:{text} SIP/2.0\r\n\r\n")));
    run.feed(from_peer(request("INFO", 2).replacen("INFO", &rest_of_line, 1)));
    run.feed(from_peer(
        request("OPTIONS", 3).replace("Contact", &format!("Require: {quoted}\r\nContact")),
    ));
    run
}

fn call_from_isup(mgcf: Mgcf, text: &str) -> Run {
    let iam = iam()
        .with(subaddress(element::CALLING_SUBADDRESS, text))
        .with(subaddress(element::CALLED_SUBADDRESS, text))
        .with(element(element::DISPLAY, text.as_bytes()))
        .with((USER_TO_USER_INFORMATION, text.as_bytes().to_vec()));
    let mut run = Run::new(mgcf);
    run.feed(from_exchange(1, iam));
    let invite = run.sip().next().expect("an INVITE");
    let copied = ["Via:", "From:", "Call-ID:", "CSeq:"];
    let copied = invite.lines().filter(|line| copied.iter().any(|name| line.starts_with(name)));
    let (copied, quoted, escaped) =
        (copied.collect::<Vec<_>>().join("\r\n"), quoted(text), escaped(text));
    run.feed(from_peer(format!(
        "SIP/2.0 200 {escaped}\r\n{copied}\r\nTo: {quoted} <tel:{CALLED_E164}>;tag=b\r\n\
         Contact: <sip:{escaped}@127.0.0.1;x={escaped}>\r\n\
         Record-Route: {quoted} <sip:127.0.0.1;lr;x={escaped}>\r\n\
         Content-Type: application/sdp\r\n\r\n{OFFER}a=fmtp:8 {}\r\n",
        text.replace('\n', "")
    )));
    let value = |name| invite.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    run.feed(from_peer(format!(
        "INFO sip:127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1\r\n\
         From: {quoted} <tel:{CALLED_E164}>;tag=b\r\nTo:{}\r\nCall-ID:{}\r\nCSeq: 1 INFO\r\n\
         Content-Type: application/vnd.etsi.mcid+xml\r\n\r\n\
         <mcid><request><McidRequestIndicator>1</McidRequestIndicator>\
         <HoldingIndicator>0</HoldingIndicator><x>{}</x></request></mcid>",
        value("From:"),
        value("Call-ID:"),
        text.chars().map(|c| format!("&#{};", u32::from(c))).collect::<String>(),
    )));
    run.feed(from_exchange(
        1,
        IRS.with((MCID_RESPONSE_INDICATORS, [1])).with(calling(NATIONAL, CALLING)),
    ));
    run.feed(from_exchange(1, REL.with(cause(16))));
    run
}

/// The name of an ANSI caller goes into From and P-Asserted-Identity.
fn named_call(text: &str) -> Run {
    let name = [&[0x20], text.as_bytes()].concat();
    let mut octets = iam()
        .with((GENERIC_NAME, name))
        .with((USI, SPEECH_MU_LAW.to_vec()))
        .without(TMR)
        .encode_as(mgcf::isup::Variant::Ansi);
    octets[0] = 1;
    let mut run = Run::new(gateway("[[trunk]]\nvariant = 'ansi'"));
    run.feed(Input::isup(TrunkId::FIRST, octets.into()));
    run
}

const STRINGS: [fn(&mut Config, String); 11] = [
    |config, text| config.domain = text,
    |config, text| config.peers[0].domain = Some(text),
    |config, text| config.peers[0].name = text,
    |config, text| config.peers[0].prefixes.push(text),
    |config, text| config.trunks[0].name = text,
    |config, text| config.numbering.country_code = text,
    |config, text| config.numbering.national_prefix = text,
    |config, text| config.numbering.international_prefix = text,
    |config, text| config.numbering.network_provided_number = Some(format!("+{text}")),
    |config, text| config.numbering.emergency_numbers.push(text),
    |config, text| _ = config.numbering.emergency_services.insert(text, "110".into()),
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(29_163),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_peer_adds_nothing(text in texts()) {
        call_from_sip(&text).check();
        call_from_isup(gateway(XML), &text).check();
        named_call(&text).check();
    }

    #[test]
    fn the_configuration_adds_nothing(text in texts(), place in 0..STRINGS.len()) {
        let mut config = Config::default();
        STRINGS[place](&mut config, text);
        check_log_line(&format!("{config:?}"));
        match Mgcf::new(config, [7; 32]) {
            Ok(mgcf) => call_from_isup(mgcf, "a").check(),
            Err(error) => check_log_line(&error.to_string()),
        }
    }
}

/// Otherwise the properties would hold for want of anything to check.
#[test]
fn the_texts_do_come_out() {
    let runs = [call_from_sip(MARK), call_from_isup(gateway(XML), MARK), named_call(MARK)];
    let sent: Vec<_> = runs.iter().flat_map(Run::sip).collect();
    for start in [
        "From:",
        "To:",
        "P-Asserted-Identity:",
        "P-Charging-Vector:",
        "Record-Route:",
        "Route:",
        "Unsupported:",
        "INVITE ",
        "m=video",
    ] {
        let mut lines = sent.iter().flat_map(|message| message.lines());
        assert!(
            lines.any(|line| line.starts_with(start) && line.contains(MARK)),
            "{start} {sent:#?}"
        );
    }
    assert!(sent.iter().any(|message| message.contains("<OrigPartyIdentity>")));
    assert!(runs[0].log.iter().any(|line| line.contains(MARK)));
}
