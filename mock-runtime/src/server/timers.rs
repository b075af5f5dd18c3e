//! All the timers of a server, and the one tokio timer that rings for them.

use std::collections::BTreeSet;
use std::pin::Pin;
use std::task::{Context, Waker};
use std::time::Instant;

use tokio::runtime::Handle;
use tokio::time::{Sleep, sleep_until};

/// Each owner, which is a number, has at most one timer. It is moved only when it would ring too late, so a
/// time that recedes with every message costs nothing. An owner that is rung too early sets it again.
#[derive(Default)]
pub(super) struct Timers {
    by_time: BTreeSet<(Instant, usize)>,
    by_owner: Vec<Option<Instant>>,
    /// No timer is earlier.
    first: Option<Instant>,
    sleep: Option<Pin<Box<Sleep>>>,
    /// The time for which that is set.
    armed: Option<Instant>,
}

impl Timers {
    pub(super) fn set(&mut self, owner: usize, time: Instant) {
        if self.by_owner.len() <= owner {
            self.by_owner.resize(owner + 1, None);
        }
        if matches!(self.by_owner[owner], Some(earlier) if earlier <= time) {
            return;
        }
        self.cancel(owner);
        self.by_owner[owner] = Some(time);
        self.by_time.insert((time, owner));
        self.first = Some(self.first.map_or(time, |first| first.min(time)));
    }

    pub(super) fn cancel(&mut self, owner: usize) {
        if let Some(time) = self.by_owner.get_mut(owner).and_then(Option::take) {
            self.by_time.remove(&(time, owner));
        }
    }

    /// Takes out a timer that is due, and gives its owner.
    pub(super) fn take_due(&mut self, now: Instant) -> Option<usize> {
        if self.first? > now {
            return None;
        }
        let first: Option<(Instant, usize)> = self.by_time.first().copied();
        self.first = first.map(|(time, _)| time);
        let (_, owner) = first.filter(|(time, _)| *time <= now)?;
        self.cancel(owner);
        Some(owner)
    }

    /// Has `waker` woken for the first timer. After it `was_woken`, tokio may no longer hold it.
    pub(super) fn arm(&mut self, waker: &Waker, was_woken: bool, now: Instant) {
        let Some(first) = self.first else { return };
        // tokio would round it up to its next millisecond.
        if first <= now {
            return waker.wake_by_ref();
        }
        let has_moved: bool = self.armed != Some(first);
        // A thread that stands in for a runtime that has shut down polls the server by itself.
        if !(has_moved || was_woken) || Handle::try_current().is_err() {
            return;
        }
        self.armed = Some(first);
        let sleep: &mut Pin<Box<Sleep>> = match &mut self.sleep {
            Some(sleep) if !has_moved => sleep,
            slot => slot.insert(Box::pin(sleep_until(first.into()))),
        };
        if sleep.as_mut().poll(&mut Context::from_waker(waker)).is_ready() {
            waker.wake_by_ref();
        }
    }
}
