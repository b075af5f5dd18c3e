//! The connections that are open, and the ones that a transcript keeps.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::tracker::Tracker;
use crate::report::{Standing, Transcript};

const FIRST_KEPT: usize = 32;
const LAST_KEPT: usize = 32;

#[derive(Default)]
pub(crate) struct Roster {
    accepted: usize,
    open: BTreeMap<usize, Arc<Tracker>>,
    first: Vec<Arc<Tracker>>,
    last: VecDeque<Arc<Tracker>>,
}

impl Roster {
    pub(crate) fn accepted(&self) -> usize {
        self.accepted
    }

    pub(super) fn add(&mut self, tracker: Arc<Tracker>) {
        self.accepted += 1;
        self.open.insert(tracker.index, tracker.clone());
        if self.first.len() < FIRST_KEPT {
            return self.first.push(tracker);
        }
        if self.last.len() == LAST_KEPT {
            self.last.pop_front();
        }
        self.last.push_back(tracker);
    }

    pub(crate) fn retire(&mut self, index: usize) {
        self.open.remove(&index);
    }

    pub(crate) fn get(&self, index: usize) -> Option<Arc<Tracker>> {
        self.open.get(&index).cloned()
    }

    pub(crate) fn open(&self) -> impl Iterator<Item = &Arc<Tracker>> {
        self.open.values()
    }

    /// Where the unfinished scripts stand, or else how the kept ones ended.
    pub(crate) fn standings(&self) -> Vec<Standing> {
        let unfinished: Vec<Standing> =
            self.open().map(|tracker| tracker.standing()).filter(|standing| !standing.finished).collect();
        if unfinished.is_empty() {
            self.first.iter().map(|tracker| tracker.standing()).collect()
        } else {
            unfinished
        }
    }

    pub(crate) fn sever_all(&self) {
        self.open().filter_map(|tracker| tracker.severer.as_ref()).for_each(|severer| severer.sever());
    }

    /// The conversation so far. It includes the `focus` connection wherever that stands in line.
    pub(crate) fn transcript(&self, focus: Option<usize>) -> Transcript {
        let kept = || self.first.iter().chain(&self.last);
        let focus = focus
            .filter(|&focus| kept().all(|tracker| tracker.index != focus))
            .and_then(|focus| self.open.get(&focus));
        let (mut events, mut omitted) = (Vec::new(), self.accepted);
        for tracker in kept().chain(focus) {
            tracker.status().log.copy_events(&mut events);
            omitted -= 1;
        }
        Transcript::new(events, self.accepted, omitted)
    }
}
