//! From frames to signalling messages, through the link layer and IP.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};

use bytes::Bytes;
use etherparse::defrag::IpDefragPool;
use etherparse::{EtherType, IpNumber, NetSlice, SlicedPacket, TcpSlice, UdpSlice};
use mgcf::isup::Variant;
use mgcf::sip::Transport;
use pcap_file::DataLink;

use super::file::Frame;
use super::sctp::Associations;
use super::tcp::Streams;
use super::{Signal, Stamp, exported, ss7};

/// Gathers the messages of a capture. Frames of other protocols are passed over.
pub struct Network {
    variant: Variant,
    fragments: IpDefragPool<(), ()>,
    streams: Streams,
    associations: Associations,
    signals: Vec<(Stamp, Signal)>,
    /// How many frames could not be read, by the reason.
    unread: BTreeMap<String, usize>,
}

impl Network {
    pub fn new(variant: Variant) -> Self {
        Self {
            variant,
            fragments: IpDefragPool::new(),
            streams: Streams::default(),
            associations: Associations::default(),
            signals: Vec::new(),
            unread: BTreeMap::new(),
        }
    }

    /// Takes the next frame.
    pub fn take(&mut self, Frame { stamp, link, octets, length }: Frame<'_>) {
        if octets.len() < length as usize {
            return self.pass_over("cut to the snapshot length".into());
        }
        let after = |header: usize| octets.get(header..).unwrap_or_default();
        let signal = match link {
            DataLink::ETHERNET => self.ip(stamp, SlicedPacket::from_ethernet(octets).ok()),
            DataLink::LINUX_SLL => self.ip(stamp, cooked(after(14), after(16))),
            DataLink::LINUX_SLL2 => self.ip(stamp, cooked(octets, after(20))),
            DataLink::NULL | DataLink::LOOP => self.ip(stamp, SlicedPacket::from_ip(after(4)).ok()),
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => {
                self.ip(stamp, SlicedPacket::from_ip(octets).ok())
            }
            DataLink::MTP2 => ss7::mtp2(octets, self.variant),
            DataLink::MTP2_WITH_PHDR => ss7::mtp2(after(4), self.variant),
            DataLink::MTP3 => ss7::mtp3(octets, self.variant),
            DataLink::WIRESHARK_UPPER_PDU => exported::read(octets, self.variant),
            other => {
                return self.pass_over(format!("of the unknown link type {}", u32::from(other)));
            }
        };
        self.signals.extend(signal.map(|signal| (stamp, signal)));
    }

    /// The messages in the order of their frames, and what was left unread.
    pub fn finish(mut self) -> (Vec<(Stamp, Signal)>, Vec<String>) {
        self.streams.finish(&mut self.signals);
        self.signals.sort_by_key(|(stamp, _)| stamp.frame);
        let unread = self.unread.iter().map(|(why, count)| format!("frames {why}: {count}"));
        (self.signals, unread.collect())
    }

    fn pass_over(&mut self, why: String) {
        *self.unread.entry(why).or_default() += 1;
    }

    /// A datagram is one message. Those of TCP and SCTP, which may be several, are noted here.
    fn ip(&mut self, stamp: Stamp, packet: Option<SlicedPacket<'_>>) -> Option<Signal> {
        let packet = packet?;
        let (from, to): (IpAddr, IpAddr) = match packet.net.as_ref()? {
            NetSlice::Ipv4(ip) => (ip.header().source().into(), ip.header().destination().into()),
            NetSlice::Ipv6(ip) => (ip.header().source().into(), ip.header().destination().into()),
            NetSlice::Arp(_) => return None,
        };
        let whole;
        let (protocol, payload) = if packet.is_ip_payload_fragmented() {
            whole = self.fragments.process_sliced_packet(&packet, (), ()).ok()??;
            (whole.ip_number, &whole.payload[..])
        } else {
            packet.ip_payload().map(|ip| (ip.ip_number, ip.payload))?
        };
        // All three transports begin with their ports.
        let &[a, b, c, d] = payload.first_chunk()?;
        let source = SocketAddr::new(from, u16::from_be_bytes([a, b]));
        let ends = (source, SocketAddr::new(to, u16::from_be_bytes([c, d])));
        match protocol {
            IpNumber::UDP => {
                let text = UdpSlice::from_slice(payload).ok()?.payload();
                // Spares a copy of every RTP packet. SIP is told by its text, on any port.
                text.trim_ascii_start().first().filter(|first| first.is_ascii_alphabetic())?;
                let octets = Bytes::copy_from_slice(text);
                return Some(Signal::Sip { source, transport: Transport::Udp, octets });
            }
            IpNumber::TCP => {
                let segment = TcpSlice::from_slice(payload).ok()?;
                self.streams.take(stamp, ends, &segment, &mut self.signals);
            }
            IpNumber::SCTP => {
                let signals = self.associations.take(ends, payload, self.variant);
                self.signals.extend(signals.into_iter().map(|signal| (stamp, signal)));
            }
            _ => {}
        }
        None
    }
}

/// A Linux cooked frame, from its protocol field and its payload.
fn cooked<'a>(protocol: &[u8], payload: &'a [u8]) -> Option<SlicedPacket<'a>> {
    let ether_type = EtherType(u16::from_be_bytes(*protocol.first_chunk()?));
    SlicedPacket::from_ether_type(ether_type, payload).ok()
}
