//! Between the host's clock and the gateway's own, which runs on across a restore.
//!
//! State holds the gateway's time only, so a restore moves no deadline.

use crate::event::CallRecord;
use crate::support::Time;

/// One instant, as each of the two clocks shows it.
#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    pub host: Time,
    pub own: Time,
}

impl Clock {
    pub(super) fn to_own(self, host: Time) -> Time {
        (self.own + host.since(self.host)).min(Time::END)
    }

    /// An instant before the origin of the host's clock becomes that origin.
    pub(super) fn to_host(self, own: Time) -> Time {
        let ahead = self.host + own.since(self.own);
        let behind = self.own.as_millis().saturating_sub(own.as_millis());
        Time::from_millis(ahead.as_millis().saturating_sub(behind))
    }

    /// Puts a record on the host's clock, and keeps its durations.
    pub(super) fn convert(self, record: &mut CallRecord) {
        let (own, host) = (record.started, self.to_host(record.started));
        record.started = host;
        record.answered = record.answered.map(|answered| host + answered.since(own));
        record.ended = host + record.ended.since(own);
    }
}
