//! Which new calls are taken under load: ours, or that which an exchange reports
//! (automatic congestion control, Q.764 2.11, unverified).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Mgcf;
use crate::config::Config;
use crate::event::Limit;
use crate::isup::{self, AutomaticCongestionLevel as Level};
use crate::map::{self, priority};
use crate::model::id::{Circuit, TrunkId};
use crate::model::overload::Overload;
use crate::support::time::Time;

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

impl Mgcf {
    pub(super) fn overload(&self) -> Overload {
        let limits = &self.config.limits;
        let recent = self.admission.level(self.now, &self.config).div_ceil(A_CALL);
        let loads = [
            (Limit::Calls, self.calls.len(), limits.calls),
            (Limit::CallsPerSecond, recent as usize, limits.calls_per_second),
            (Limit::Transactions, self.ua.transactions(), limits.transactions),
            (Limit::QueuedOutputs, self.outputs.len(), limits.queued_outputs),
        ];
        let mut overload = Overload::None;
        for (limit, load, most) in loads.into_iter().filter(|(_, load, most)| load >= most) {
            let headroom = most.saturating_mul(limits.priority_headroom.into()).div_ceil(100);
            if load - most >= headroom {
                return Overload::Full(limit);
            }
            if overload == Overload::None {
                overload = Overload::PriorityOnly(limit);
            }
        }
        overload
    }

    /// Whether an IAM may start a call. If not, its circuit is being released.
    pub(super) fn admit_iam(&mut self, circuit: Circuit, iam: &isup::Message) -> bool {
        let overload = self.overload();
        let Some(limit) = overload.refuses(|| {
            let settings = self.config.settings(Some(circuit.trunk), None);
            priority::from_iam(&map::variant::from_trunk(iam.clone(), &settings), &settings)
        }) else {
            return true;
        };
        let level =
            if matches!(overload, Overload::Full(_)) { Level::LEVEL_2 } else { Level::LEVEL_1 };
        self.circuits.refuse(self.now, &self.config, circuit, limit, level);
        false
    }
}
