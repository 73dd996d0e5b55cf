//! From text to the model. `sdp-types` reads the lines; the attributes are typed here.

use std::net::{IpAddr, Ipv4Addr};

use sdp_types::{Attribute, Media, NetType, ParserError};

use super::{
    Bandwidth, Connection, Direction, Error, Format, MediaKind, Protocol, Session, Stream, named,
    precondition::Precondition,
};

/// RTP has seven bits for the payload type.
const PAYLOAD_TYPES: usize = 128;

pub(super) fn session(body: &[u8]) -> Result<Session, Error> {
    if body.len() > Session::MAX_LENGTH {
        return Err(Error::TooLong { length: body.len() });
    }
    let parsed = sdp_types::Session::parse(body)
        .or_else(|_| sdp_types::Session::parse(&tidy(body)))
        .map_err(error)?;
    let count = parsed.medias.len();
    if count > Session::MAX_STREAMS {
        return Err(Error::TooManyStreams { count });
    }
    let shared = Shared {
        connection: parsed.connection.as_ref().map(connection),
        direction: direction(&parsed.attributes),
        bandwidth: bandwidth(&parsed.bandwidths, Bandwidth::default()),
    };
    let origin = &parsed.origin;
    Ok(Session {
        id: session_id(&origin.sess_id),
        version: origin.sess_version,
        origin_address: ip(&origin.unicast_address).unwrap_or(Ipv4Addr::UNSPECIFIED.into()),
        streams: parsed.medias.iter().map(|m| stream(m, &shared)).collect(),
    })
}

/// Mends faults that should not cost a call: stray white space or a final NUL, an `m=` line
/// without formats, and anything in a line that we don't use. Lines keep their numbers.
fn tidy(body: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(body);
    let mut tidied = String::with_capacity(text.len());
    for line in text.trim_end_matches('\0').lines() {
        let is_used = match line.trim_start().split_once('=') {
            Some(("b", value)) => value
                .split_once(':')
                .is_some_and(|(_, number)| number.trim_end().parse::<u64>().is_ok()),
            Some(("s" | "i" | "u" | "e" | "p" | "t" | "r" | "z" | "k", _)) => false,
            _ => true,
        };
        if is_used {
            let line = line.trim_ascii();
            let words: Vec<_> = line.split([' ', '\t']).filter(|w| !w.is_empty()).collect();
            tidied.push_str(&words.join(" "));
            if line.starts_with("m=") && words.len() == 3 {
                tidied.push(' ');
            }
        }
        tidied.push('\n');
    }
    tidied.into_bytes()
}

pub(super) fn error(error: ParserError) -> Error {
    match error {
        ParserError::InvalidLineFormat(line, _)
        | ParserError::InvalidFieldEncoding(line, _)
        | ParserError::InvalidFieldFormat(line, _)
        | ParserError::MissingField(line, _)
        | ParserError::FieldTrailingData(line, _)
        | ParserError::MultipleOrigins(line)
        | ParserError::MultipleConnections(line) => Error::Malformed { line },
        // The remaining faults lie in lines that `tidy` drops.
        _ => Error::Version,
    }
}

/// The session-level values that a stream takes unless it has its own.
struct Shared {
    connection: Option<Connection>,
    direction: Option<Direction>,
    bandwidth: Bandwidth,
}

fn stream(media: &Media, shared: &Shared) -> Stream {
    // A doubled space makes the protocol appear among the formats.
    let fields = [&media.proto, &media.fmt].into_iter();
    let mut words = fields.flat_map(|field| field.split_ascii_whitespace());
    let protocol = Protocol::from_name(words.next().unwrap_or_default());
    let formats = if protocol.is_rtp() {
        rtp_formats(words, &media.attributes)
    } else {
        words.take(PAYLOAD_TYPES).map(Format::from_token).collect()
    };

    let mut stream = Stream::disabled(MediaKind::from_name(&media.media), protocol, formats);
    if media.port != 0 {
        stream.port = media.port;
        let own = media.connections.first().map(connection);
        stream.connection = own.or(shared.connection).unwrap_or(Connection::Unusable);
        let own = direction(&media.attributes);
        stream.direction = own.or(shared.direction).unwrap_or_default();
        stream.bandwidth = bandwidth(&media.bandwidths, shared.bandwidth);
    }
    for (name, value) in values(&media.attributes) {
        if name.eq_ignore_ascii_case("ptime") {
            let whole = value.split_once('.').map_or(value, |(whole, _)| whole);
            stream.ptime = whole.parse().ok().filter(|ptime| *ptime > 0);
        } else if let Some(precondition) = Precondition::read(name, value) {
            stream.preconditions.push(precondition);
        } else {
            stream.t38.read(name, value);
        }
    }
    stream
}

