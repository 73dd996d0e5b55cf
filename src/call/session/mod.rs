//! A call's media: what SDP has agreed, and what the media gateway has been told.

mod agreement;
mod describe;
mod descriptions;
mod path;

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use self::agreement::Agreement;
pub(super) use self::agreement::common_codecs;
use self::descriptions::Descriptions;
use self::path::Path;
use crate::config::{Law, Settings};
use crate::event::CallFault;
use crate::map::bearer::Bearer;
use crate::model::MediaCommand;
use crate::sdp::precondition::{StatusTable, Strength};
use crate::sdp::{self, Direction, Encoding};

/// The media of one call.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Session {
    bearer: Bearer,
    law: Law,
    /// Our RTP endpoint. While a repeat attempt reserves another, it is still the old one.
    local: Option<SocketAddr>,
    agreement: Option<Agreement>,
    /// Whether there is no agreement because the latest answer was unusable.
    has_bad_answer: bool,
    descriptions: Descriptions,
    path: Path,
    turn: Turn,
    /// Whether we have asked the SIP leg for a turn to offer.
    is_offer_wanted: bool,
    /// Whether a re-INVITE without SDP waits for our offer.
    pub is_offer_invited: bool,
    /// Whether the peer's `qos` attributes count.
    heeds_preconditions: bool,
    pub preconditions: StatusTable,
    /// Whether the peer has said that it does not want to receive.
    peer_holds: bool,
    /// Why the ISUP side holds the call. While it does, we do not want to receive.
    isup_holds: HoldReason,
    /// How many offers in a row the peer has refused since our wish last changed.
    refusals: u8,
    /// The ways in which the call's progress lets audio pass.
    pub through: Direction,
    /// Whether the circuit should hear our ringing tone.
    pub ringing: bool,
}

bitflags::bitflags! {
    /// Why the ISUP side does not listen. The SIP side is held until the last reason has gone.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub(super) struct HoldReason: u8 {
        /// Its user holds the call.
        const USER = 1;
        /// A conference has isolated the SIP party.
        const ISOLATED = 2;
        /// Its user is moving the terminal.
        const SUSPENDED = 4;
    }
}

/// Our offer that the next answer belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Turn {
    Idle,
    /// We have offered of our own accord, in this direction.
    Offered(Direction),
    /// The peer has asked us to offer, so its answer says what it wants (RFC 6337 5.3).
    Invited(Direction),
}

impl Session {
    pub(super) fn new(token: u64) -> Self {
        Self {
            bearer: Bearer::Audio,
            law: Law::A,
            local: None,
            agreement: None,
            has_bad_answer: false,
            descriptions: Descriptions::new(token),
            path: Path::default(),
            turn: Turn::Idle,
            is_offer_wanted: false,
            is_offer_invited: false,
            heeds_preconditions: false,
            preconditions: StatusTable::default(),
            peer_holds: false,
            isup_holds: HoldReason::empty(),
            refusals: 0,
            through: Direction::Inactive,
            ringing: false,
        }
    }

    pub(super) fn bearer(&self) -> Bearer {
        self.bearer
    }

    pub(super) fn set_bearer(&mut self, bearer: Bearer, law: Law) {
        (self.bearer, self.law) = (bearer, law);
    }

    /// Goes over to a narrower bearer, and to a codec for it if one was agreed.
    pub(super) fn fall_back(&mut self, bearer: Bearer) {
        self.bearer = bearer;
        if let Some(agreement) = &mut self.agreement {
            self.path.is_stale |= agreement.fall_back();
        }
    }

    /// Whether both ends have described their media.
    pub(super) fn is_agreed(&self) -> bool {
        self.agreement.is_some()
    }

    pub(super) fn has_bad_answer(&self) -> bool {
        self.has_bad_answer
    }

    /// The agreed codec.
    pub(super) fn codec(&self) -> Option<Encoding> {
        self.agreement.as_ref().map(|agreement| agreement.codec)
    }

    /// Whether the peer holds the call.
    pub(super) fn peer_holds(&self) -> bool {
        self.peer_holds
    }

    /// Whether the peer has agreed to receive media.
    pub(super) fn peer_receives(&self) -> bool {
        self.agreement.as_ref().is_some_and(|it| it.direction.sends())
    }

    /// Notes whether the ISUP side holds the call for `reason`. Tells whether an offer is due.
    pub(super) fn set_isup_hold(&mut self, reason: HoldReason, holds: bool) -> bool {
        let before = self.wish();
        self.isup_holds.set(reason, holds);
        let has_changed = self.wish() != before;
        if has_changed {
            self.refusals = 0;
        }
        has_changed || self.owes_retrieval()
    }

    /// Whether the ISUP side listens again, but the peer has refused the offer that said so.
    pub(super) fn owes_retrieval(&self) -> bool {
        self.refusals > 0 && self.isup_holds.is_empty() && self.receives_no_media()
    }

    /// Follows the direction that the peer wants. A peer that has answered our hold with
    /// `inactive` does not hold by repeating that: we would never offer to send again (RFC 6337 5.3).
    fn note_peers_wish(&mut self, direction: Direction) {
        let is_echo = direction == Direction::Inactive
            && (!self.isup_holds.is_empty() || self.owes_retrieval())
            && self.agreement.as_ref().is_some_and(|it| it.direction == direction);
        if !is_echo {
            self.peer_holds = !direction.sends();
        }
    }

