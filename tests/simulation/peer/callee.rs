//! A party that the gateway calls.

use bytes::Bytes;
use mgcf::sip::Message;

use super::Move;
use super::content;
use super::party::{Party, Phase, Repeat, Role};
use crate::network::Hop;
use crate::stage::{LAST_DIGITS, PATIENCE, Stage};

const REFUSALS: &[u16] =
    &[302, 404, 408, 415, 420, 422, 480, 484, 486, 488, 500, 503, 580, 603, 606];

pub struct Callee {
    invite: Message,
    /// How many parties the INVITE has reached.
    pub forks: usize,
    /// A further branch of a forked INVITE. Its failures stay behind the proxy.
    is_fork: bool,
    is_reliable: bool,
    rseq: u32,
    answer: Option<Vec<u8>>,
    latest: Option<Bytes>,
}

impl Party {
    pub fn answer(
        stage: &mut Stage,
        index: usize,
        hop: Hop,
        invite: &Message,
        fork: usize,
        forks: usize,
    ) -> Self {
        let offer = content::sdp_of(invite).expect("the gateway's INVITE has an offer");
        let has_preconditions = offer.streams.iter().any(|stream| !stream.preconditions.is_empty());
        let role = Role::Callee(Callee {
            invite: invite.clone(),
            forks,
            is_fork: fork > 0,
            is_reliable: has_preconditions || stage.chance.percent(40),
            rseq: 0,
            answer: None,
            latest: None,
        });
        let local = format!("{};tag=p{index}", invite.header("To").unwrap());
        let mut party = Self::new(index, hop, role, invite.call_id().unwrap().into(), local);
        party.remote = invite.header("From").unwrap().into();
        party.target = invite.contact().unwrap().uri().as_str().into();
        party.media.has_preconditions = has_preconditions;
        party.media.is_ready = true;
        let called = invite.request_uri().unwrap().telephone_subscriber();
        if stage.upset(15)
            || called.is_some_and(|called| {
                called.number().ends_with(LAST_DIGITS) && called.number().len() >= 9
            })
        {
            party.ring(stage);
        } else {
            let delay = stage.chance.spread(400);
            party.plan(stage, delay, Move::Respond(484));
        }
        party
    }

    fn ring(&mut self, stage: &mut Stage) {
        if !stage.fault(20) {
            self.plan(stage, 0, Move::Respond(100));
        }
        let statuses = stage.chance.pick::<&[u16]>(&[
            &[200],
            &[180, 200],
            &[180, 200],
            &[183, 180, 200],
            &[181, 182, 180, 183, 200],
        ]);
        let mut at = 0;
        for &status in statuses {
            at += stage.pause();
            if stage.upset(8) {
                let refusal = stage.chance.pick(REFUSALS);
                return self.plan(stage, at, Move::Respond(refusal));
            } else if stage.upset(3) {
                return self.plan(stage, PATIENCE, Move::Respond(480));
            }
            self.plan(stage, at, Move::Respond(status));
            if status < 200 && stage.upset(15) {
                let (delay, next) = (at + stage.pause(), content::early_move(stage));
                self.plan(stage, delay, next);
            }
        }
    }

    pub fn respond_to_invite(&mut self, stage: &mut Stage, status: u16) {
        let (Role::Callee(callee), Phase::Early) = (&mut self.role, self.phase) else {
            return;
        };
        let status = if callee.is_fork && status >= 300 { 199 } else { status };
        let is_reliable = callee.is_reliable && (101..199).contains(&status);
        let mut content = content::response(stage, status);
        if is_reliable {
            callee.rseq += 1;
            content.header(&format!("Require: 100rel\r\nRSeq: {}", callee.rseq));
        }
        let has_answer =
            status == 200 || status == 183 || (is_reliable && self.media.has_preconditions);
        if has_answer && !self.media.is_agreed() {
            let offer = content::sdp_of(&callee.invite).unwrap();
            content.sdp(
                callee
                    .answer
                    .get_or_insert_with(|| self.media.describe_answer(stage, &offer))
                    .clone(),
            );
            if is_reliable || status == 200 {
                self.media.take_answer(&offer);
            }
        }
        let (invite, rseq) = (callee.invite.clone(), callee.rseq);
        let response = self.response(stage, &invite, status, content);
        if let Role::Callee(callee) = &mut self.role {
            callee.latest = Some(response.clone());
        }
        match status {
            200.. => self.send_until_acknowledged(
                stage,
                Repeat::Final(invite.cseq().unwrap().number),
                response,
            ),
            _ if is_reliable => {
                self.send_until_acknowledged(stage, Repeat::Provisional(rseq), response)
            }
            _ => self.send(stage, &response),
        }
        if status >= 199 {
            self.unacknowledged.retain(|what, _| !matches!(what, Repeat::Provisional(_)));
            self.phase = Phase::Ended;
        }
        if status == 200 {
            self.talk(stage);
        }
    }

    pub fn repeat_response(&self, stage: &mut Stage) {
        if let Role::Callee(Callee { latest: Some(latest), .. }) = &self.role
            && self.phase != Phase::Forgotten
        {
            self.send(stage, latest);
        }
    }

    pub fn take_cancel(&mut self, stage: &mut Stage) {
        if !stage.fault(10) {
            self.respond_to_invite(stage, 487);
        }
    }
}
