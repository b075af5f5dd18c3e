//! How the parts of one connection tell the server what happens.

use std::sync::Arc;
use std::time::Instant;

use super::state::Shared;
use super::status::Status;
use super::timing::Timing;
use crate::limits::{Expiry, Limit, Moment, ScriptTime};
use crate::program::Block;
use crate::report::{Awaited, Event, EventKind, Problem, Result, describe_loss};
use crate::transport::Gauge;

#[derive(Clone)]
pub(crate) struct Reporter {
    pub(crate) shared: Arc<Shared>,
    pub(crate) status: Arc<Status>,
}

impl Reporter {
    /// Adds a connection whose script is about to begin. On `memory` it is known when the client `connected`.
    pub(crate) fn new(
        shared: &Arc<Shared>,
        block: &'static Block,
        gauge: Arc<Gauge>,
        connected: Option<Instant>,
    ) -> Self {
        let timing = Timing::new(shared.settings.timeout, connected.map(|time| ScriptTime::new(time, time)));
        let status = Arc::new(Status::new(shared.connections.accepted(), block, timing, gauge));
        shared.connections.add(&status);
        shared.heartbeat.note_progress();
        Self { shared: shared.clone(), status }
    }

    pub(crate) fn now(&self) -> Moment {
        self.shared.clock.now()
    }

    /// Adds an event to the transcript.
    pub(crate) fn record(&self, kind: EventKind, bytes: &[u8]) {
        let shared: &Shared = &self.shared;
        let status: &Status = &self.status;
        status.log().record(status.position.steps(), &|| shared.next_event(), kind, bytes);
        if shared.settings.trace {
            eprintln!("mock server: {}", Event::new(shared.next_event(), status.index, kind, bytes).uncut());
        }
    }

    /// Tells of bytes that a reset is about to destroy. That is no failure, so a report may never come.
    pub(crate) fn note_lost(&self, bytes: usize) {
        self.status.log().note_lost(bytes);
        eprintln!("{}", describe_loss(&self.status.standing(), bytes));
    }

    /// Keeps further bytes from joining the last event, which was a whole datagram.
    pub(crate) fn end_event(&self) {
        self.status.log().end_event();
    }

    pub(crate) fn begin_frames(&self, pending: usize) {
        self.status.log().begin_frames(pending);
    }

    /// Notes that the script has ended.
    pub(crate) fn finish(&self) {
        self.status.position.finish();
        self.shared.connections.note_finished();
        self.shared.heartbeat.note_progress();
        self.shared.lifecycle.wake_server();
    }

    /// Fails the server at the current step.
    pub(crate) fn fail(&self, problem: &Problem) {
        if !matches!(problem, Problem::Abandoned) {
            self.shared.fail(problem, self.status.place());
        }
    }

    /// Fails the server with a timeout, unless `on_timeout` says to keep waiting.
    pub(crate) fn time_out(&self, expiry: Expiry, awaited: Awaited) -> Result<()> {
        let problem = Problem::TimedOut(expiry, awaited);
        if self.shared.time_out(&problem, self.status.place()) {
            return Err(problem.into());
        }
        if let (Limit::Within(_), Some(missed)) = (expiry.0, self.status.timing.deadline()) {
            self.status.timing.change_deadlines(&mut |deadline| {
                if deadline.end() == missed.end() {
                    deadline.restart(self.now());
                }
            });
        }
        Ok(())
    }
}
