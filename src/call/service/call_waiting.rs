//! The notice to a caller that its call is waiting (RFC 7462 4.2.1). Group 510 maps none, so the
//! option is off by default. The mapping is unverified.

use super::hooks::{BackwardDraft, ResponseDraft, Service};
use crate::call::Step;
use crate::isup::{GenericNotificationIndicator, Notification};
use crate::sip::{self, HeaderName, Status};

const URN: &str = "urn:alert:service:call-waiting";

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CallWaiting;

impl Service for CallWaiting {
    fn backward_to_response(&mut self, step: &mut Step<'_>, response: &mut ResponseDraft<'_>) {
        let mut notifications = response.backward.all::<GenericNotificationIndicator>();
        if step.options().call_waiting
            && response.status == Some(Status::RINGING)
            && notifications.any(|it| it.notification() == Notification::CALL_IS_WAITING)
        {
            response.content.header(HeaderName::ALERT_INFO, ("<", URN, ">"));
        }
    }

    fn response_to_backward(&mut self, step: &mut Step<'_>, backward: &mut BackwardDraft<'_>) {
        let is_waiting = |response: &sip::Message| {
            let mut alerts = response.addresses(HeaderName::ALERT_INFO);
            response.status() == Some(Status::RINGING)
                && alerts.any(|alert| alert.uri().as_str().eq_ignore_ascii_case(URN))
        };
        if step.options().call_waiting && backward.response.is_some_and(is_waiting) {
            let waiting = GenericNotificationIndicator::new(Notification::CALL_IS_WAITING);
            backward.message.push(waiting);
            backward.is_sent = true;
        }
    }
}
