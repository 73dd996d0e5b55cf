//! Session descriptions of the test's SIP peer.

/// Where the peer receives RTP.
pub const PEER_RTP: &str = "192.0.2.10:4711";

/// The media of a description. The dialog adds the session's lines and counts the version.
#[derive(Clone, Debug)]
pub struct Sdp {
    base: Base,
    lines: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
enum Base {
    Nothing,
    Answer,
    Previous,
}

/// These lines, from the first `m=` on.
pub fn sdp(lines: &[&str]) -> Sdp {
    Sdp { base: Base::Nothing, lines: lines.iter().map(|line| line.to_string()).collect() }
}

/// An audio stream with these payload types, such as `"8 0"`.
pub fn audio(formats: &str) -> Sdp {
    sdp(&[&format!("m=audio 4711 RTP/AVP {formats}")])
}

/// An audio stream with one encoding, such as `"CLEARMODE/8000"`, on payload type 97.
pub fn dynamic(encoding: &str) -> Sdp {
    audio("97").line(&format!("a=rtpmap:97 {encoding}"))
}

/// A fax stream over `udptl` or `tcptl`.
pub fn t38(transport: &str) -> Sdp {
    let media = format!("m=image 4711 {transport} t38");
    sdp(&[&media, "a=T38FaxVersion:0", "a=T38FaxRateManagement:transferredTCF"])
}

/// Accepts the first format of the gateway's latest offer, in the matching direction.
pub fn answer() -> Sdp {
    Sdp { base: Base::Answer, lines: Vec::new() }
}

/// Our latest media again, without its direction and preconditions.
pub fn reoffer() -> Sdp {
    Sdp { base: Base::Previous, lines: Vec::new() }
}

impl Sdp {
    pub fn line(mut self, line: &str) -> Self {
        self.lines.push(line.into());
        self
    }

    /// Preconditions (RFC 3312): the current status of each segment, and the strength that is
    /// desired of the remote one. The local one is mandatory, and both are desired `sendrecv`.
    pub fn qos(mut self, local: &str, remote: &str, remote_strength: &str) -> Self {
        self.lines.extend(qos_lines(local, remote, remote_strength));
        self
    }

    /// The lines from the first `m=` on.
    pub(super) fn media(&self, offer: &[String], previous: &[String]) -> Vec<String> {
        let mut lines = match self.base {
            Base::Nothing => Vec::new(),
            Base::Answer => accept(offer, !self.lines.iter().any(|line| is_direction(line))),
            Base::Previous => {
                let lasts = |line: &&String| !is_direction(line) && !line.contains(":qos ");
                previous.iter().filter(lasts).cloned().collect()
            }
        };
        // Added lines belong to the stream in use, which refused ones may follow.
        let is_refused = |line: &&String| line.starts_with("m=") && port(line) == "0";
        let refused = lines.iter().rev().take_while(is_refused).count();
        let end = lines.len() - refused;
        lines.splice(end..end, self.lines.iter().cloned());
        lines
    }
}

fn port(media_line: &str) -> &str {
    media_line.split(' ').nth(1).unwrap_or_default()
}

/// Accepts the first live stream, and refuses the others.
fn accept(offer: &[String], with_direction: bool) -> Vec<String> {
    assert!(!offer.is_empty(), "the gateway has made no offer to answer");
    let mut lines = Vec::new();
    let mut accepted = false;
    for line in offer.iter().filter(|line| line.starts_with("m=")) {
        let words: Vec<_> = line.split(' ').collect();
        let (media, transport, format) = (words[0], words[2], words[3]);
        if accepted || port(line) == "0" {
            lines.push(format!("{media} 0 {transport} {format}"));
            continue;
        }
        accepted = true;
        lines.push(format!("{media} 4711 {transport} {format}"));
        let kept = [format!("a=rtpmap:{format} "), format!("a=fmtp:{format} ")];
        lines.extend(offer.iter().filter(|l| kept.iter().any(|k| l.starts_with(k))).cloned());
        let direction = offer.iter().rfind(|line| with_direction && is_direction(line));
        lines.extend(direction.map(|line| match line.as_str() {
            "a=sendonly" => "a=recvonly".into(),
            "a=recvonly" => "a=sendonly".into(),
            _ => line.clone(),
        }));
    }
    lines
}

pub(super) fn is_direction(line: &str) -> bool {
    matches!(line, "a=sendrecv" | "a=sendonly" | "a=recvonly" | "a=inactive")
}

pub(super) fn qos_lines(local: &str, remote: &str, remote_strength: &str) -> [String; 4] {
    [
        format!("a=curr:qos local {local}"),
        format!("a=curr:qos remote {remote}"),
        "a=des:qos mandatory local sendrecv".into(),
        format!("a=des:qos {remote_strength} remote sendrecv"),
    ]
}
