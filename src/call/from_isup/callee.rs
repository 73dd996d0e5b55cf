//! A change of the called side before the answer: another peer, or another fork.

use super::{EarlyMedia, FromIsup, Withheld};
use crate::call::release::{Outcome, Release};
use crate::call::service::Services;
use crate::call::{Step, Timer};
use crate::sip::UriBuf;

impl FromIsup {
    /// Invites another peer. Nothing that the earlier one has said counts any longer.
    pub(super) fn start_over(
        &mut self,
        step: &mut Step<'_>,
        services: &mut Services,
        redirection: Option<UriBuf>,
    ) -> Outcome {
        // Further digits have no place in a URI that is not ours.
        self.address.is_complete |= redirection.is_some();
        self.redirection = redirection;
        (step.call.has_leg, step.call.peer_reads_xml) = (false, false);
        step.call.carries_isup = false;
        self.withheld = self.withheld.take().map(|_| Withheld::default());
        self.forget_dialogs(step);
        self.choose_preconditions(step);
        // Ti/w2 runs on, so that the caller's T7 is stopped in time however many peers fail.
        let acm_due = step.call.timers.expiry(Timer::Tiw2);
        self.invite_when_ready(step, services)?;
        if let Some(due) = acm_due.filter(|_| !step.call.address_complete) {
            step.call.timers.start(Timer::Tiw2, due);
        }
        Ok(())
    }

    pub(super) fn forget_dialogs(&mut self, step: &mut Step<'_>) {
        self.early_media = EarlyMedia::default();
        step.call.session.forget_answer();
        if self.progress.is_alerted {
            self.early_media.connect(step, true);
        }
    }

    /// Follows the SIP leg to another early dialog.
    pub(super) fn listen(&mut self, step: &mut Step<'_>, tag: Option<&str>) -> Outcome {
        match tag {
            None => step.call.session.forget_answer(),
            // The only called party has refused our media (TS 186 001-1 IS_XX_U19).
            Some(tag)
                if !step.call.session.is_agreed() && !self.early_media.has_other_than(tag) =>
            {
                return Err(Release::no_session(&step.call.session));
            }
            Some(_) => {}
        }
        self.early_media.listen_to(tag);
        // An answer's own response follows, and decides what is heard.
        if self.withheld.is_none() && tag.is_none_or(|tag| self.early_media.knows(tag)) {
            self.early_media.connect(step, self.progress.is_alerted);
        }
        Ok(())
    }
}
