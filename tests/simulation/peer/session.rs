//! What a caller and a callee have in common: offers, services and the end of the call.

use mgcf::sip::{Message, Method};

use super::Move;
use super::content::{self, Content};
use super::party::{Party, Phase, Repeat, Role};
use crate::host;
use crate::stage::{Happening, MEDIA_CHECK, SERVICES_END, Stage};

impl Party {
    /// Confirms the dialog, and plans the rest of the call.
    pub fn talk(&mut self, stage: &mut Stage) {
        self.phase = Phase::Confirmed;
        let mut at = 100;
        while at < SERVICES_END / 2 && stage.chance.percent(45) {
            for next in content::service(stage) {
                at += stage.chance.spread(SERVICES_END / 4);
                self.plan(stage, at, next);
            }
        }
        self.plan(stage, MEDIA_CHECK, Move::CheckMedia);
        let talk_time = stage.talk_time();
        self.plan(stage, talk_time, Move::HangUp);
    }

    pub fn make(&mut self, stage: &mut Stage, next: Move) {
        match next {
            Move::Repeat(what, count) => self.repeat(stage, what, count),
            _ if !self.is_live() => {}
            Move::Respond(status) => self.respond_to_invite(stage, status),
            Move::Abandon if self.phase == Phase::Confirmed => {}
            Move::Abandon | Move::HangUp => self.hang_up(stage),
            Move::ResourcesReady => (self.media.is_ready, self.media.wants_offer) = (true, true),
            Move::Hold(holds) => (self.media.holds, self.media.wants_offer) = (holds, true),
            Move::ChangeMedia => self.media.change(stage),
            Move::Offer => self.media.wants_offer = true,
            Move::AskForOffer if self.media.is_busy() => {}
            Move::AskForOffer => {
                self.request(stage, Method::Invite, Content::default());
                self.media.pending = Some(self.cseq);
            }
            Move::Request(method, content) => self.request(stage, method, content),
            Move::CheckMedia => {
                stage.after(0, Happening::Host(host::Act::CheckMedia(self.media.path())))
            }
            Move::Dial(_) => unreachable!("it may make another party"),
        }
        self.offer_if_due(stage);
    }

    fn offer_if_due(&mut self, stage: &mut Stage) {
        if self.is_live()
            && self.media.wants_offer
            && (!self.media.is_busy() || stage.fault(5))
            && self.media.is_agreed()
        {
            let by_update = self.phase == Phase::Early || stage.chance.percent(35);
            let mut content = Content::default();
            content.sdp(self.media.offer());
            self.request(stage, if by_update { Method::Update } else { Method::Invite }, content);
            self.media.pending = Some(self.cseq);
        }
    }

    pub fn hang_up(&mut self, stage: &mut Stage) {
        match (self.phase, &self.role) {
            (Phase::Ended | Phase::Forgotten, _) => {}
            (Phase::Early, Role::Callee(_)) => self.respond_to_invite(stage, 500),
            (Phase::Early, _) if self.remote_tag().is_none() || stage.chance.percent(80) => {
                self.cancel(stage)
            }
            _ => {
                let content = content::ending(stage);
                self.request(stage, Method::Bye, content);
                self.phase = Phase::Ended;
            }
        }
    }

    pub fn take_response(&mut self, stage: &mut Stage, response: &Message) {
        let (cseq, status) = (response.cseq().unwrap(), response.status().unwrap());
        let is_invite = cseq.method == Method::Invite;
        if self.phase == Phase::Forgotten {
            return;
        }
        if status.is_final() || is_invite {
            self.unacknowledged.remove(&Repeat::Request(cseq.number, cseq.method.as_str()));
        }
        if let Some(ack) = self.acks.get(&cseq.number).filter(|_| is_invite) {
            if status.is_final() {
                self.send(stage, ack);
            }
        } else if is_invite
            && matches!(&self.role, Role::Caller(caller) if caller.cseq == cseq.number)
        {
            self.take_invite_response(stage, response);
        } else if status.is_final() {
            let content = match self.media.pending.take_if(|pending| *pending == cseq.number) {
                Some(_) => self.close_exchange(stage, response),
                None => Content::default(),
            };
            if is_invite {
                self.acknowledge(stage, response, content);
            }
            if status.code() == 481 && self.phase == Phase::Confirmed {
                self.hang_up(stage);
            }
        }
        self.offer_if_due(stage);
    }

    /// Takes the final response to our re-INVITE or UPDATE, and gives the body of its ACK.
    fn close_exchange(&mut self, stage: &mut Stage, response: &Message) -> Content {
        let mut content = Content::default();
        match content::sdp_of(response).filter(|_| response.status().unwrap().is_success()) {
            Some(sdp) if self.media.is_offering => self.media.take_answer(&sdp),
            Some(sdp) => content.sdp(self.media.answer(stage, &sdp)),
            None => {
                self.media.take_refusal();
                if matches!(response.status().unwrap().code(), 491 | 500) && !stage.fault(30) {
                    let delay = stage.chance.within(100..4_000);
                    self.plan(stage, delay, Move::Offer);
                }
            }
        }
        content
    }

    pub fn take_request(&mut self, stage: &mut Stage, request: &Message) {
        let (cseq, mut content) = (request.cseq().unwrap(), Content::default());
        if cseq.method == Method::Ack {
            self.unacknowledged.remove(&Repeat::Final(cseq.number));
            return;
        }
        if let Some(response) = self.responses.get(&cseq.number) {
            return self.send(stage, response);
        }
        let status = match (cseq.method, content::sdp_of(request)) {
            _ if stage.fault(2) => return,
            (Method::Invite, _) if stage.fault(5) => {
                let trying = self.response(stage, request, 100, content);
                return self.send(stage, &trying);
            }
            _ if stage.fault(6) => stage.chance.pick(&[405, 408, 422, 481, 488, 491, 500, 580]),
            (Method::Prack, _) => {
                self.unacknowledged.remove(&Repeat::Provisional(request.rack().unwrap().rseq));
                200
            }
            _ if !self.is_live() => 481,
            (Method::Bye, _) => {
                self.respond_to_invite(stage, 487);
                self.phase = Phase::Ended;
                200
            }
            (_, Some(_)) if self.media.pending.is_some() => 491,
            (_, Some(offer)) => {
                content.sdp(self.media.answer(stage, &offer));
                200
            }
            _ => 200,
        };
        if status == 422 {
            content.header("Min-SE: 2000");
        }
        self.respond(stage, request, status, content);
    }
}
