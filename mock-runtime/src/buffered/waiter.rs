//! What one direction of a connection does when bytes cannot move.

use std::io::{self, ErrorKind};
use std::task::{Poll, Waker};
use std::time::Instant;

use crate::limits::{Cause, Expiry, Limit, Silence};
use crate::report::{Problem, Refusal, Result, Syscall};
use crate::shared::Reporter;
use crate::transport::Side;

/// Reads or writes in one poll. A client that never pauses must not starve the other connections.
const TURNS_PER_POLL: u32 = 32;

/// Each direction has its own, since the user's Rust may wait on the two with different wakers.
pub(crate) struct Waiter {
    /// What the client has to do.
    side: Side,
    silence: Silence,
    /// The poll in which the last turn was taken, and how many were taken before it in that poll.
    turns: (u64, u32),
}

impl Waiter {
    pub(crate) fn new(side: Side) -> Self {
        Self { side, silence: Silence::default(), turns: (0, 0) }
    }

    /// Takes a turn at the stream, or else has the task polled again.
    pub(super) fn take_turn(&mut self, waker: &Waker, reporter: &Reporter) -> bool {
        let poll: u64 = reporter.status.polls();
        self.turns = (poll, if self.turns.0 == poll { self.turns.1 + 1 } else { 0 });
        if self.turns.1 >= TURNS_PER_POLL {
            waker.wake_by_ref();
        }
        self.turns.1 < TURNS_PER_POLL
    }

    /// Waits until a layer will let bytes through.
    pub(super) fn wait_for_layer<T>(&self, waker: &Waker, reporter: &Reporter, time: Instant) -> Poll<T> {
        reporter.status.wait.set_waker(self.side, waker);
        reporter.wait(Cause::Layer, Some(time))
    }

    /// When the timeout runs out, if it applies. It restarts whenever `moved` changes too.
    pub(super) fn silence_end(&mut self, reporter: &Reporter, moved: u64) -> Option<Instant> {
        let status = &*reporter.status;
        if status.timing.deadline().is_some() {
            return None;
        }
        self.silence.end(
            status.timing.timeout(),
            status.activity().wrapping_add(moved),
            status.polls(),
            reporter.now(),
        )
    }

    /// Waits for the client, or gives the limit that has run out. Call it only after trying to move bytes, so
    /// that the socket is always asked once more first. `moved` counts any bytes of standing arms that matter.
    pub(crate) fn poll_expiry(&mut self, waker: &Waker, reporter: &Reporter, moved: u64) -> Poll<Expiry> {
        let status = &*reporter.status;
        let end: Option<Instant> = self.silence_end(reporter, moved);
        match (end, status.timing.deadline()) {
            (Some(end), _) if reporter.has_passed(end) => {
                self.silence.restart();
                return Poll::Ready(Expiry(Limit::Silence, status.timing.timeout()));
            }
            (_, Some(deadline)) if !deadline.has_else() && reporter.has_passed(deadline.end()) => {
                return Poll::Ready(deadline.expiry());
            }
            _ => {}
        }
        status.wait.set_waker(self.side, waker);
        reporter.wait(if let Side::Write = self.side { Cause::Input } else { Cause::Room }, end)
    }
}

/// Passes an error that only says that the client has gone, and fails on any other.
pub(super) fn excuse(error: io::Error) -> Result<()> {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected, UnexpectedEof};

    match error.kind() {
        BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected | UnexpectedEof => Ok(()),
        #[cfg(feature = "__tls")]
        ErrorKind::InvalidData => Err(Problem::Tls(Refusal::Broken(error)).into()),
        _ => Err(Problem::Io(Syscall::Transfer, error).into()),
    }
}
