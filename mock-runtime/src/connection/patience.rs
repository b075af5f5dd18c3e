//! Times a wait on the client.

use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};
use std::time::Instant;

use super::cursor::{Cursor, Expiry};
use crate::clock::{Alarm, later};

/// A timer whose wait tells the driver that the connection is not standing still.
#[derive(Default)]
pub(super) struct Timer(Alarm);

impl Timer {
    pub(super) fn poll(&mut self, cx: &mut Context<'_>, cursor: &Cursor, deadline: Instant) -> Poll<()> {
        self.poll_at(cx, cursor, cursor.now(), deadline)
    }

    fn poll_at(
        &mut self,
        cx: &mut Context<'_>,
        cursor: &Cursor,
        now: Instant,
        deadline: Instant,
    ) -> Poll<()> {
        let rung = self.0.poll(cx, now, deadline);
        if rung.is_pending() {
            cursor.tracker.timed.store(true, Relaxed);
        }
        rung
    }
}

/// The inactivity timer of one direction.
#[derive(Default)]
pub(super) struct Patience {
    pub(super) timer: Timer,
    since: Option<Instant>,
    activity: u64,
    poll: u64,
}

impl Patience {
    /// Call it only after trying to move bytes, so that the socket is always asked once more first.
    pub(super) fn poll(&mut self, cx: &mut Context<'_>, cursor: &Cursor) -> Poll<Expiry> {
        if let Some(within) = cursor.tracker.within() {
            return self.timer.poll(cx, cursor, within.deadline()).map(|()| Expiry::Deadline(within));
        }
        let timeout = cursor.tracker.status().timeout;
        if timeout.is_zero() {
            return Poll::Pending;
        }
        let (now, activity, poll) = (cursor.now(), cursor.tracker.activity.load(Relaxed), cursor.polls());
        // A poll that did not come here means that the user's Rust gave that wait up.
        let since = match self.since {
            Some(since) if activity == self.activity && poll <= self.poll + 1 => since,
            _ => now,
        };
        (self.since, self.activity, self.poll) = (Some(since), activity, poll);
        self.timer.poll_at(cx, cursor, now, later(since, timeout)).map(|()| Expiry::Inactivity(timeout))
    }
}
