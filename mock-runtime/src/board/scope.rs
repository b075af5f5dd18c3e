//! What a connection remembers about the steps that enclose the current one.

use std::time::{Duration, Instant};

use crate::clock::{Stamp, later};
use crate::program::State;

pub(crate) struct Scope {
    /// The step that opened it.
    pub(crate) owner: &'static State,
    pub(crate) kind: ScopeKind,
}

pub(crate) enum ScopeKind {
    /// A `run`, with the caller's table and base.
    Fragment(&'static [State], usize),
    Within(Within),
    Throttle(Throttle),
    Loop(Rounds),
    /// Which arms of an `unordered` have been taken.
    Unordered(Vec<bool>),
}

#[derive(Clone, Copy)]
pub(crate) struct Within {
    pub(crate) line: u32,
    pub(crate) began: Stamp,
    pub(crate) limit: Duration,
}

impl Within {
    pub(crate) fn deadline(&self) -> Instant {
        later(self.began.time, self.limit)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    In,
    Out,
}

pub(crate) struct Throttle {
    pub(crate) quota: usize,
    interval: Duration,
    /// For each direction, when the current interval ends and how many bytes have moved in it.
    windows: [Option<(Instant, usize)>; 2],
}

impl Throttle {
    pub(crate) fn new(quota: usize, interval: Duration) -> Self {
        Self { quota, interval, windows: [None; 2] }
    }

    /// How many bytes may move now, or else when more may.
    pub(crate) fn allowance(&self, direction: Direction, now: Instant) -> Result<usize, Instant> {
        match self.windows[direction as usize] {
            Some((end, moved)) if now < end && moved >= self.quota => Err(end),
            Some((end, moved)) if now < end => Ok(self.quota - moved),
            _ => Ok(self.quota),
        }
    }

    pub(crate) fn charge(&mut self, direction: Direction, now: Instant, bytes: usize) {
        let window = &mut self.windows[direction as usize];
        let (end, moved) = window.filter(|(end, _)| now < *end).unwrap_or((later(now, self.interval), 0));
        *window = Some((end, moved + bytes));
    }
}

/// A loop or `serve` under way.
#[derive(Clone, Copy)]
pub(crate) struct Rounds {
    pub(crate) began: Stamp,
    /// How many steps had tried to receive when it began.
    pub(crate) receives_before: u64,
    /// The poll in which the last round began.
    pub(crate) last_poll: u64,
    /// How many bytes had been consumed when the last round began.
    pub(crate) consumed: u64,
    /// Once it is overdue, how many bytes had arrived by then.
    pub(crate) backlog_end: Option<u64>,
    pub(crate) dropped_send: bool,
}
