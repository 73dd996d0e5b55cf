//! Which new calls are taken under load: ours, or that which an exchange reports
//! (automatic congestion control, Q.764 2.11, unverified).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::isup::AutomaticCongestionLevel as Level;
use crate::model::TrunkId;
use crate::support::Time;

/// What a call puts into the bucket, so that a millisecond drains a whole number.
const A_CALL: u64 = 1000;

/// The recent past that decides about the next call.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Admission {
    /// A leaky bucket, as it stood at the latest new call.
    level: u64,
    latest_call: Time,
    congested: BTreeMap<TrunkId, Congestion>,
}

/// An exchange's latest report. It needs no timer, because only a new call can see it end.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Congestion {
    until: Time,
    percent: u8,
    /// Each ordinary call adds `percent`, and each hundred sheds one.
    owed: u16,
}

impl Admission {
    fn level(&self, now: Time, config: &Config) -> u64 {
        let elapsed = now.as_millis().saturating_sub(self.latest_call.as_millis());
        self.level.saturating_sub(elapsed.saturating_mul(config.limits.calls_per_second as u64))
    }

    /// How many calls count against the rate.
    pub(super) fn recent_calls(&self, now: Time, config: &Config) -> u64 {
        self.level(now, config).div_ceil(A_CALL)
    }

    pub(super) fn note_call(&mut self, now: Time, config: &Config) {
        self.level = self.level(now, config).saturating_add(A_CALL);
        self.latest_call = now;
    }

    pub(super) fn note_congestion(
        &mut self,
        now: Time,
        config: &Config,
        id: TrunkId,
        level: Level,
    ) {
        let percent = match level {
            Level::LEVEL_1 => config.limits.congestion_shedding[0],
            Level::LEVEL_2 => config.limits.congestion_shedding[1],
            _ => return,
        };
        let congestion = self.congested.entry(id).or_default();
        (congestion.until, congestion.percent) = (now + config.timers.congestion, percent);
    }

    /// Whether the next ordinary call must keep off `trunk`. The shed calls are evenly spaced.
    pub(super) fn sheds(&mut self, now: Time, trunk: TrunkId) -> bool {
        let Some(congestion) = self.congested.get_mut(&trunk).filter(|it| now < it.until) else {
            return false;
        };
        let owed = congestion.owed.saturating_add(congestion.percent.into());
        congestion.owed = owed % 100;
        owed >= 100
    }
}
