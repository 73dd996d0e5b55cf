//! The built-in exchange: every number rings, and answers a second later.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use mgcf::{Input, Time, TrunkId};

use crate::capture::{Flow, Protocol};
use crate::host::Context;
use crate::settings::Route;

const RINGING: Duration = Duration::from_secs(1);

// Message types (Q.763 table 4).
const IAM: u8 = 0x01;
const COT: u8 = 0x05;
const ACM: u8 = 0x06;
const ANM: u8 = 0x09;
const REL: u8 = 0x0c;
const RLC: u8 = 0x10;
const RSC: u8 = 0x12;
const GRS: u8 = 0x17;
const GRA: u8 = 0x29;

/// The continuity check indicator in the nature of connection indicators (Q.763 §3.35).
const COT_FOLLOWS: u8 = 0b1100;

/// Backward call indicators: charge, subscriber free, ordinary subscriber, ISDN (Q.763 §3.5).
const SUBSCRIBER_FREE: [u8; 2] = [0x16, 0x14];

/// Its messages cross no network. The capture shows them as M3UA between made-up ends.
const OUR_END: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 2906);
const ITS_END: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 2905);

/// A trunk, and a CIC as it is sent.
type Circuit = (TrunkId, [u8; 2]);

/// The far end of every trunk.
#[derive(Default)]
pub struct Exchange {
    /// When each ringing call is answered.
    ringing: BTreeMap<Circuit, Time>,
}

impl Exchange {
    /// Takes a message from the gateway.
    pub fn receive(&mut self, trunk: TrunkId, message: &[u8], context: &mut Context) {
        capture(Flow::sent(OUR_END, ITS_END), (1, 2), message, context);
        let Some((&cic, rest)) = message.split_first_chunk() else {
            return;
        };
        let circuit = (trunk, cic);
        match *rest {
            [IAM, connection, ..] if connection & COT_FOLLOWS == 0 => self.ring(circuit, context),
            [COT, passed, ..] if passed & 1 == 1 => self.ring(circuit, context),
            [REL | RSC, ..] => {
                self.ringing.remove(&circuit);
                send(circuit, &[RLC, 0], context);
            }
            [GRS, _pointer, _length, range] => {
                let none_blocked = vec![0; usize::from(range / 8 + 1)];
                send(circuit, &[&[GRA, 1, range / 8 + 2, range], &*none_blocked].concat(), context);
            }
            _ => {}
        }
    }

    /// Answers the calls that have rung for long enough.
    pub fn on_tick(&mut self, context: &mut Context) {
        let now = context.now;
        for (circuit, _) in self.ringing.extract_if(.., |_, answer_at| *answer_at <= now) {
            send(circuit, &[ANM, 0], context);
        }
    }

    fn ring(&mut self, circuit: Circuit, context: &mut Context) {
        self.ringing.insert(circuit, context.now + RINGING);
        send(circuit, &[ACM, SUBSCRIBER_FREE[0], SUBSCRIBER_FREE[1], 0], context);
    }
}

fn send((trunk, cic): Circuit, rest: &[u8], context: &mut Context) {
    let message = [&cic, rest].concat();
    capture(Flow::received(OUR_END, ITS_END), (2, 1), &message, context);
    context.inbox.push_back(Input::isup(trunk, message.into()));
}

fn capture(flow: Flow, (from, to): (u32, u32), isup: &[u8], context: &mut Context) {
    let route = Route {
        point_code: from,
        remote_point_code: to,
        network_indicator: Route::NATIONAL,
        routing_context: None,
    };
    context.capture.write(Protocol::M3ua, flow, &route.data(isup).encode());
}
