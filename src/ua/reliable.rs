//! Reliable provisional responses, as their sender (RFC 3262 §3) and their receiver (§4).

use std::time::Duration;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::capabilities::session_description;
use super::client::Purpose;
use super::context::Context;
use super::dialog::Phase;
use super::hop::Hop;
use super::leg::{Leg, Timer};
use super::offer::Negotiation;
use super::request::Request;
use super::screen::refuse;
use super::timing::Timing;
use crate::event::SipFault;
use crate::model::leg::SipEvent;
use crate::sip::{CSeq, Content, HeaderName, Message, Method, RAck, Status, Writer};
use crate::support::time::Time;

/// The most PRACKs of one dialog that may be pending. The peer repeats what we pass over.
const MAX_PRACKS: u8 = 8;

/// The reliable provisional responses that we send to one INVITE.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Provisionals {
    /// The RSeq of the latest.
    rseq: Option<u32>,
    state: State,
}

#[derive(Default, Serialize, Deserialize)]
enum State {
    #[default]
    Acknowledged,
    Waiting {
        message: Bytes,
        has_sdp: bool,
        timing: Timing,
    },
    TimedOut,
}

impl Provisionals {
    pub(super) fn is_waiting(&self) -> bool {
        !matches!(self.state, State::Acknowledged)
    }

    pub(super) fn is_waiting_with_sdp(&self) -> bool {
        matches!(self.state, State::Waiting { has_sdp: true, .. } | State::TimedOut)
    }

    pub(super) fn has_timed_out(&self) -> bool {
        matches!(self.state, State::TimedOut)
    }

    /// The RAck that we wait for.
    pub(super) fn awaited(&self, invite: CSeq) -> Option<RAck> {
        self.rseq.filter(|_| self.is_waiting()).map(|rseq| RAck::new(rseq, invite))
    }

    /// Finishes a response as a reliable one, and says when to repeat it.
    pub(super) fn start(
        &mut self,
        cx: &mut Context<'_>,
        hop: Hop,
        mut writer: Writer,
        content: &Content,
        has_sdp: bool,
    ) -> (Bytes, Time) {
        let rseq =
            self.rseq.map_or_else(|| cx.stack.random(1, 1 << 30), |last| last.saturating_add(1));
        writer.header(HeaderName::REQUIRE, "100rel").header(HeaderName::RSEQ, rseq);
        let (message, timing) =
            (cx.finish(hop, writer, content), Timing::repeating(cx.now, &cx.config.timers));
        self.rseq = Some(rseq);
        self.state = State::Waiting { message: message.clone(), has_sdp, timing };
        (message, cx.now + cx.config.timers.sip_t1)
    }
}

/// What a provisional response is to its receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reliability {
    Unreliable,
    /// It is reliable and in order, and our PRACK is out.
    Acknowledged,
    /// It is a retransmission, or out of order.
    Discarded,
}

impl Leg {
    pub(super) fn repeat_provisional(&mut self, cx: &mut Context<'_>) {
        let Some(uas) = self.uas() else { return };
        let hop = uas.invite().reply_to;
        let State::Waiting { message, timing, .. } = &mut uas.provisionals.state else {
            return;
        };
        if timing.ends_next() {
            uas.provisionals.state = State::TimedOut;
            return self.emit(cx, SipEvent::Broken);
        }
        cx.send(hop, message.clone());
        timing.back_off(cx.now, Duration::MAX);
        if let Some(due) = timing.deadline() {
            self.timers.start(Timer::Provisional, due);
        }
    }

    pub(super) fn on_prack(&mut self, cx: &mut Context<'_>, prack: Request) {
        let Some(rack) = prack.message.rack() else {
            return refuse(cx, &prack, SipFault::BadHeader { name: "RAck" });
        };
        if let Some(uas) = self.uas().filter(|uas| uas.provisionals.awaited(uas.cseq) == Some(rack))
        {
            uas.provisionals.state = State::Acknowledged;
            self.timers.stop(Timer::Provisional);
        } else if self.late_prack.take_if(|late| *late == rack).is_none() {
            return refuse(cx, &prack, SipFault::NoTransaction { method: Method::Prack });
        }
        let may_offer = !self.is_ending()
            && self.dialogs.first().is_some_and(|dialog| {
                dialog.negotiation == Negotiation::Idle && dialog.phase != Phase::Ended
            });
        match session_description(&prack.message) {
            Some(offer) if may_offer => self.ask_for_answer(cx, prack, offer),
            _ => {
                prack.reply(cx, Status::OK);
                self.take_answer(cx, Negotiation::AnswerInPrack, &prack.message);
            }
        }
    }

    /// Sends the PRACK that a provisional response in dialog `index` asks for.
    pub(super) fn acknowledge_provisional(
        &mut self,
        cx: &mut Context<'_>,
        index: usize,
        response: &Message,
    ) -> Reliability {
        let rseq = response.rseq().filter(|_| response.has_token(HeaderName::REQUIRE, "100rel"));
        let (Some(rseq), Some(dialog)) = (rseq, self.dialogs.get_mut(index)) else {
            return Reliability::Unreliable;
        };
        let Some(fork) = &mut dialog.fork else {
            return Reliability::Discarded;
        };
        if fork.rseq.is_some_and(|last| rseq <= last) {
            return Reliability::Discarded;
        }
        if fork.rseq.is_some_and(|last| rseq - last > 1) || fork.pracks >= MAX_PRACKS {
            cx.report(dialog.hop(), SipFault::ProvisionalOutOfOrder);
            return Reliability::Discarded;
        }
        fork.rseq = Some(rseq);
        fork.pracks += 1;
        let rack = RAck::new(rseq, CSeq::new(fork.invite, Method::Invite));
        let mut prack = dialog.request(cx, self.tag, Method::Prack);
        prack.writer.header(HeaderName::RACK, rack);
        let purpose = Purpose::Early(dialog.id);
        self.send(cx, prack, &Content::new(), purpose);
        Reliability::Acknowledged
    }
}
