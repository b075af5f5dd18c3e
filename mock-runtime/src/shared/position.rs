//! The step that a connection has reached, as its interpreter tells other threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::program::{Op, Site, State};
use crate::sync::lock;

const NO_STATE: usize = usize::MAX;

pub(crate) struct Position {
    /// The block's table, then that of each fragment under way with the index of the `run` that called it.
    tables: Mutex<Vec<(&'static [State], usize)>>,
    /// In the last table.
    index: AtomicUsize,
    steps: AtomicU64,
    finished: AtomicBool,
    /// The part of a standing arm that is running.
    standing: Mutex<Option<&'static Site>>,
    /// A standing arm that took a message which this step would have matched.
    shadowed: Mutex<Option<(&'static State, &'static Site)>>,
}

impl Position {
    pub(super) fn new(table: &'static [State]) -> Self {
        let tables = Mutex::new(vec![(table, NO_STATE)]);
        Self {
            tables,
            index: NO_STATE.into(),
            steps: 0.into(),
            finished: false.into(),
            standing: Mutex::default(),
            shadowed: Mutex::default(),
        }
    }

    pub(crate) fn enter(&self, index: usize) {
        self.index.store(index, Relaxed);
        self.steps.fetch_add(1, Relaxed);
    }

    pub(crate) fn call(&self, table: &'static [State]) {
        lock(&self.tables).push((table, self.index.swap(NO_STATE, Relaxed)));
    }

    pub(crate) fn return_to_caller(&self) {
        let mut tables = lock(&self.tables);
        self.index.store(tables.pop().map_or(NO_STATE, |(_, run)| run), Relaxed);
    }

    pub(super) fn finish(&self) {
        self.finished.store(true, Relaxed);
        self.steps.fetch_add(1, Relaxed);
    }

    /// Changes with every step that begins.
    pub(crate) fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.finished.load(Relaxed)
    }

    pub(crate) fn state(&self) -> Option<&'static State> {
        lock(&self.tables).last()?.0.get(self.index.load(Relaxed))
    }

    /// Has failures blamed on a part of a standing arm, until this is called with `None`.
    pub(crate) fn stand_at(&self, site: Option<&'static Site>) {
        *lock(&self.standing) = site;
    }

    pub(super) fn standing_site(&self) -> Option<&'static Site> {
        *lock(&self.standing)
    }

    pub(crate) fn note_shadowing_arm(&self, arm: &'static Site) {
        *lock(&self.shadowed) = self.state().map(|state| (state, arm));
    }

    pub(crate) fn shadowing_arm(&self) -> Option<&'static Site> {
        let (state, arm) = (*lock(&self.shadowed))?;
        std::ptr::eq(state, self.state()?).then_some(arm)
    }

    /// Whether any step of its block, or of a fragment under way, is like that.
    pub(crate) fn has_step(&self, is_like: fn(&Op) -> bool) -> bool {
        lock(&self.tables).iter().flat_map(|(table, _)| *table).any(|state| is_like(&state.op))
    }

    /// The table that it is in, and the index of its step there.
    pub(super) fn in_table(&self) -> (&'static [State], usize) {
        (lock(&self.tables).last().map_or(&[], |(table, _)| table), self.index.load(Relaxed))
    }

    /// The `run` steps that led here, innermost first.
    pub(super) fn runs(&self) -> Vec<&'static State> {
        let tables = lock(&self.tables);
        (1..tables.len()).rev().map(|depth| &tables[depth - 1].0[tables[depth].1]).collect()
    }
}
