//! Writes our offers and answers (RFC 3264; TP301012 to TP301016).

use std::net::{Ipv4Addr, SocketAddr};

use bytes::Bytes;

use super::agreement::{Agreement, Kind};
use super::{Session, Turn};
use crate::config::{FaxTransport, Settings};
use crate::map::bearer::{Bearer, Laws};
use crate::sdp::{Direction, Encoding, Format, Protocol, Stream, T38};

/// The rate of one circuit, in kbit/s.
const CIRCUIT_RATE: u32 = 64;

/// The first payload type that RFC 3551 leaves free.
const FIRST_DYNAMIC: u8 = 96;

/// The payload type at which equipment expects telephone events.
const TELEPHONE_EVENT: u8 = 101;

impl Session {
    /// Our answer to the offer that was last accepted.
    pub(in crate::call) fn write_answer(&mut self) -> Bytes {
        let stream = match &self.agreement {
            Some(agreement) => agreed_stream(agreement, self.endpoint()),
            None => Stream::audio(self.endpoint(), Vec::new()).rejected(),
        };
        self.write(stream)
    }

    /// An offer: the agreed codec if there is one, else every codec for the bearer.
    pub(in crate::call) fn write_offer(&mut self, settings: &Settings<'_>) -> Bytes {
        self.write_offer_of(Laws::of(settings), settings)
    }

    /// The same with these `laws`, whatever the options say.
    pub(in crate::call) fn write_offer_of(&mut self, laws: Laws, settings: &Settings<'_>) -> Bytes {
        let is_invited = std::mem::take(&mut self.is_offer_invited) && self.is_agreed();
        let is_own_wish = std::mem::take(&mut self.is_offer_wanted) || !is_invited;
        let mut stream = match &self.agreement {
            Some(agreement) => agreed_stream(agreement, self.endpoint()),
            None => self.first_stream(laws, settings),
        };
        let sends = !(is_own_wish && self.peer_holds);
        stream.direction = self.wish().intersection(Direction::from_flags(sends, true));
        let turn = if is_own_wish { Turn::Offered } else { Turn::Invited };
        self.turn = turn(stream.direction);
        self.write(stream)
    }

    /// The offer of a new INVITE, which knows nothing of earlier answers.
    pub(in crate::call) fn write_first_offer(&mut self, settings: &Settings<'_>) -> Bytes {
        self.agreement = None;
        self.write_offer(settings)
    }

    fn endpoint(&self) -> SocketAddr {
        self.local.unwrap_or((Ipv4Addr::UNSPECIFIED, 0).into())
    }

    fn write(&mut self, mut stream: Stream) -> Bytes {
        stream.bandwidth.application = Some(CIRCUIT_RATE);
        let is_amr = |f: &Format| matches!(f.encoding(), Some(Encoding::Amr | Encoding::AmrWb));
        if stream.formats.iter().any(is_amr) {
            // No RTCP (RFC 3556 section 2; TP301016).
            stream.bandwidth.rtcp_senders = Some(0);
            stream.bandwidth.rtcp_receivers = Some(0);
        }
        self.preconditions.write_to(&mut stream);
        self.descriptions.write(self.endpoint(), stream)
    }

    fn first_stream(&self, laws: Laws, settings: &Settings<'_>) -> Stream {
        if self.bearer == Bearer::Fax {
            let over_tcp = settings.options.fax_transport == FaxTransport::Tcptl;
            return fax_stream(self.endpoint(), over_tcp, T38::OFFER);
        }
        let codecs = self.bearer.codecs(self.law, laws, settings);
        let format = |(codec, dynamic): (&Encoding, u8)| {
            let is_g711 = matches!(codec, Encoding::Pcma | Encoding::Pcmu);
            let fixed =
                codec.static_payload_type().filter(|_| !(is_g711 && settings.options.dynamic_g711));
            Format::new(*codec, fixed.unwrap_or(dynamic))
        };
        let mut formats: Vec<_> = codecs.iter().zip(FIRST_DYNAMIC..).map(format).collect();
        if !self.bearer.is_unrestricted()
            && settings.config.media.codecs.contains(&Encoding::TelephoneEvent)
        {
            formats.push(Format::new(Encoding::TelephoneEvent, TELEPHONE_EVENT));
        }
        Stream::audio(self.endpoint(), formats)
    }
}

fn agreed_stream(agreement: &Agreement, local: SocketAddr) -> Stream {
    let mut stream = if let Kind::Fax { over_tcp, parameters } = agreement.kind {
        fax_stream(local, over_tcp, parameters)
    } else {
        let mut formats = vec![agreement.format.clone()];
        if let Kind::Preferred(narrow) = &agreement.kind {
            formats.push(Format::clone(narrow));
        }
        let events =
            |payload_type| Format::telephone_event(payload_type, agreement.codec.clock_rate());
        formats.extend(agreement.telephone_event.map(events));
        Stream::audio(local, formats)
    };
    stream.direction = agreement.direction;
    stream
}

fn fax_stream(local: SocketAddr, over_tcp: bool, parameters: T38) -> Stream {
    let mut stream = Stream::image(local, parameters);
    if over_tcp {
        stream.protocol = Protocol::Tcptl;
    }
    stream
}
