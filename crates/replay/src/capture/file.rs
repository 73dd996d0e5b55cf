//! The frames of a pcap or pcapng file.

use std::error::Error;
use std::io;
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapReader, PcapTsResolution};
use pcap_file::pcapng::{Block, PcapNgReader};

use super::Stamp;

/// The type of a section header block, the same in either byte order.
const PCAPNG: u32 = 0x0a0d_0d0a;
/// With times in microseconds, and in nanoseconds.
const PCAP: [u32; 2] = [0xa1b2_c3d4, 0xa1b2_3c4d];

/// One captured frame.
pub struct Frame<'a> {
    pub stamp: Stamp,
    pub link: DataLink,
    pub octets: &'a [u8],
    /// Its length on the wire, of which the capture may have kept less.
    pub length: u32,
}

type Sink<'a> = &'a mut dyn FnMut(Duration, DataLink, &[u8], u32);

/// Whether a file that starts with these octets is a capture.
pub fn is_capture(start: &[u8]) -> bool {
    magic(start).is_some_and(|n| n == PCAPNG || PCAP.contains(&n) || PCAP.contains(&n.swap_bytes()))
}

fn magic(start: &[u8]) -> Option<u32> {
    start.first_chunk().copied().map(u32::from_be_bytes)
}

/// Hands over each frame up to the end of the file, or up to the damage that the error names.
pub fn read(file: &[u8], mut take: impl FnMut(Frame<'_>)) -> Result<(), String> {
    let mut frame = 0;
    let sink: Sink = &mut |time, link, octets, length| {
        frame += 1;
        take(Frame { stamp: Stamp { frame, time }, link, octets, length });
    };
    let result = if magic(file) == Some(PCAPNG) { pcapng(file, sink) } else { pcap(file, sink) };
    result.map_err(|error| {
        // A file in memory fails to be read only at its end.
        if error.source().is_some_and(|source| source.is::<io::Error>()) {
            format!("the capture is cut short after frame {frame}")
        } else {
            format!("the capture is damaged after frame {frame}: {error}")
        }
    })
}

/// Raw packets, because many writers do not keep to the snapshot length that they state.
fn pcap(file: &[u8], sink: Sink) -> Result<(), Box<dyn Error>> {
    let mut reader = PcapReader::with_capacity(file, file.len() + 1)?;
    let header = reader.header();
    while let Some(packet) = reader.next_raw_packet().transpose()? {
        let fraction = match header.ts_resolution {
            PcapTsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
            PcapTsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
        };
        let time = Duration::from_secs(packet.ts_sec.into()) + fraction;
        sink(time, header.datalink, &packet.data, packet.orig_len);
    }
    Ok(())
}

fn pcapng(file: &[u8], sink: Sink) -> Result<(), Box<dyn Error>> {
    let mut reader = PcapNgReader::with_capacity(file, file.len() + 1)?;
    let mut latest = Duration::ZERO;
    while let Some((block, state)) = reader.next_block().transpose()? {
        let (interface, time, octets, length) = match block {
            Block::EnhancedPacket(p) => (p.interface_id, p.timestamp, p.data, p.original_len),
            Block::Packet(p) => (p.interface_id.into(), p.timestamp, p.data, p.original_len),
            Block::SimplePacket(p) => (0, latest, p.data, p.original_len),
            _ => continue,
        };
        let interface = state.interfaces().get(interface as usize).ok_or("no such interface")?;
        sink(time, interface.linktype, &octets, length);
        latest = time;
    }
    Ok(())
}
