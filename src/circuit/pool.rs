//! The circuits of one trunk, and the order in which they are seized (Q.764 2.9.1.3, unverified).

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::blocks::Blocks;
use super::state::State;
use crate::config::{Parity, Selection, Trunk};
use crate::isup::Cic;
use crate::model::CallId;

/// One circuit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Slot {
    cic: Cic,
    /// `None` is idle, which keeps a large trunk small.
    state: Option<Box<State>>,
    pub blocks: Blocks,
    /// A call has lost the circuit, and has yet to hear of it.
    #[serde(skip)]
    pub vacating: bool,
    /// When it last became free, by [`SelectionOrder::freed`]. It begins as the CIC.
    freed: u64,
}

impl Slot {
    pub fn state(&self) -> &State {
        self.state.as_deref().unwrap_or(&State::Idle)
    }

    /// Sets the state, and returns the one before.
    pub fn replace(&mut self, next: State) -> State {
        match (&mut self.state, next) {
            (state, State::Idle) => state.take().map_or(State::Idle, |old| *old),
            (Some(state), next) => std::mem::replace(state, next),
            (state, next) => {
                *state = Some(Box::new(next));
                State::Idle
            }
        }
    }

    pub fn attach(&mut self, call: CallId) {
        if let Some(State::Seized(seizure)) = self.state.as_deref_mut() {
            seizure.call.get_or_insert(call);
        }
    }

    pub fn is_as_new(&self) -> bool {
        self.is_free() && self.freed == u64::from(self.cic.value())
    }

    fn is_free(&self) -> bool {
        self.state.is_none() && self.blocks.is_empty() && !self.vacating
    }
}

#[derive(Clone, Debug)]
pub(super) struct Pool {
    /// Ascending by CIC.
    slots: Vec<Slot>,
    /// The circuits that can be seized, by rank.
    free: BTreeSet<(u64, Cic)>,
    order: SelectionOrder,
    /// The circuits that have changed since the last snapshot; `None` until the first.
    changed: Option<BTreeSet<Cic>>,
}

#[derive(Clone, Debug)]
struct SelectionOrder {
    selection: Selection,
    controls: Parity,
    /// Counts up each time that a circuit becomes free, from above every CIC.
    freed: u64,
}

impl SelectionOrder {
    fn controls(&self, cic: Cic) -> bool {
        cic.value().is_multiple_of(2) == (self.controls == Parity::Even)
    }

    /// The rank of a free circuit. The lowest is seized first.
    fn rank(&self, slot: &Slot) -> u64 {
        let Slot { cic, freed, .. } = *slot;
        match self.selection {
            Selection::Ascending => cic.value().into(),
            Selection::Descending => (!cic.value()).into(),
            Selection::LongestIdle if self.controls(cic) => freed,
            Selection::LongestIdle => !freed,
        }
    }
}

impl Pool {
    pub fn new(trunk: &Trunk) -> Self {
        let order = SelectionOrder {
            selection: trunk.selection,
            controls: trunk.controls,
            freed: u32::MAX.into(),
        };
        let mut codes: Vec<u32> =
            trunk.circuits.iter().flat_map(|&(first, last)| first..=last).collect();
        codes.sort_unstable();
        let idle = |cic: Cic| Slot {
            cic,
            state: None,
            blocks: Blocks::empty(),
            vacating: false,
            freed: cic.value().into(),
        };
        let slots: Vec<Slot> = codes.into_iter().map(Cic::new).map(idle).collect();
        let free = slots.iter().map(|slot| (order.rank(slot), slot.cic)).collect();
        Self { slots, free, order, changed: None }
    }

    /// Whether we win a dual seizure of this circuit.
    pub fn controls(&self, cic: Cic) -> bool {
        self.order.controls(cic)
    }

    pub fn position(&self, cic: Cic) -> Option<usize> {
        // Most trunks have no gaps, and then the first guess is right.
        let guess = cic.value().checked_sub(self.slots.first()?.cic.value())? as usize;
        if self.slots.get(guess).is_some_and(|slot| slot.cic == cic) {
            return Some(guess);
        }
        self.slots.binary_search_by_key(&cic, |slot| slot.cic).ok()
    }

    pub fn slot(&self, cic: Cic) -> Option<&Slot> {
        self.slots.get(self.position(cic)?)
    }

    pub fn has(&self, cic: Cic) -> bool {
        self.position(cic).is_some()
    }

    /// The call that holds the circuit.
    pub fn holder(&self, cic: Cic) -> Option<CallId> {
        match self.slot(cic)?.state() {
            State::Reserved(call) => Some(*call),
            State::Seized(seizure) => seizure.call,
            _ => None,
        }
    }

    pub fn all(&self) -> Vec<Cic> {
        self.slots.iter().map(|slot| slot.cic).collect()
    }

    /// The circuits from `first` to `last` that exist, ascending.
    pub fn between(&self, first: Cic, last: Cic) -> Vec<Cic> {
        let start = self.slots.partition_point(|slot| slot.cic < first);
        self.slots.iter().skip(start).map(|slot| slot.cic).take_while(|cic| *cic <= last).collect()
    }

    /// The circuit to seize next.
    pub fn select(&self) -> Option<Cic> {
        self.free.first().map(|(_, cic)| *cic)
    }

    /// Changes a circuit, and keeps the list of free ones true.
    pub fn update<T>(&mut self, cic: Cic, change: impl FnOnce(&mut Slot) -> T) -> Option<T> {
        let position = self.position(cic)?;
        let slot = self.slots.get_mut(position)?;
        if let Some(changed) = &mut self.changed {
            changed.insert(cic);
        }
        let was_free = slot.is_free();
        let result = change(slot);
        match (was_free, slot.is_free()) {
            (true, false) => {
                self.free.remove(&(self.order.rank(slot), cic));
            }
            (false, true) => {
                self.order.freed += 1;
                slot.freed = self.order.freed;
                self.free.insert((self.order.rank(slot), cic));
            }
            _ => {}
        }
        Some(result)
    }

    pub fn slots(&self) -> impl Iterator<Item = (Cic, &Slot)> {
        self.slots.iter().map(|slot| (slot.cic, slot))
    }

    pub fn freed(&self) -> u64 {
        self.order.freed
    }

    /// Copies of the circuits that have changed. Changes are counted afresh from here on.
    pub fn take_changes(&mut self) -> BTreeMap<Cic, Slot> {
        let changed = self.changed.replace(BTreeSet::new()).unwrap_or_default();
        changed.into_iter().filter_map(|cic| Some((cic, self.slot(cic)?.clone()))).collect()
    }

    /// Makes a circuit what it was when it was saved.
    pub fn put(&mut self, cic: Cic, saved: Slot) {
        let Some(slot) = self.position(cic).and_then(|at| self.slots.get_mut(at)) else { return };
        self.free.remove(&(self.order.rank(slot), cic));
        let state = saved.state.filter(|state| !matches!(**state, State::Idle));
        *slot = Slot { cic, state, ..saved };
        self.order.freed = self.order.freed.max(slot.freed);
        if slot.is_free() {
            self.free.insert((self.order.rank(slot), cic));
        }
    }
}
