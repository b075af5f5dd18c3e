//! The connections that are open, and the ones that a transcript keeps.

use std::sync::Arc;

use super::tracker::Tracker;
use crate::report::{Standing, Transcript};

const FIRST_KEPT: usize = 32;
const LAST_KEPT: usize = 32;

#[derive(Default)]
pub(crate) struct Roster {
    accepted: usize,
    /// In accept order.
    open: Vec<Arc<Tracker>>,
    /// The first and the last connections, open or not.
    kept: Vec<Arc<Tracker>>,
}

impl Roster {
    pub(crate) fn accepted(&self) -> usize {
        self.accepted
    }

    pub(super) fn add(&mut self, tracker: Arc<Tracker>) {
        self.accepted += 1;
        self.open.push(tracker.clone());
        if self.kept.len() == FIRST_KEPT + LAST_KEPT {
            self.kept.remove(FIRST_KEPT);
        }
        self.kept.push(tracker);
    }

    pub(crate) fn retire(&mut self, index: usize) {
        if let Some(position) = self.position(index) {
            self.open.remove(position);
        }
    }

    fn position(&self, index: usize) -> Option<usize> {
        self.open.binary_search_by_key(&index, |tracker| tracker.index).ok()
    }

    pub(crate) fn get(&self, index: usize) -> Option<Arc<Tracker>> {
        self.position(index).map(|position| self.open[position].clone())
    }

    pub(crate) fn open(&self) -> impl Iterator<Item = &Arc<Tracker>> {
        self.open.iter()
    }

    /// Where the unfinished scripts stand, or else how the kept ones ended.
    pub(crate) fn standings(&self) -> Vec<Standing> {
        let unfinished: Vec<Standing> =
            self.open().map(|tracker| tracker.standing()).filter(|standing| !standing.finished).collect();
        if unfinished.is_empty() {
            self.kept.iter().map(|tracker| tracker.standing()).collect()
        } else {
            unfinished
        }
    }

    pub(crate) fn sever_all(&self) {
        self.open().filter_map(|tracker| tracker.severer.as_ref()).for_each(|severer| severer.sever());
    }

    /// The conversation so far. It includes the `focus` connection wherever that stands in line.
    pub(crate) fn transcript(&self, focus: Option<usize>) -> Transcript {
        let focus = focus
            .filter(|&focus| self.kept.iter().all(|tracker| tracker.index != focus))
            .and_then(|focus| self.get(focus));
        let (mut events, mut omitted) = (Vec::new(), self.accepted);
        for tracker in self.kept.iter().chain(&focus) {
            tracker.status().log.copy_events(&mut events);
            omitted -= 1;
        }
        Transcript::new(events, self.accepted, omitted)
    }
}
