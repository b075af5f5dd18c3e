//! The connections that are open, and the ones that a transcript keeps.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::status::Status;
use crate::report::{Standing, Transcript};
use crate::sync::lock;

const FIRST_KEPT: usize = 32;
const LAST_KEPT: usize = 32;

#[derive(Default)]
pub(crate) struct Connections(Mutex<Lists>);

#[derive(Default)]
struct Lists {
    accepted: usize,
    finished: usize,
    /// In accept order.
    open: VecDeque<Arc<Status>>,
    /// The first and the last connections, open or not.
    kept: VecDeque<Arc<Status>>,
}

impl Lists {
    fn position(&self, index: usize) -> Option<usize> {
        self.open.binary_search_by_key(&index, |status| status.index).ok()
    }
}

impl Connections {
    pub(crate) fn accepted(&self) -> usize {
        lock(&self.0).accepted
    }

    /// Whether every script that has begun has ended.
    pub(crate) fn all_finished(&self) -> bool {
        let lists = lock(&self.0);
        lists.finished == lists.accepted
    }

    pub(super) fn add(&self, status: &Arc<Status>) {
        let mut lists = lock(&self.0);
        lists.accepted += 1;
        lists.open.push_back(status.clone());
        if lists.kept.len() == FIRST_KEPT + LAST_KEPT {
            lists.kept.remove(FIRST_KEPT);
        }
        lists.kept.push_back(status.clone());
    }

    pub(super) fn note_finished(&self) {
        lock(&self.0).finished += 1;
    }

    pub(crate) fn remove(&self, index: usize) {
        let mut lists = lock(&self.0);
        lists.position(index).map(|position| lists.open.remove(position));
    }

    pub(crate) fn get(&self, index: usize) -> Option<Arc<Status>> {
        let lists = lock(&self.0);
        lists.position(index).map(|position| lists.open[position].clone())
    }

    pub(crate) fn all_open(&self) -> Vec<Arc<Status>> {
        lock(&self.0).open.iter().cloned().collect()
    }

    pub(crate) fn unfinished(&self) -> Vec<Arc<Status>> {
        let mut open: Vec<Arc<Status>> = self.all_open();
        open.retain(|status| !status.position.is_finished());
        open
    }

    /// Where the unfinished scripts stand, or else how the kept ones ended.
    pub(crate) fn standings(&self) -> Vec<Standing> {
        let mut shown: Vec<Arc<Status>> = self.unfinished();
        if shown.is_empty() {
            shown = lock(&self.0).kept.clone().into();
        }
        shown.iter().map(|status| status.standing()).collect()
    }

    /// The conversation so far. It includes the `focus` connection wherever that stands in line.
    pub(crate) fn transcript(&self, focus: Option<usize>) -> Transcript {
        let focus: Option<Arc<Status>> = focus.and_then(|index| self.get(index));
        let lists = lock(&self.0);
        let focus = focus.filter(|focus| !lists.kept.iter().any(|kept| kept.index == focus.index));
        let mut events = Vec::new();
        let mut omitted: usize = lists.accepted;
        for status in lists.kept.iter().chain(&focus) {
            status.log().copy_events(status.index, &mut events);
            omitted -= 1;
        }
        Transcript::new(events, lists.accepted, omitted)
    }
}
