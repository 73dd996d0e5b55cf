//! The calls of a gateway, with what each is joined to and when each is due.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::reroute::Search;
use crate::call::{Call, State};
use crate::config::{Config, Settings};
use crate::id::{CallId, Circuit, PeerId};
use crate::time::{Schedule, Time};
use crate::ua::LegId;

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub call: Call,
    pub ends: Ends,
    pub search: Option<Box<Search>>,
}

/// What a call is joined to. The circuit stays named after it is given up.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Ends {
    pub circuit: Option<Circuit>,
    pub peer: Option<PeerId>,
    pub leg: Option<LegId>,
}

impl Ends {
    pub(super) fn settings(self, config: &Config) -> Settings<'_> {
        config.settings(self.circuit.map(|circuit| circuit.trunk), self.peer)
    }
}

/// A tree, because a table that doubles would stall every call while it moves.
#[derive(Default)]
pub(super) struct Calls {
    entries: BTreeMap<CallId, Box<Entry>>,
    schedule: Schedule<CallId>,
    latest: u64,
}

impl Calls {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn first(&self) -> Option<CallId> {
        self.entries.keys().next().copied()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (CallId, &Entry)> {
        self.entries.iter().map(|(id, entry)| (*id, entry.as_ref()))
    }

    pub(super) fn first_deadline(&self) -> Option<(Time, CallId)> {
        self.schedule.first()
    }

    pub(super) fn get(&self, id: CallId) -> Option<&Entry> {
        self.entries.get(&id).map(Box::as_ref)
    }

    pub(super) fn insert(&mut self, call: Call, ends: Ends) -> CallId {
        self.latest += 1;
        let id = CallId(self.latest);
        self.schedule.update(id, None, call.deadline());
        self.entries.insert(id, Box::new(Entry { call, ends, search: None }));
        id
    }

    /// Changes a call, and keeps its place in the schedule right.
    pub(super) fn update<T>(
        &mut self,
        id: CallId,
        change: impl FnOnce(&mut Entry) -> T,
    ) -> Option<T> {
        let entry = self.entries.get_mut(&id)?;
        let before = entry.call.deadline();
        let result = change(entry);
        entry.search.take_if(|_| entry.call.state() == State::Answered);
        self.schedule.update(id, before, entry.call.deadline());
        Some(result)
    }

    pub(super) fn remove(&mut self, id: CallId) {
        let deadline = self.entries.remove(&id).and_then(|entry| entry.call.deadline());
        self.schedule.update(id, deadline, None);
    }
}
