//! The step `throttle`. An interval begins with the first byte after the last one has ended.

use super::Script;
use crate::grammar::tree::Time;
use crate::model::common::Common;

/// One direction of one.
#[derive(Clone, Copy, Hash)]
pub(super) struct Allowance {
    bytes: usize,
    interval: Time,
    left: usize,
    renewed_at: Time,
}

impl Allowance {
    pub(super) fn new(bytes: usize, interval: Time) -> Self {
        Self { bytes, interval, left: 0, renewed_at: 0 }
    }

    pub(super) fn left(&self, now: Time) -> usize {
        if now >= self.renewed_at { self.bytes } else { self.left }
    }

    /// When at least one byte may pass.
    pub(super) fn free_at(&self) -> Time {
        if self.left > 0 { 0 } else { self.renewed_at }
    }

    pub(super) fn spend(&mut self, bytes: usize, now: Time) {
        if bytes == 0 {
            return;
        }
        self.left = self.left(now) - bytes;
        if now >= self.renewed_at {
            self.renewed_at = now + self.interval;
        }
    }
}

#[derive(Clone, Copy, Hash)]
pub(super) struct Throttle {
    pub(super) reading: Allowance,
    pub(super) sending: Allowance,
    /// The position up to which it has let input through.
    pub(super) passed: usize,
}

impl Script<'_> {
    pub(super) fn may_read_at(&self, position: usize) -> Time {
        let holding = self.scopes.throttles().filter(|throttle| throttle.passed <= position);
        holding.map(|throttle| throttle.reading.free_at()).max().unwrap_or(0)
    }

    /// Whether the byte at that position gets through. Each throttle lets through as much with it as it may.
    pub(super) fn pass_throttles(&mut self, position: usize, common: &Common) -> bool {
        let now: Time = common.now;
        if self.may_read_at(position) > now {
            return false;
        }
        let mut end: usize = common.links[self.client].bytes_written();
        for throttle in self.scopes.throttles() {
            let more: usize = if throttle.passed > position { 0 } else { throttle.reading.left(now) };
            end = end.min(throttle.passed + more);
        }
        for throttle in self.scopes.throttles_mut().filter(|throttle| throttle.passed < end) {
            throttle.reading.spend(end - throttle.passed, now);
            throttle.passed = end;
        }
        true
    }
}