/// The attributes that have a value.
fn values(attributes: &[Attribute]) -> impl Iterator<Item = (&str, &str)> {
    attributes.iter().filter_map(|attribute| {
        let value = attribute.value.as_deref()?;
        Some((attribute.attribute.trim(), value.trim()))
    })
}

/// Each payload type once, with its attributes. A word that is no payload type is dropped.
fn rtp_formats<'a>(words: impl Iterator<Item = &'a str>, attributes: &[Attribute]) -> Vec<Format> {
    let rtpmaps = by_payload_type(attributes, "rtpmap");
    let fmtps = by_payload_type(attributes, "fmtp");
    let mut seen = [false; PAYLOAD_TYPES];
    let format = |word: &str| {
        let payload_type: u8 = word.parse().ok()?;
        let index = usize::from(payload_type);
        if std::mem::replace(seen.get_mut(index)?, true) {
            return None;
        }
        let format = Format::from_payload_type(payload_type, *rtpmaps.get(index)?);
        Some(format.with_fmtp(fmtps.get(index)?.unwrap_or_default()))
    };
    words.filter_map(format).collect()
}

fn by_payload_type<'a>(
    attributes: &'a [Attribute],
    wanted: &str,
) -> [Option<&'a str>; PAYLOAD_TYPES] {
    let mut texts = [None; PAYLOAD_TYPES];
    for (name, value) in values(attributes) {
        if name.eq_ignore_ascii_case(wanted)
            && let Some((number, text)) = value.split_once([' ', '\t'])
            && let Ok(index) = number.parse::<usize>()
            && let Some(slot) = texts.get_mut(index)
        {
            slot.get_or_insert(text.trim_start());
        }
    }
    texts
}

/// Of several direction attributes, the last counts.
fn direction(attributes: &[Attribute]) -> Option<Direction> {
    let mut names = attributes.iter().rev().map(|a| a.attribute.trim());
    names.find_map(|name| named(&Direction::ALL, |known| known.name(), name))
}

fn bandwidth(lines: &[sdp_types::Bandwidth], mut bandwidth: Bandwidth) -> Bandwidth {
    for line in lines {
        let value = u32::try_from(line.bandwidth).ok();
        let is = |modifier: &str| line.bwtype.eq_ignore_ascii_case(modifier);
        if is("AS") {
            bandwidth.application = value;
        } else if is("RS") {
            bandwidth.rtcp_senders = value;
        } else if is("RR") {
            bandwidth.rtcp_receivers = value;
        }
    }
    bandwidth
}

fn connection(line: &sdp_types::Connection) -> Connection {
    let is_internet = line
        .nettype
        .as_str()
        .eq_ignore_ascii_case(NetType::In.as_str());
    ip(&line.connection_address)
        .filter(|ip| is_internet && !ip.is_multicast())
        .map_or(Connection::Unusable, Connection::Ip)
}

/// Some equipment puts an IPv6 address in brackets, as in a URI.
fn ip(text: &str) -> Option<IpAddr> {
    text.trim_matches(['[', ']', '\t']).parse().ok()
}

/// The grammar sets no limit to the digits, and some equipment sends letters.
fn session_id(text: &str) -> u64 {
    text.bytes().fold(0, |id: u64, octet| {
        id.wrapping_mul(10)
            .wrapping_add(octet.wrapping_sub(b'0').into())
    })
}
