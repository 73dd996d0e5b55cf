//! SIP messages from TCP segments, which may be repeated, out of order or missing.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use etherparse::TcpSlice;
use mgcf::sip::{Frame, Framer, Transport};

use super::{Signal, Stamp};

/// When so many segments wait behind a gap, the capture has missed the one that would fill it.
const MOST_WAITING: usize = 32;

type Signals = Vec<(Stamp, Signal)>;

/// Each direction of each connection, by its source and destination.
#[derive(Default)]
pub struct Streams(BTreeMap<(SocketAddr, SocketAddr), Stream>);

struct Stream {
    source: SocketAddr,
    /// The sequence number of the next octet for the framer.
    next: u32,
    waiting: Vec<Segment>,
    framer: Framer,
}

struct Segment {
    stamp: Stamp,
    sequence: u32,
    octets: Vec<u8>,
}

impl Streams {
    /// Takes a segment, and adds the messages that it completes to `signals`.
    pub fn take(
        &mut self,
        stamp: Stamp,
        ends: (SocketAddr, SocketAddr),
        segment: &TcpSlice<'_>,
        signals: &mut Signals,
    ) {
        let sequence = segment.sequence_number().wrapping_add(segment.syn().into());
        if segment.syn()
            && let Some(mut earlier) = self.0.remove(&ends)
        {
            earlier.drain(0, None, signals);
        }
        let new =
            || Stream { source: ends.0, next: sequence, waiting: vec![], framer: Framer::new() };
        let stream = self.0.entry(ends).or_insert_with(new);
        if !segment.payload().is_empty() {
            stream.waiting.push(Segment { stamp, sequence, octets: segment.payload().to_vec() });
            stream.drain(MOST_WAITING, Some(stamp), signals);
        }
    }

    /// Adds the messages that still wait behind a gap.
    pub fn finish(&mut self, signals: &mut Signals) {
        self.0.values_mut().for_each(|stream| stream.drain(0, None, signals));
    }
}

impl Stream {
    /// Frames what is in order, and jumps gaps while more than `patience` segments wait.
    /// A message is dated `now`, or else by its last segment.
    fn drain(&mut self, patience: usize, now: Option<Stamp>, signals: &mut Signals) {
        loop {
            let ahead = |segment: &Segment| segment.sequence.wrapping_sub(self.next).cast_signed();
            let first = self.waiting.iter().map(ahead).zip(0..).min();
            let Some((gap, index)) = first else { return };
            if gap > 0 && self.waiting.len() <= patience {
                return;
            }
            let Segment { stamp, sequence, octets } = self.waiting.remove(index);
            if gap > 0 {
                self.framer = Framer::new();
            }
            if let Some(fresh) = octets.get(gap.min(0).unsigned_abs() as usize..) {
                self.next = sequence.wrapping_add(octets.len() as u32);
                self.frame(now.unwrap_or(stamp), fresh, signals);
            }
        }
    }

    fn frame(&mut self, stamp: Stamp, octets: &[u8], signals: &mut Signals) {
        // A capture may begin, or go on, in the middle of a message.
        if self.framer.buffered() == 0 && !may_begin_message(octets) {
            return;
        }
        let mut popped = self.framer.push(octets).and_then(|()| self.framer.pop());
        while let Ok(Some(frame)) = popped {
            if let Frame::Message(octets) = frame {
                let transport = Transport::Tcp;
                signals.push((stamp, Signal::Sip { source: self.source, transport, octets }));
            }
            popped = self.framer.pop();
        }
        if popped.is_err() {
            self.framer = Framer::new();
        }
    }
}

/// Whether `octets` begin with a start line, or end before their first line does.
fn may_begin_message(octets: &[u8]) -> bool {
    let mut lines = octets.trim_ascii_start().split_inclusive(|octet| *octet == b'\n');
    lines.next().is_some_and(|line| {
        line.starts_with(b"SIP/") || line.ends_with(b" SIP/2.0\r\n") || !line.ends_with(b"\n")
    })
}
