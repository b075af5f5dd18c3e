//! Keeps loops fair, and keeps them from hanging a test that waits on the server.

use std::future::poll_fn;
use std::task::Poll;

use super::core::Connection;
use super::stop::Stop;
use crate::board::{Rounds, ScopeKind};
use crate::program::Looping;
use crate::report::{FailureKind, Problem};
use crate::sync::yield_now;

impl Connection {
    /// Begins a round of the current loop, unless the loop ends because the client has left.
    pub(super) async fn round(&mut self, looping: Looping, endless: bool) -> Result<bool, Stop> {
        let before = self.turn_over();
        if before.last_poll == self.cursor.polls() {
            yield_now().await;
            self.turn_over();
        }
        if matches!(looping, Looping::Sending)
            && before.dropped_send
            && before.receives_before == self.receives
        {
            return Ok(false);
        }
        if endless && self.is_watched() {
            self.limit_rounds(self.inbox.consumed > before.consumed).await?;
        }
        Ok(true)
    }

    /// Notes that a round begins, and returns what was known before.
    fn turn_over(&mut self) -> Rounds {
        let (last_poll, consumed) = (self.cursor.polls(), self.inbox.consumed);
        let mut status = self.cursor.tracker.status();
        if let Some(ScopeKind::Loop(rounds)) = status.own_scope() {
            let before = *rounds;
            (rounds.last_poll, rounds.consumed) = (last_poll, consumed);
            return before;
        }
        let (began, receives_before) = (self.cursor.board.clock.stamp(), self.receives);
        let rounds =
            Rounds { began, receives_before, last_poll, consumed, backlog_end: None, dropped_send: false };
        status.open(ScopeKind::Loop(rounds));
        Rounds { last_poll: u64::MAX, ..rounds }
    }

    /// Whether any limit on rounds applies right now.
    pub(super) fn is_watched(&self) -> bool {
        self.cursor.tracker.is_constrained() || self.cursor.board.waited_on_since().is_some()
    }

    /// Fails a loop that goes on `timeout` after the test began to wait, unless it is `consuming` bytes
    /// that had arrived by then.
    pub(super) async fn limit_rounds(&mut self, consuming: bool) -> Result<(), Stop> {
        let board = self.cursor.board.clone();
        if let Some(within) = self.cursor.tracker.within() {
            return if within.began.is_older_than(within.limit, &board.clock) {
                self.cursor.miss(within)
            } else {
                Ok(())
            };
        }
        let Some(waited_since) = board.waited_on_since() else { return Ok(()) };
        let timeout = self.cursor.tracker.status().timeout;
        let Some(mut rounds) = self.own_rounds(|rounds| *rounds) else { return Ok(()) };
        if timeout.is_zero() || !rounds.began.max(waited_since).is_older_than(timeout, &board.clock) {
            self.own_rounds(|rounds| rounds.backlog_end = None);
            return Ok(());
        }
        // With both kernels' buffers emptied, any further byte proves that the client is still talking.
        let caught_up = consuming && poll_fn(|cx| Poll::Ready(self.read_backlog(cx))).await?;
        if !caught_up || *rounds.backlog_end.get_or_insert(self.inbox.received()) < self.inbox.received() {
            let problem = Problem::new(FailureKind::Timeout, format!("was still starting new rounds {timeout:?} after the test began to wait"))
                .help("stop the client before the verdict, end the loop with `break`, or give it a deadline with `within`");
            if board.time_out(problem.help_with_timeout(), self.cursor.tracker.place()) {
                return Err(Stop::FAILED);
            }
            (rounds.began, rounds.backlog_end) = (board.clock.stamp(), None);
        }
        self.own_rounds(|own| *own = rounds);
        Ok(())
    }

    fn own_rounds<T>(&self, with: impl FnOnce(&mut Rounds) -> T) -> Option<T> {
        if let Some(ScopeKind::Loop(rounds)) = self.cursor.tracker.status().own_scope() {
            Some(with(rounds))
        } else {
            None
        }
    }
}
