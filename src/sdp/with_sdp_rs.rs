//! Conversions between [`Session`] and the descriptions of sdp-rs, with the `sdp-rs` feature.
//!
//! They go field by field, because sdp-rs prints `AMR/8000/1` as `AMR/8000 1`. The fields pass
//! through our own reader and writer, so they mean the same here as in a body.

use sdp_rs::lines::attribute::Rtpmap;
use sdp_rs::lines::common::{Addrtype, Nettype};
use sdp_rs::lines::{self, Attribute};
use sdp_rs::{MediaDescription, SessionDescription};

use super::line::Lines;
use super::{Error, Session};

/// Why a description cannot go to or come from sdp-rs unchanged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SdpRsError {
    /// A field holds a line end or, if it must be one word, something else.
    #[error("a field of an SDP {line}= line is malformed")]
    #[non_exhaustive]
    Field {
        /// The type of its line.
        line: char,
    },
    /// A stream that is not rejected has no IP address, and sdp-rs holds no other kind.
    #[error("an SDP stream has no IP address")]
    Connection,
    /// The fields make no usable description.
    #[error(transparent)]
    Unusable(#[from] Error),
}

/// As in [`Session::parse`], what the model has no place for is dropped. So are the lines after one
/// that is out of order, but by the parser of sdp-rs: where you have the body, parse that instead.
impl TryFrom<&SessionDescription> for Session {
    type Error = SdpRsError;

    fn try_from(description: &SessionDescription) -> Result<Self, SdpRsError> {
        let (origin, mut out) = (&description.origin, Lines::new());
        out.literal("v=0").end();
        out.literal("o=- ").word(word(&origin.sess_id, 'o')?).space();
        out.word(word(&origin.sess_version, 'o')?).space().address(origin.unicast_address).end();
        out.literal("s=-").end();
        let connections = description.connection.as_slice();
        write_level(connections, &description.bandwidths, &description.attributes, &mut out)?;
        for stream in &description.media_descriptions {
            let media = &stream.media;
            out.literal("m=").word(word(&media.media.to_string(), 'm')?).space();
            out.number(media.port).space().word(word(&media.proto.to_string(), 'm')?).space();
            out.text(text(&media.fmt, 'm')?).end();
            write_level(&stream.connections, &stream.bandwidths, &stream.attributes, &mut out)?;
        }
        Ok(Self::parse(&out.finish())?)
    }
}

/// The lines that both a session and a stream can have.
fn write_level(
    connections: &[lines::Connection],
    bandwidths: &[lines::Bandwidth],
    attributes: &[Attribute],
    out: &mut Lines,
) -> Result<(), SdpRsError> {
    for connection in connections {
        out.text(text(&connection.to_string(), 'c')?).end();
    }
    for bandwidth in bandwidths {
        out.literal("b=").word(word(&bandwidth.bwtype.to_string(), 'b')?).literal(":");
        out.number(bandwidth.bandwidth).end();
    }
    for attribute in attributes {
        let line = match attribute {
            Attribute::Rtpmap(map) => {
                let (number, name) = (map.payload_type, word(&map.encoding_name, 'a')?);
                let channels = map.encoding_params.unwrap_or(1);
                let channels = if channels == 1 { String::new() } else { format!("/{channels}") };
                format!("a=rtpmap:{number} {name}/{}{channels}", map.clock_rate)
            }
            other => other.to_string(),
        };
        out.text(&text(&line, 'a')?.replace('\t', " ")).end();
    }
    Ok(())
}

fn word(field: &str, line: char) -> Result<&str, SdpRsError> {
    let is_word = !field.is_empty() && field.bytes().all(|octet| octet.is_ascii_graphic());
    is_word.then_some(field).ok_or(SdpRsError::Field { line })
}

fn text(field: &str, line: char) -> Result<&str, SdpRsError> {
    (!field.contains(['\r', '\n'])).then_some(field).ok_or(SdpRsError::Field { line })
}

/// An `rtpmap` with several channels is an `Attribute::Other`, which sdp-rs prints rightly.
impl TryFrom<&Session> for SessionDescription {
    type Error = SdpRsError;

