//! The one stream and codec that a call takes from the peer's description (TP101009).

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::config::Settings;
use crate::map::bearer::Bearer;
use crate::model::MediaCommand;
use crate::sdp::{
    Connection, Direction, Encoding, Format, MediaKind, Protocol, Session, Stream, T38,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Agreement {
    /// `None` while the peer holds by giving no address (RFC 3264 8.4).
    remote: Option<SocketAddr>,
    pub codec: Encoding,
    pub format: Format,
    pub telephone_event: Option<u8>,
    /// As seen from our end.
    pub direction: Direction,
    pub kind: Kind,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Kind {
    Audio,
    /// A call that may still fall back to this second codec.
    Preferred(Box<Format>),
    Fax {
        over_tcp: bool,
        parameters: T38,
    },
}

/// The formats of `stream` that we have too, with their codecs, in the peer's order.
fn usable<'a>(
    stream: &'a Stream,
    settings: &'a Settings<'_>,
) -> impl Iterator<Item = (Encoding, &'a Format)> {
    let is_open = !stream.is_rejected() && stream.connection != Connection::Unusable;
    let fits = move |codec: Encoding| match (&stream.kind, &stream.protocol) {
        (MediaKind::Audio, Protocol::RtpAvp) => {
            !matches!(codec, Encoding::T38 | Encoding::TelephoneEvent)
        }
        (MediaKind::Image, Protocol::Udptl | Protocol::Tcptl) => codec == Encoding::T38,
        _ => false,
    };
    let known = stream.formats.iter().filter_map(|format| Some((format.encoding()?, format)));
    known.filter(move |(codec, _)| {
        is_open && fits(*codec) && settings.config.media.codecs.contains(codec)
    })
}

/// The streams with their places, audio first.
fn by_preference(description: &Session) -> impl Iterator<Item = (usize, &Stream)> {
    let of = move |audio: bool| {
        let streams = description.streams.iter().enumerate();
        streams.filter(move |(_, stream)| (stream.kind == MediaKind::Audio) == audio)
    };
    of(true).chain(of(false))
}

/// The codecs that we share with the stream of `offer` that a call would take.
pub(in crate::call) fn common_codecs(
    offer: &Session,
    settings: &Settings<'_>,
) -> SmallVec<[Encoding; 8]> {
    by_preference(offer)
        .map(|(_, stream)| {
            usable(stream, settings).map(|(codec, _)| codec).collect::<SmallVec<_>>()
        })
        .find(|codecs| !codecs.is_empty())
        .unwrap_or_default()
}

impl Agreement {
    /// The first stream that can carry `bearer`, with its place.
    pub(super) fn choose<'a>(
        description: &'a Session,
        bearer: Bearer,
        settings: &Settings<'_>,
    ) -> Option<(usize, &'a Stream, Self)> {
        by_preference(description)
            .find_map(|(index, stream)| Some((index, stream, Self::on(stream, bearer, settings)?)))
    }

    fn on(stream: &Stream, bearer: Bearer, settings: &Settings<'_>) -> Option<Self> {
        let first =
            |bearer: Bearer| usable(stream, settings).find(|(codec, _)| bearer.accepts(*codec));
        let (codec, format) = first(bearer)?;
        let kind = if codec == Encoding::T38 {
            let over_tcp = stream.protocol == Protocol::Tcptl;
            Kind::Fax { over_tcp, parameters: T38::OFFER.answer(stream.t38) }
        } else if bearer == Bearer::Preferred
            && let Some((_, narrow)) = first(Bearer::Speech).filter(|(narrow, _)| *narrow != codec)
        {
            Kind::Preferred(Box::new(narrow.clone()))
        } else {
            Kind::Audio
        };
        let has_events = !bearer.is_unrestricted()
            && settings.config.media.codecs.contains(&Encoding::TelephoneEvent);
        let events = stream.formats.iter().find(|events| {
            events.encoding() == Some(Encoding::TelephoneEvent)
                && events.clock_rate() == format.clock_rate()
        });
        Some(Self {
            remote: stream.destination(),
            codec,
            format: format.clone(),
            telephone_event: events.filter(|_| has_events).and_then(Format::payload_type),
            direction: stream.effective_direction().reversed(),
            kind,
        })
    }

    /// Goes over to the second codec. Tells whether there was one.
    pub(super) fn fall_back(&mut self) -> bool {
        let Kind::Preferred(narrow) = &self.kind else {
            return false;
        };
        self.codec = narrow.encoding().unwrap_or(self.codec);
        self.format = Format::clone(narrow);
        self.kind = Kind::Audio;
        true
    }

    /// The command that sets the remote end, if there is one.
    pub(super) fn connect(&self) -> Option<MediaCommand> {
        Some(MediaCommand::Connect {
            remote: self.remote?,
            codec: self.codec,
            payload_type: self.format.payload_type(),
            format_parameters: self.format.fmtp().map(String::from),
            telephone_event: self.telephone_event,
        })
    }
}
