//! A connection's place in its script, and its way to the board.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::explain::Message;
use super::stop::Stop;
use crate::board::{Board, Tracker, Within};
use crate::program::State;
use crate::report::{EventKind, FailureKind, Problem};
use crate::wire::{Matcher, Outcome};

const LONG_MESSAGE: usize = 16 * 1024;

/// Kept apart from the connection, so that Rust steps can go on while a library borrows `conn`.
#[derive(Clone)]
pub struct Cursor {
    pub(super) board: Arc<Board>,
    pub(super) tracker: Arc<Tracker>,
}

/// A time limit that has run out.
#[derive(Clone, Copy)]
pub(super) enum Expiry {
    Inactivity(Duration),
    Deadline(Within),
}

impl Cursor {
    /// Moves to a state of the current table.
    pub fn enter(&self, index: usize) -> &'static State {
        self.note_progress();
        self.tracker.status().enter(index)
    }

    /// Ends a Rust step, which may have blocked past a deadline with no timer able to ring.
    pub fn ran(&self, outcome: Result<(), Stop>) -> Result<(), Stop> {
        outcome?;
        self.missed_deadline().map_or(Ok(()), |within| self.miss(within))
    }

    pub(super) fn now(&self) -> Instant {
        self.board.clock.now()
    }

    pub(super) fn polls(&self) -> u64 {
        self.tracker.polls.load(Relaxed)
    }

    pub(super) fn note_progress(&self) -> u64 {
        let order = self.board.progress.fetch_add(1, Relaxed);
        self.tracker.activity.store(order, Relaxed);
        order
    }

    /// Adds an event to the transcript.
    pub(super) fn record(&self, kind: EventKind, bytes: &[u8]) {
        let board = &*self.board;
        let time = || board.clock.now() - board.start;
        let mut status = self.tracker.status();
        // Neither a drained flood nor sends into the void may keep a stalled server looking busy.
        let idle = status.finished || matches!(kind, EventKind::Dropped);
        let progress = if idle { board.progress.load(Relaxed) } else { self.note_progress() };
        status.log.record(progress, &time, kind, bytes);
        if board.settings.trace {
            let line = status.log.trace_line(time(), kind, bytes);
            drop(status);
            eprintln!("mock server: {line}");
        }
    }

    /// Advances a matcher. Parsing a huge message takes long, and must not pass for Rust that blocks.
    pub(super) fn scan(
        &self,
        matcher: &mut Matcher<'_>,
        message: Message<'_>,
        ended: bool,
        decisive: bool,
    ) -> Outcome {
        if message.bytes.len() < LONG_MESSAGE {
            return matcher.advance(message.bytes, message.base, ended, decisive);
        }
        self.board.scanning.store(true, Relaxed);
        let outcome = matcher.advance(message.bytes, message.base, ended, decisive);
        self.board.scanning.store(false, Relaxed);
        outcome
    }

    /// Fails the server at the current step.
    pub(super) fn fail(&self, problem: Problem) -> Stop {
        self.board.fail(problem, self.tracker.place());
        Stop::FAILED
    }

    /// Fails because the script asks for what cannot be done.
    pub(super) fn refuse(&self, why: impl Into<String>) -> Stop {
        self.fail(Problem::new(FailureKind::Code, "cannot run this step").fact("reason", why))
    }

    /// Fails with a timeout, unless `on_timeout` restarts the timer. `doing` follows "timed out".
    pub(super) fn expire(
        &self,
        expiry: Expiry,
        doing: &str,
        explain: impl FnOnce(Problem) -> Problem,
    ) -> Result<(), Stop> {
        let headline = match expiry {
            Expiry::Inactivity(timeout) => format!("timed out after {timeout:?} {doing}"),
            Expiry::Deadline(Within { limit, line, .. }) => {
                format!("missed the deadline of `within {limit:?}` on line {line}, {doing}")
            }
        };
        let problem = explain(Problem::new(FailureKind::Timeout, headline));
        let problem = match expiry {
            Expiry::Inactivity(_) => problem.help_with_timeout(),
            Expiry::Deadline(_) => problem.help("`within` takes the place of `timeout =` and `MOCK_SERVER_TIMEOUT`, so only its own time counts"),
        };
        if self.board.time_out(problem, self.tracker.place()) {
            return Err(Stop::FAILED);
        }
        if let Some(within) = self.tracker.status().within() {
            within.began = self.board.clock.stamp();
        }
        self.note_progress();
        Ok(())
    }

    pub(super) fn missed_deadline(&self) -> Option<Within> {
        self.tracker.within().filter(|within| self.now() >= within.deadline())
    }

    pub(super) fn miss(&self, within: Within) -> Result<(), Stop> {
        self.expire(Expiry::Deadline(within), "at this step", |problem| problem)
    }
}
