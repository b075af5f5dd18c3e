//! The deadline of one `within`.

use std::time::{Duration, Instant};

use super::{Expiry, LEAST_REAL_TIME, LONGEST_GAP, Limit, Moment, later};

/// Applies [`Limit::Within`]. While one is in force, it takes the place of the connection's timeout.
#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    line: u32,
    allowed: Duration,
    /// It has an `else`, so its passing is no failure.
    has_else: bool,
    /// A step after the `else` needs a message.
    precedes_message: bool,
    /// The script's time when it began, which is before `reached` if the server was late.
    since: Instant,
    /// When the server got to it.
    reached: Instant,
    /// It passed while no Rust of the user's was running.
    passed_outside_rust: bool,
    /// How many `after` arms and `else` steps that were due before it have been taken.
    timers: u64,
    last_poll: Moment,
    /// For how much real time the connection has been busy since the clock last moved.
    busy: Duration,
}

impl Deadline {
    pub(crate) fn new(line: u32, allowed: Duration, since: Instant, now: Moment) -> Self {
        Self {
            line,
            allowed,
            has_else: false,
            precedes_message: false,
            since,
            reached: now.time.max(since),
            passed_outside_rust: false,
            timers: 0,
            last_poll: now,
            busy: Duration::ZERO,
        }
    }

    pub(crate) fn with_else(self, precedes_message: bool) -> Self {
        Self { has_else: true, precedes_message, ..self }
    }

    pub(crate) fn has_else(&self) -> bool {
        self.has_else
    }

    pub(crate) fn precedes_message(&self) -> bool {
        self.precedes_message
    }

    pub(crate) fn allowed(&self) -> Duration {
        self.allowed
    }

    pub(crate) fn expiry(&self) -> Expiry {
        Expiry(Limit::Within(self.line), self.allowed)
    }

    /// The time by which the client's input must have come.
    pub(crate) fn end(&self) -> Instant {
        later(self.since, self.allowed)
    }

    /// Whether the server has had the whole time itself.
    pub(crate) fn is_used_up(&self, now: Instant) -> bool {
        now >= later(self.reached, self.allowed)
    }

    /// Leaves the server's lateness out, since the client cannot answer what the server has not yet done.
    pub(crate) fn catch_up(&mut self) {
        self.since = self.reached;
    }

    /// Leaves out other time for which the client is not to blame.
    pub(crate) fn postpone(&mut self, by: Duration) {
        self.since = later(self.since, by);
        self.reached = later(self.reached, by);
    }

    pub(crate) fn restart(&mut self, now: Moment) {
        let fresh = Self::new(self.line, self.allowed, now.time, now);
        *self = Self { has_else: self.has_else, precedes_message: self.precedes_message, ..fresh };
    }

    /// For a moment at which the user's Rust is about to begin, or has only been waiting for input.
    pub(crate) fn note_outside_rust(&mut self, now: Instant) {
        self.passed_outside_rust = self.is_used_up(now);
    }

    /// Whether the Rust that ends now has run across it.
    pub(crate) fn passed_in_rust(&self, now: Instant) -> bool {
        self.is_used_up(now) && !self.passed_outside_rust
    }

    pub(crate) fn note_timer(&mut self, due: Instant) {
        self.timers += u64::from(!self.is_used_up(due));
    }

    pub(crate) fn timers(&self) -> u64 {
        self.timers
    }

    pub(crate) fn note_poll(&mut self, now: Moment) {
        let last: Moment = std::mem::replace(&mut self.last_poll, now);
        let gap: Duration = (now.real - last.real).min(LONGEST_GAP);
        self.busy = if now.time == last.time { self.busy + gap } else { Duration::ZERO };
    }

    /// Whether the connection itself keeps a paused clock from getting there, by never leaving the runtime idle.
    pub(crate) fn holds_clock(&self) -> bool {
        self.busy >= self.allowed.max(LEAST_REAL_TIME)
    }
}