    fn try_from(session: &Session) -> Result<Self, SdpRsError> {
        let written = sdp_types::Session::parse(&session.to_bytes());
        // Only a stream has fields that a host can fill with any text.
        let written = written.map_err(|_| SdpRsError::Field { line: 'm' })?;
        let active = lines::Active { start: 0, stop: 0 };
        let times = vec![sdp_rs::Time { active, repeat: Vec::new(), zone: None }];
        Ok(Self {
            version: lines::Version::V0,
            origin: lines::Origin {
                username: "-".into(),
                sess_id: session.id.to_string(),
                sess_version: session.version.to_string(),
                nettype: Nettype::In,
                addrtype: address_type(session.origin_address),
                unicast_address: session.origin_address,
            },
            session_name: lines::SessionName::new("-".into()),
            session_info: None,
            uri: None,
            emails: Vec::new(),
            phones: Vec::new(),
            connection: written.connection.as_ref().map(connection).transpose()?,
            bandwidths: Vec::new(),
            times: times.try_into().map_err(|_| SdpRsError::Field { line: 't' })?,
            key: None,
            attributes: Vec::new(),
            media_descriptions: written.medias.into_iter().map(stream).collect::<Result<_, _>>()?,
        })
    }
}

fn stream(media: sdp_types::Media) -> Result<MediaDescription, SdpRsError> {
    Ok(MediaDescription {
        media: lines::Media {
            media: media.media.as_str().into(),
            port: media.port,
            num_of_ports: None,
            proto: media.proto.as_str().into(),
            fmt: media.fmt,
        },
        info: None,
        connections: media.connections.iter().map(connection).collect::<Result<_, _>>()?,
        bandwidths: media.bandwidths.iter().map(bandwidth).collect::<Result<_, _>>()?,
        key: None,
        attributes: media.attributes.into_iter().map(attribute).collect(),
    })
}

fn address_type(address: std::net::IpAddr) -> Addrtype {
    if address.is_ipv4() { Addrtype::Ip4 } else { Addrtype::Ip6 }
}

fn connection(line: &sdp_types::Connection) -> Result<lines::Connection, SdpRsError> {
    let address = line.connection_address.parse().map_err(|_| SdpRsError::Connection)?;
    let addrtype = address_type(address);
    Ok(lines::Connection { nettype: Nettype::In, addrtype, connection_address: address.into() })
}

fn bandwidth(line: &sdp_types::Bandwidth) -> Result<lines::Bandwidth, SdpRsError> {
    let bandwidth = line.bandwidth.try_into().map_err(|_| SdpRsError::Field { line: 'b' })?;
    Ok(lines::Bandwidth { bwtype: line.bwtype.as_str().into(), bandwidth })
}

fn attribute(line: sdp_types::Attribute) -> Attribute {
    let typed = match (line.attribute.as_str(), line.value.as_deref()) {
        ("sendrecv", None) => Some(Attribute::Sendrecv),
        ("sendonly", None) => Some(Attribute::Sendonly),
        ("recvonly", None) => Some(Attribute::Recvonly),
        ("inactive", None) => Some(Attribute::Inactive),
        ("ptime", Some(value)) => value.parse().ok().map(Attribute::Ptime),
        ("rtpmap", Some(value)) => one_channel(value).map(Attribute::Rtpmap),
        _ => None,
    };
    typed.unwrap_or(Attribute::Other(line.attribute, line.value))
}

/// A count of one may be left out (RFC 8866 section 6.6), and must be for sdp-rs to print the rest.
fn one_channel(rtpmap: &str) -> Option<Rtpmap> {
    let (payload_type, encoding) = rtpmap.split_once(' ')?;
    let (name, rate) = encoding.split_once('/')?;
    Some(Rtpmap {
        payload_type: payload_type.parse().ok()?,
        encoding_name: name.into(),
        clock_rate: rate.strip_suffix("/1").unwrap_or(rate).parse().ok()?,
        encoding_params: None,
    })
}
