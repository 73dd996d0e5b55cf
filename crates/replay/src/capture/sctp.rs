//! SIGTRAN messages from the DATA chunks of SCTP packets (RFC 9260 section 3.3.1).

use std::collections::{HashMap, HashSet};
use std::net::SocketAddr;

use bytes::Buf;
use mgcf::isup::Variant;

use super::{Signal, ss7};

const COMMON_HEADER: usize = 12;
const DATA: u8 = 0;
const BEGINNING: u8 = 0b10;
const ENDING: u8 = 0b01;
/// The payload protocol identifiers: unspecified, M2UA and M3UA.
const SIGTRAN: [u32; 3] = [0, 2, 3];

/// One direction of an association, over whichever of its addresses: the ports and the tag.
type Direction = (u16, u16, u32);

/// What must be remembered between packets.
#[derive(Default)]
pub struct Associations {
    /// The TSNs seen, so that a chunk that is sent again counts once.
    seen: HashSet<(Direction, u32)>,
    /// The first fragments of a message, by the TSN of the one that must follow.
    partial: HashMap<(Direction, u32), Vec<u8>>,
}

impl Associations {
    /// The ISUP messages that `packet` completes.
    pub fn take(
        &mut self,
        (source, destination): (SocketAddr, SocketAddr),
        packet: &[u8],
        variant: Variant,
    ) -> Vec<Signal> {
        let Some((mut tag, chunks)) = packet.get(4..).zip(packet.get(COMMON_HEADER..)) else {
            return Vec::new();
        };
        let direction = (source.port(), destination.port(), tag.get_u32());
        let messages = ss7::tagged_values(chunks).filter_map(|(head, value)| {
            let [kind, flags] = head.to_be_bytes();
            (kind == DATA).then(|| self.data(direction, flags, value))?
        });
        messages.filter_map(|message| ss7::sigtran(&message, variant)).collect()
    }

    fn data(&mut self, direction: Direction, flags: u8, mut chunk: &[u8]) -> Option<Vec<u8>> {
        let mut word = || chunk.try_get_u32().ok();
        let (tsn, _stream, protocol) = (word()?, word()?, word()?);
        if !SIGTRAN.contains(&protocol) || !self.seen.insert((direction, tsn)) {
            return None;
        }
        let mut message = match flags & BEGINNING {
            0 => self.partial.remove(&(direction, tsn))?,
            _ => Vec::new(),
        };
        message.extend_from_slice(chunk);
        if flags & ENDING == 0 {
            self.partial.insert((direction, tsn.wrapping_add(1)), message);
            return None;
        }
        Some(message)
    }
}