    /// Whether the agreed session brings us no media.
    fn receives_no_media(&self) -> bool {
        self.agreement.as_ref().is_some_and(|it| !it.direction.receives())
    }

    pub(super) fn heed_preconditions(&mut self, table: Option<StatusTable>) {
        self.heeds_preconditions = table.is_some();
        self.preconditions = table.unwrap_or_default();
    }

    /// The command that reserves an endpoint.
    pub(super) fn reserve(&mut self, settings: &Settings<'_>) -> MediaCommand {
        let agreed = self.codec();
        let offered = || self.bearer.offer(self.law, settings).next();
        self.path.reserve(agreed.or_else(offered).unwrap_or(Encoding::Pcma))
    }

    pub(super) fn local(&self) -> Option<SocketAddr> {
        self.local
    }

    /// Takes the reserved endpoint. Tells whether the peer knows another.
    pub(super) fn reserved(&mut self, local: SocketAddr) -> bool {
        self.path.reserved();
        self.local.replace(local).is_some_and(|old| old != local) && self.descriptions.any_sent()
    }

    /// Forgets the endpoint. Tells whether there was a reservation to release.
    pub(super) fn release(&mut self) -> bool {
        std::mem::take(&mut self.path).is_reserved()
    }

    /// Notes that we want to offer. Tells whether the SIP leg must be asked for a turn.
    pub(super) fn want_offer(&mut self) -> bool {
        !std::mem::replace(&mut self.is_offer_wanted, true)
    }

    /// The dialog that gave the answer has ended.
    pub(super) fn forget_answer(&mut self) {
        self.agree(None);
    }

    /// Our offer was refused. Tells how many have been in a row.
    pub(super) fn drop_offer(&mut self) -> u8 {
        self.turn = Turn::Idle;
        self.refusals = self.refusals.saturating_add(1);
        self.refusals
    }

    /// The ways in which we are willing to let media flow.
    fn wish(&self) -> Direction {
        Direction::from_flags(true, self.isup_holds.is_empty())
    }

    /// Takes the peer's offer, or leaves the session as it was.
    pub(super) fn accept_offer(
        &mut self,
        sdp: &[u8],
        settings: &Settings<'_>,
    ) -> Result<(), CallFault> {
        self.accept(&sdp::Session::parse(sdp).map_err(|_| CallFault::BadSdp)?, settings)
    }

    /// The same, for an offer that has been read.
    pub(super) fn accept(
        &mut self,
        offer: &sdp::Session,
        settings: &Settings<'_>,
    ) -> Result<(), CallFault> {
        let (index, stream, mut agreement) = self.choose(offer, settings)?;
        if self.heeds_preconditions {
            if stream.has_unknown_mandatory_precondition() {
                return Err(CallFault::Preconditions);
            }
            self.preconditions.receive(stream);
            self.preconditions.upgrade(Strength::Mandatory, Strength::None);
        }
        self.note_peers_wish(agreement.direction);
        agreement.direction = agreement.direction.intersection(self.wish());
        self.descriptions.keep_layout(offer, index);
        self.turn = Turn::Idle;
        self.agree(Some(agreement));
        Ok(())
    }

    /// Takes the peer's answer. After a bad one there is no session.
    pub(super) fn accept_answer(
        &mut self,
        sdp: &[u8],
        settings: &Settings<'_>,
    ) -> Result<(), CallFault> {
        let answer = sdp::Session::parse(sdp).map_err(|_| CallFault::BadSdp);
        let chosen = answer.as_ref().map_err(|fault| *fault).and_then(|a| self.choose(a, settings));
        let (_, stream, mut agreement) = chosen.inspect_err(|_| {
            self.agree(None);
            self.has_bad_answer = true;
        })?;
        if self.heeds_preconditions {
            self.preconditions.receive(stream);
        }
        match self.turn {
            Turn::Invited(offered) => {
                self.note_peers_wish(agreement.direction);
                agreement.direction = agreement.direction.intersection(offered);
            }
            Turn::Offered(offered) => {
                agreement.direction = agreement.direction.intersection(offered)
            }
            Turn::Idle => {}
        }
        self.refusals = 0;
        // After forking, the hold may have been another dialog's.
        self.peer_holds &= !agreement.direction.sends();
        self.agree(Some(agreement));
        Ok(())
    }

    fn choose<'a>(
        &self,
        description: &'a sdp::Session,
        settings: &Settings<'_>,
    ) -> Result<(usize, &'a sdp::Stream, Agreement), CallFault> {
        Agreement::choose(description, self.bearer, settings).ok_or(CallFault::UnsupportedMedia)
    }

    fn agree(&mut self, agreement: Option<Agreement>) {
        let ends = |agreement: &Option<Agreement>| agreement.as_ref().and_then(Agreement::connect);
        self.path.is_stale |= self.agreement.is_none() || ends(&self.agreement) != ends(&agreement);
        (self.agreement, self.has_bad_answer) = (agreement, false);
        // An offer in which the peer only repeats the held session leaves our retrieval owed.
        if !self.receives_no_media() {
            self.refusals = 0;
        }
    }

    /// Gives the commands that bring the media gateway in line.
    pub(super) fn update(&mut self, command: impl FnMut(MediaCommand)) {
        let agreed = self.agreement.as_ref().map_or(Direction::Inactive, |a| a.direction);
        let direction = agreed.intersection(self.through);
        self.path.update(self.agreement.as_ref(), direction, self.ringing, command);
    }
}
