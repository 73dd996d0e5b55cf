//! Malicious call identification (groups 507 and 614).

use super::hooks::Service;
use crate::call::{Outcome, Step, Timer};
use crate::event::{CallFault, Origin, SupplementaryService};
use crate::isup::{self, McidResponseIndicators, MessageType};
use crate::map;
use crate::sip::{self, Content, Method};
use crate::xml::{self, McidResponse};

const SERVICE: SupplementaryService = SupplementaryService::MaliciousCallIdentification;

/// Its state is whether T39 runs: an IDR of ours then waits for its IRS.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mcid;

impl Service for Mcid {
    fn on_isup(&mut self, step: &mut Step<'_>, message: &isup::Message) -> Outcome<bool> {
        match (message.message_type(), step.origin()) {
            // The IAM has told all that we know (TP507001).
            (MessageType::IDR, Origin::Sip) if step.options().malicious_call_identification => {
                let not_included = McidResponseIndicators::new();
                step.send_isup(isup::Message::new(MessageType::IRS).with(not_included));
            }
            (MessageType::IRS, _) if step.call.timers.is_running(Timer::T39) => {
                step.stop(Timer::T39);
                respond(step, map::mcid::from_irs(message, step.settings));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn on_request(&mut self, step: &mut Step<'_>, request: &sip::Message) {
        if request.method() != Some(Method::Info) {
            return;
        }
        let body = step.read_xml(request, xml::Mcid::MEDIA_TYPE, xml::Mcid::parse);
        let Some(xml::Mcid::Request(asked)) = body else {
            return;
        };
        // The response names even a withheld caller.
        let may_ask = step.options().malicious_call_identification
            && step.settings.trusts_peer()
            && step.origin() == Origin::Isup;
        if !may_ask {
            step.report(CallFault::ServiceUnavailable(SERVICE));
        } else if !step.call.timers.is_running(Timer::T39) {
            step.send_isup(map::mcid::to_idr(asked));
            step.start(Timer::T39);
        }
    }

    fn on_timer(&mut self, step: &mut Step<'_>, timer: Timer) {
        if timer == Timer::T39 {
            step.report(CallFault::Timeout(timer.key()));
            respond(step, McidResponse::default());
        }
    }
}

fn respond(step: &mut Step<'_>, response: McidResponse) {
    let body = xml::Mcid::Response(response).to_bytes();
    let mut content = Content::new();
    content.part(xml::Mcid::MEDIA_TYPE, Some("signal;handling=optional"), body.into());
    step.send_request(Method::Info, content);
}
