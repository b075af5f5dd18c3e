//! All that any thread can learn about one connection.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use super::position::Position;
use super::timing::Timing;
use super::wait_slot::WaitSlot;
use crate::program::{Block, Site};
use crate::report::{Log, Place, Standing};
use crate::sync::lock;
use crate::transport::Gauge;

pub(crate) struct Status {
    pub(crate) index: usize,
    pub(crate) position: Position,
    pub(crate) timing: Timing,
    pub(crate) wait: WaitSlot,
    pub(crate) gauge: Arc<Gauge>,
    pub(crate) block: &'static Site,
    log: Mutex<Log>,
    polls: AtomicU64,
    /// What is taken off the count of activity.
    discounted: AtomicU64,
    dropped_send: AtomicBool,
    /// Changes whenever the script consumes input or matches `eof`.
    receipts: AtomicU64,
}

impl Status {
    pub(super) fn new(index: usize, block: &'static Block, timing: Timing, gauge: Arc<Gauge>) -> Self {
        Self {
            index,
            position: Position::new(block.states()),
            timing,
            wait: WaitSlot::default(),
            gauge,
            block: &block.site,
            log: Mutex::default(),
            polls: 0.into(),
            discounted: 0.into(),
            dropped_send: false.into(),
            receipts: 0.into(),
        }
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        lock(&self.log)
    }

    pub(crate) fn begin_poll(&self) {
        self.polls.fetch_add(1, Relaxed);
    }

    /// How often the connection's task has been polled.
    pub(crate) fn polls(&self) -> u64 {
        self.polls.load(Relaxed)
    }

    /// Changes with every step, and with every byte on the wire that is not a standing arm's.
    pub(crate) fn activity(&self) -> u64 {
        (self.position.steps() + self.gauge.moved()).wrapping_sub(self.discounted.load(Relaxed))
    }

    /// Leaves bytes out of that count.
    pub(crate) fn discount(&self, bytes: u64) {
        self.discounted.fetch_add(bytes, Relaxed);
    }

    /// Changes it, for bytes that were left out and turn out to matter.
    pub(crate) fn note_activity(&self) {
        self.discounted.fetch_sub(1, Relaxed);
    }

    pub(crate) fn note_receipt(&self) {
        self.receipts.fetch_add(1, Relaxed);
    }

    pub(crate) fn receipts(&self) -> u64 {
        self.receipts.load(Relaxed)
    }

    pub(crate) fn note_dropped_send(&self) {
        self.dropped_send.store(true, Relaxed);
    }

    /// Whether a send has been dropped since the last call.
    pub(crate) fn take_dropped_send(&self) -> bool {
        self.dropped_send.swap(false, Relaxed)
    }

    pub(crate) fn standing(&self) -> Standing {
        let site = self.position.state().map_or(self.block, |state| &state.site);
        Standing { connection: self.index, site, finished: self.position.is_finished() }
    }

    pub(crate) fn place(&self) -> Place {
        let standing: Option<&'static Site> = self.position.standing_site();
        let runs = self.position.runs().into_iter().filter(|_| standing.is_none());
        Place {
            connection: Some(self.index),
            site: standing.or(Some(self.standing().site)),
            block: self.block.description,
            callers: runs.map(|run| &run.site).collect(),
            step: self.position.in_table(),
            shadowing_arm: self.position.shadowing_arm(),
        }
    }
}
