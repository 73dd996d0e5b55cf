//! The origin, the version and the layout of our session descriptions.

use std::hash::Hasher;
use std::net::SocketAddr;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use siphasher::sip::SipHasher13;

use crate::sdp::{self, Stream};

/// What our descriptions must keep from one to the next (RFC 3264 section 8).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Descriptions {
    id: u32,
    /// 0 until the first is written.
    version: u32,
    /// A digest of the latest, to tell whether the next differs.
    digest: u64,
    /// The streams that we rejected, and the place of ours among them.
    rejected: Box<[Stream]>,
    place: u8,
}

impl Descriptions {
    pub(super) fn new(token: u64) -> Self {
        // Some equipment reads the origin's id as a signed 32-bit number.
        let id = u32::try_from(token >> 33).unwrap_or_default();
        Self { id, version: 0, digest: 0, rejected: Box::default(), place: 0 }
    }

    pub(super) fn any_sent(&self) -> bool {
        self.version > 0
    }

    pub(super) fn keep_layout(&mut self, offer: &sdp::Session, place: usize) {
        let others = offer.streams.iter().enumerate().filter(|(index, _)| *index != place);
        self.rejected = others.map(|(_, stream)| stream.rejected()).collect();
        self.place = u8::try_from(place).unwrap_or(u8::MAX);
    }

    /// The description around `stream`. Its version rises only if something has changed.
    pub(super) fn write(&mut self, local: SocketAddr, stream: Stream) -> Bytes {
        let mut description = sdp::Session::new(self.id.into(), 0, local.ip());
        description.streams = self.rejected.to_vec();
        description.streams.insert(usize::from(self.place).min(self.rejected.len()), stream);
        let mut render = |version: u32| {
            description.version = version.into();
            let octets = description.to_bytes();
            let mut hasher = SipHasher13::new();
            hasher.write(&octets);
            (octets, hasher.finish())
        };
        if self.any_sent() {
            let (octets, digest) = render(self.version);
            if digest == self.digest {
                return octets.into();
            }
        }
        self.version = self.version.saturating_add(1);
        let (octets, digest) = render(self.version);
        self.digest = digest;
        octets.into()
    }
}
