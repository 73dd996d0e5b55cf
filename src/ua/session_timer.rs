//! Session timers (RFC 4028).

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::capabilities::supports;
use super::context::Context;
use super::dialog::Dialog;
use super::leg::{Leg, Timer};
use super::offer::Negotiation;
use crate::event::SipFault;
use crate::sip::{Content, HeaderName, Message, Method, Parameterized, Writer};

/// The shortest session interval, in seconds (§4).
pub(super) const MIN_INTERVAL: u32 = 90;
/// The most by which the side that does not refresh gives up early (§10).
const MAX_MARGIN: Duration = Duration::from_secs(32);

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Refresher {
    Local,
    Remote,
}

/// A leg's session timer. Intervals are in seconds.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct SessionTimer {
    /// The interval that we ask for; 0 for none.
    pub(super) preferred: u32,
    /// The largest Min-SE that we have seen; 0 for none.
    floor: u32,
    agreed: Option<(u32, Refresher)>,
    /// Whether a refresh waits to be sent.
    pub(super) is_due: bool,
}

fn seconds(message: &Message, name: HeaderName<'_>) -> Option<u32> {
    Parameterized::parse(message.header(name)?).number()
}

/// Whether Session-Expires names this side as the refresher.
fn names(message: &Message, side: &str) -> bool {
    let value = message.header(HeaderName::SESSION_EXPIRES).map(Parameterized::parse);
    value.and_then(|value| value.param("refresher")).is_some_and(|it| it.eq_ignore_ascii_case(side))
}

/// Refuses too short an interval, if the sender would understand that (§9).
pub(super) fn inspect(request: &Message) -> Result<(), SipFault> {
    match seconds(request, HeaderName::SESSION_EXPIRES) {
        Some(..MIN_INTERVAL) if supports(request, "timer") => {
            Err(SipFault::SessionIntervalTooSmall)
        }
        _ => Ok(()),
    }
}

impl SessionTimer {
    /// The interval that we would choose by ourselves.
    fn own(&self) -> Option<u32> {
        (self.preferred > 0).then(|| self.preferred.max(self.floor).max(MIN_INTERVAL))
    }

    /// The interval in our next request.
    fn asked(&self) -> Option<u32> {
        let agreed = self.agreed.map(|(interval, _)| interval.max(self.floor));
        agreed.or(self.own()).or((self.floor > 0).then_some(self.floor))
    }

    /// Writes the headers of an INVITE or an UPDATE (§7.1, §7.4).
    pub(super) fn request(&mut self, writer: &mut Writer) {
        self.is_due = false;
        let Some(interval) = self.asked() else { return };
        let refresher = self.agreed.map(|(_, refresher)| match refresher {
            Refresher::Local => ";refresher=uac",
            Refresher::Remote => ";refresher=uas",
        });
        writer.header(HeaderName::SESSION_EXPIRES, (interval, refresher));
        if self.floor > 0 {
            writer.header(HeaderName::MIN_SE, self.floor);
        }
    }

    /// Takes the Min-SE of a 422. False if asking again would change nothing (§7.3).
    pub(super) fn raise(&mut self, response: &Message) -> bool {
        let before = self.asked();
        self.note_floor(response);
        self.asked() > before
    }

    fn note_floor(&mut self, message: &Message) {
        if let Some(floor) = seconds(message, HeaderName::MIN_SE) {
            self.floor = self.floor.max(floor).max(MIN_INTERVAL);
        }
    }
}

impl Leg {
    /// Settles the timer in our 2xx to an INVITE or an UPDATE (§9).
    pub(super) fn grant_session(
        &mut self,
        cx: &Context<'_>,
        request: &Message,
        writer: &mut Writer,
    ) {
        writer.header(HeaderName::SUPPORTED, "timer");
        self.session.note_floor(request);
        let asked = seconds(request, HeaderName::SESSION_EXPIRES).map(|it| it.max(MIN_INTERVAL));
        let Some(interval) = asked.into_iter().chain(self.session.own()).min() else {
            return self.restart_session(cx, None);
        };
        let is_supported = supports(request, "timer");
        let (refresher, parameter) = if is_supported && !names(request, "uas") {
            (Refresher::Remote, ";refresher=uac")
        } else {
            (Refresher::Local, ";refresher=uas")
        };
        writer.header(HeaderName::SESSION_EXPIRES, (interval, parameter));
        if is_supported {
            writer.header(HeaderName::REQUIRE, "timer");
        }
        self.restart_session(cx, Some((interval, refresher)));
    }

    /// Takes the timer from the 2xx to our INVITE or UPDATE. If the peer names none and we want
    /// one, the refresh is ours (§7.2).
    pub(super) fn adopt_session(&mut self, cx: &Context<'_>, response: &Message) {
        let refresher = if names(response, "uas") { Refresher::Remote } else { Refresher::Local };
        let granted = seconds(response, HeaderName::SESSION_EXPIRES).map(|it| it.max(MIN_INTERVAL));
        self.restart_session(
            cx,
            granted.or(self.session.own()).map(|interval| (interval, refresher)),
        );
    }

    fn restart_session(&mut self, cx: &Context<'_>, agreed: Option<(u32, Refresher)>) {
        (self.session.agreed, self.session.is_due) = (agreed, false);
        self.timers.stop(Timer::Refresh);
        self.timers.stop(Timer::Expiry);
        let Some((interval, refresher)) = agreed else {
            self.session.floor = 0;
            return;
        };
        let interval = Duration::from_secs(interval.into());
        let margin = match refresher {
            Refresher::Local => {
                self.timers.start(Timer::Refresh, cx.now + interval / 2);
                Duration::ZERO
            }
            Refresher::Remote => MAX_MARGIN.min(interval / 3),
        };
        self.timers.start(Timer::Expiry, cx.now + (interval - margin));
    }

    /// Sends the refresh that is due: an UPDATE if the peer allows it, or else a new offer.
    pub(super) fn refresh_session(&mut self, cx: &mut Context<'_>) {
        if !self.session.is_due || !self.is_settled() || self.timers.is_running(Timer::Glare) {
            return;
        }
        let is_quiet = |it: &&Dialog| it.negotiation == Negotiation::Idle && !it.is_updating;
        let Some(dialog) = self.dialogs.first().filter(is_quiet) else {
            return;
        };
        if dialog.allows_update && !self.wants_offer {
            self.send_in(cx, 0, Method::Update, &Content::new());
        } else {
            self.wants_offer = true;
        }
    }
}
