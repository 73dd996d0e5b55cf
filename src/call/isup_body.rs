//! Reads and writes the ISUP messages in SIP bodies, for set-up, release and the services.

use super::{Step, Timer};
use crate::event::CallFault;
use crate::isup::{self, MessageType};
use crate::map::encapsulation;
use crate::sip::{self, Content, Method};

impl Step<'_> {
    /// The ISUP message in `message`, if its type `fits`. One that is of no use is reported.
    pub(super) fn read_isup(
        &mut self,
        message: &sip::Message,
        fits: impl Fn(MessageType) -> bool,
    ) -> Option<isup::Message> {
        let read = encapsulation::from_message(message, fits, self.settings)?;
        read.inspect_err(|fault| self.report(CallFault::IsupBody(*fault))).ok()
    }

    /// Adds `message` to `content`, if the call uses ISUP bodies. Tells whether it did.
    pub(super) fn write_isup(&mut self, message: &isup::Message, content: &mut Content) -> bool {
        if !self.call.carries_isup {
            return false;
        }
        let part = encapsulation::to_part(message.clone(), self.settings);
        if part.is_none() {
            self.report(CallFault::Ignored(message.message_type()));
        }
        part.map(|part| content.push_part(part)).is_some()
    }

    /// Whether the far end, and none of our services, is to act on a message of this type.
    pub(super) fn is_for_far_end(&self, message_type: MessageType) -> bool {
        // This IRS answers an IDR of our own.
        let is_ours = message_type == MessageType::IRS && self.call.timers.is_running(Timer::T39);
        self.call.carries_isup
            && !is_ours
            && encapsulation::is_mid_call(message_type, self.settings)
    }

    /// Sends the far end a message that no response has carried.
    pub(super) fn send_in_info(&mut self, message: &isup::Message) {
        let mut content = Content::new();
        if self.write_isup(message, &mut content) {
            self.send_request(Method::Info, content);
        }
    }
}
