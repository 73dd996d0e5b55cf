//! Refuses new calls when one of the gateway's own limits is reached.

use super::Mgcf;
use crate::event::Limit;
use crate::isup::{self, AutomaticCongestionLevel as Level};
use crate::map::{self, priority};
use crate::model::{Circuit, Overload};

impl Mgcf {
    pub(super) fn overload(&self) -> Overload {
        let limits = &self.config.limits;
        let recent = self.admission.recent_calls(self.now, &self.config);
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
