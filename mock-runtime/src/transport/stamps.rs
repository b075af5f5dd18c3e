//! When the client of a connection in memory made each write, and its close.

use std::collections::VecDeque;
use std::time::Instant;

use super::carrier::Arrival;
use crate::clock::Clock;

pub(super) struct Stamps {
    clock: Clock,
    connected: Instant,
    /// Oldest first. The close is last, and has no end.
    arrivals: VecDeque<Arrival>,
}

impl Stamps {
    pub(super) fn new(clock: Clock) -> Self {
        Self { connected: clock.now().time, clock, arrivals: VecDeque::new() }
    }

    pub(super) fn connected(&self) -> Instant {
        self.connected
    }

    /// Notes that all before the offset `end` has come.
    pub(super) fn add(&mut self, end: u64) {
        let time: Instant = self.clock.now().time;
        match self.arrivals.back_mut() {
            Some(last) if last.end >= end => {}
            Some(last) if last.time == time => last.end = end,
            _ => self.arrivals.push_back(Arrival { end, time }),
        }
    }

    /// All from `offset` on that had come by `time`, or else what came next.
    pub(super) fn next(&mut self, offset: u64, time: Instant) -> Option<Arrival> {
        self.arrivals.drain(..self.arrivals.partition_point(|arrival| arrival.end <= offset));
        let count: usize = self.arrivals.partition_point(|arrival| arrival.time <= time);
        self.arrivals.get(count.saturating_sub(1)).copied()
    }
}
