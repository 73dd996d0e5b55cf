//! The circuits of one trunk, and the order in which they are seized (Q.764 2.9.1.3, unverified).

use std::collections::BTreeSet;

use super::blocking::Blocks;
use super::state::State;
use crate::config::{Parity, Selection, Trunk};
use crate::id::CallId;
use crate::isup::Cic;

/// One circuit.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    cic: Cic,
    /// `None` is idle, which keeps a large trunk small.
    state: Option<Box<State>>,
    pub blocks: Blocks,
    /// A call has lost the circuit, and has yet to hear of it.
    pub vacating: bool,
    /// Its place among the free circuits.
    rank: u64,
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
    order: Order,
}

#[derive(Clone, Debug)]
struct Order {
    selection: Selection,
    controls: Parity,
    /// How often a circuit has become free.
    freed: u64,
}

impl Order {
    fn controls(&self, cic: Cic) -> bool {
        cic.value().is_multiple_of(2) == (self.controls == Parity::Even)
    }

    /// The rank of a circuit that becomes free now. The lowest is seized first.
    fn rank(&mut self, cic: Cic) -> u64 {
        self.freed += 1;
        match self.selection {
            Selection::Ascending => cic.value().into(),
            Selection::Descending => (!cic.value()).into(),
            Selection::LongestIdle if self.controls(cic) => self.freed,
            Selection::LongestIdle => !self.freed,
        }
    }
}

impl Pool {
    pub fn new(trunk: &Trunk) -> Self {
        let mut order = Order { selection: trunk.selection, controls: trunk.controls, freed: 0 };
        let mut codes: Vec<u16> =
            trunk.circuits.iter().flat_map(|&(first, last)| first..=last).collect();
        codes.sort_unstable();
        let idle = |cic| Slot {
            cic,
            state: None,
            blocks: Blocks::empty(),
            vacating: false,
            rank: order.rank(cic),
        };
        let slots: Vec<Slot> = codes.into_iter().map(Cic::new).map(idle).collect();
        let free = slots.iter().map(|slot| (slot.rank, slot.cic)).collect();
        Self { slots, free, order }
    }

    /// Whether we win a dual seizure of this circuit.
    pub fn controls(&self, cic: Cic) -> bool {
        self.order.controls(cic)
    }

    pub fn position(&self, cic: Cic) -> Option<usize> {
        // Most trunks have no gaps, and then the first guess is right.
        let guess = usize::from(cic.value().checked_sub(self.slots.first()?.cic.value())?);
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
        let was_free = slot.is_free();
        let result = change(slot);
        match (was_free, slot.is_free()) {
            (true, false) => {
                self.free.remove(&(slot.rank, cic));
            }
            (false, true) => {
                slot.rank = self.order.rank(cic);
                self.free.insert((slot.rank, cic));
            }
            _ => {}
        }
        Some(result)
    }
}
