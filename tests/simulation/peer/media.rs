//! A party's offers and answers (RFC 3264, RFC 3312).

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use mgcf::sdp::{Connection, Direction, Encoding, Format, MediaKind, Session, Stream, T38};

use crate::rules::MediaPath;
use crate::stage::Stage;

const ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::new(203, 0, 113, 1));

#[derive(Clone, Copy)]
pub enum Offer {
    Speech,
    BothLaws,
    Wideband,
    Data,
    DataOrSpeech,
    Fax,
    SecondStream,
}

impl Offer {
    pub fn any(stage: &mut Stage) -> Self {
        use Offer::*;
        match stage.chance.percent(50) {
            _ if stage.upset(4) => Wideband,
            true => Speech,
            false => stage.chance.pick(&[BothLaws, Data, DataOrSpeech, Fax, SecondStream]),
        }
    }
}

pub struct Media {
    port: u16,
    /// Our latest description, and the latest that the gateway accepted.
    ours: Session,
    accepted: Vec<Stream>,
    /// Where the gateway receives, once an exchange is complete.
    remote: Option<Option<SocketAddr>>,
    /// A stream to offer in place of the present one.
    replacement: Option<Stream>,
    /// The CSeq of our re-INVITE or UPDATE that has no final response.
    pub pending: Option<u32>,
    pub is_offering: bool,
    pub wants_offer: bool,
    pub holds: bool,
    pub has_preconditions: bool,
    pub is_ready: bool,
}

fn active(streams: &[Stream]) -> usize {
    streams.iter().position(|stream| !stream.is_rejected()).unwrap_or_default()
}

impl Media {
    pub fn new(index: usize) -> Self {
        Self {
            port: 10_000 + 10 * index as u16,
            ours: Session::new(index as u64, 0, ADDRESS),
            accepted: Vec::new(),
            remote: None,
            replacement: None,
            pending: None,
            is_offering: false,
            wants_offer: false,
            holds: false,
            has_preconditions: false,
            is_ready: false,
        }
    }

    pub fn is_agreed(&self) -> bool {
        self.remote.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    pub fn path(&self) -> MediaPath {
        MediaPath {
            gateway: self.remote.flatten(),
            peer: self.accepted.get(active(&self.accepted)).and_then(Stream::destination),
        }
    }

    fn address(&self) -> SocketAddr {
        SocketAddr::new(ADDRESS, self.port)
    }

    fn wish(&self) -> Direction {
        Direction::from_flags(true, !self.holds)
    }

    pub fn first_offer(&mut self, offer: Offer) -> Vec<u8> {
        let (alaw, ulaw) = (Format::new(Encoding::Pcma, 8), Format::new(Encoding::Pcmu, 0));
        let (data, tones) =
            (Format::new(Encoding::Clearmode, 97), Format::telephone_event(101, 8_000));
        let audio = |formats| Stream::audio(self.address(), formats);
        self.ours.streams = match offer {
            Offer::Data => vec![audio(vec![data])],
            Offer::DataOrSpeech => vec![audio(vec![data, alaw])],
            Offer::Fax => vec![Stream::image(self.address(), T38::default())],
            Offer::SecondStream => vec![audio(vec![ulaw]).rejected(), audio(vec![alaw])],
            Offer::Wideband => vec![audio(vec![Format::new(Encoding::G722, 9)])],
            Offer::BothLaws => vec![audio(vec![ulaw, alaw])],
            Offer::Speech => vec![audio(vec![alaw, tones])],
        };
        self.offer()
    }

    /// Moves to another port, or over to fax.
    pub fn change(&mut self, stage: &mut Stage) {
        self.port ^= 2;
        self.wants_offer = true;
        self.replacement =
            stage.chance.percent(40).then(|| Stream::image(self.address(), T38::default()));
    }

    pub fn offer(&mut self) -> Vec<u8> {
        (self.is_offering, self.wants_offer) = (true, false);
        let (index, direction) = (active(&self.ours.streams), self.wish());
        let stream = &mut self.ours.streams[index];
        if let Some(replacement) = self.replacement.take() {
            *stream = replacement;
        }
        (stream.port, stream.direction) = (self.port, direction);
        self.write()
    }

    /// Completes an exchange with the gateway's description.
    pub fn take_answer(&mut self, theirs: &Session) {
        self.is_offering = false;
        self.accepted.clone_from(&self.ours.streams);
        self.remote =
            Some(theirs.streams.get(active(&theirs.streams)).and_then(Stream::destination));
    }

    pub fn take_refusal(&mut self) {
        self.is_offering = false;
        // A hold or a retrieval that came with the refused switch is offered again by itself.
        let mut pairs = self.ours.streams.iter().zip(&self.accepted);
        self.wants_offer |= pairs.any(|(ours, accepted)| ours.kind != accepted.kind);
        self.ours.streams.clone_from(&self.accepted);
    }

    pub fn answer(&mut self, stage: &mut Stage, offer: &Session) -> Vec<u8> {
        let answer = self.describe_answer(stage, offer);
        self.take_answer(offer);
        answer
    }

    /// An answer that does not count until it is sent reliably.
    pub fn describe_answer(&mut self, stage: &mut Stage, offer: &Session) -> Vec<u8> {
        let index = active(&offer.streams);
        self.ours.streams = offer.streams.iter().map(Stream::rejected).collect();
        if !stage.fault(2) {
            let mut stream = offer.streams[index].clone();
            (stream.port, stream.connection) = (self.port, Connection::Ip(ADDRESS));
            stream.direction = stream.direction.reversed().intersection(self.wish());
            stream.preconditions.clear();
            if stream.kind == MediaKind::Audio && stage.chance.percent(70) {
                stream.formats.truncate(1);
            }
            self.ours.streams[index] = stream;
        }
        self.write()
    }

    fn write(&mut self) -> Vec<u8> {
        self.ours.version += 1;
        let mut sdp = self.ours.to_bytes();
        if self.has_preconditions {
            let local = if self.is_ready { "sendrecv" } else { "none" };
            sdp.extend(
                format!(
                    "a=curr:qos local {local}\r\na=curr:qos remote none\r\n\
                 a=des:qos mandatory local sendrecv\r\na=des:qos optional remote sendrecv\r\n"
                )
                .bytes(),
            );
        }
        sdp
    }
}
