//! The time that a script keeps on `memory`, where each input says when it came.

use std::time::Instant;

/// The time at which a server that was never late would have stood at the current step. It runs with the
/// clock while the script runs, and stands while the script waits.
pub(crate) struct ScriptTime {
    time: Instant,
    /// What the clock said at that time.
    clock: Instant,
    /// The step that has been woken from a wait, until it says when that wait was over.
    woken: Option<u64>,
}

impl ScriptTime {
    pub(crate) fn new(time: Instant, now: Instant) -> Self {
        Self { time, clock: now, woken: None }
    }

    /// `step` counts the steps that have begun.
    pub(crate) fn get(&self, step: u64, now: Instant) -> Instant {
        // A step that ends without saying, as the user's Rust can, has waited until now.
        if self.woken.is_some_and(|woken| woken != step) { now } else { self.time + (now - self.clock) }
    }

    /// Moves on to the time of an event that the script has taken.
    pub(crate) fn reach(&mut self, time: Instant, step: u64, now: Instant) {
        *self = Self::new(self.get(step, now).max(time), now);
    }

    pub(crate) fn suspend(&mut self, step: u64, now: Instant) {
        *self = Self::new(self.get(step, now), now);
    }

    pub(crate) fn resume(&mut self, woken: Option<u64>, now: Instant) {
        self.clock = now;
        self.woken = woken;
    }
}
