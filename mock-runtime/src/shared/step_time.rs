//! How a step waits, and how it keeps the script's time and deadlines.

use std::future::poll_fn;
use std::sync::Weak;
use std::task::{Poll, Waker, ready};
use std::time::{Duration, Instant};

use super::reporter::Reporter;
use super::signals::SignalWait;
use crate::limits::{Cause, Deadline, Moment, Wait, earliest};
use crate::report::{Awaited, Problem, Result};

impl Reporter {
    fn step(&self) -> u64 {
        self.status.position.steps()
    }

    /// The one way to wait. The task is polled again at `until` or sooner, and at any deadline.
    pub(crate) fn wait<T>(&self, cause: Cause, until: Option<Instant>) -> Poll<T> {
        self.status.wait.put(self.step(), Wait { cause, until });
        Poll::Pending
    }

    /// Lets everything else that is ready run once.
    pub(crate) fn yield_now(&self) -> impl Future<Output = ()> {
        let mut has_yielded: bool = false;
        poll_fn(move |cx| {
            if std::mem::replace(&mut has_yielded, true) {
                return Poll::Ready(());
            }
            cx.waker().wake_by_ref();
            self.wait(Cause::Turn, None)
        })
    }

    /// Whether the script gets to `time`: it came before this poll, and no deadline is earlier.
    pub(crate) fn has_passed(&self, time: Instant) -> bool {
        time <= self.shared.lifecycle.pass_time() && self.horizon(Some(time)) == Some(time)
    }

    pub(crate) fn is_past_deadline(&self) -> bool {
        self.horizon(None).is_some_and(|deadline| self.has_passed(deadline))
    }

    pub(crate) fn poll_until(&self, cause: Cause, time: Instant) -> Poll<()> {
        if !self.has_passed(time) {
            return self.wait(cause, Some(time));
        }
        self.reach(time);
        Poll::Ready(())
    }

    /// The time by which something must have come for a step that waits `until` then.
    pub(crate) fn horizon(&self, until: Option<Instant>) -> Option<Instant> {
        earliest(until, self.status.timing.deadline().map(|deadline| deadline.end()))
    }

    /// Uses up a signal that came in time, or else has the task woken for the next.
    pub(crate) fn take_signal(&self, wait: &SignalWait, waker: &Waker, until: Option<Instant>) -> Poll<()> {
        match ready!(wait.take_by(waker, self.horizon(until))) {
            Some(time) => self.reach(time),
            None => self.catch_up(),
        }
        Poll::Ready(())
    }

    /// The script's own time, where it keeps one.
    pub(crate) fn own_time(&self) -> Option<Instant> {
        Some(self.status.timing.script_time()?.get(self.step(), self.now().time))
    }

    /// The time from which `within`, `quiet` and `after` count.
    pub(crate) fn script_time(&self) -> Instant {
        self.own_time().unwrap_or_else(|| self.now().time)
    }

    /// Moves the script's time on to that of an event which it has taken.
    pub(crate) fn reach(&self, time: Instant) {
        if let Some(mut script_time) = self.status.timing.script_time() {
            script_time.reach(time, self.step(), self.now().time);
        }
    }

    /// The same for an `after` arm or an `else` that was due then.
    pub(crate) fn take_timer(&self, due: Instant) {
        self.status.timing.change_deadlines(&mut |deadline| deadline.note_timer(due));
        self.reach(due);
    }

    /// Gives up the steps of the `within` with this scope, unless another's deadline comes first.
    pub(crate) fn take_else(&self, scope: &Weak<()>) -> bool {
        let Some(deadline) = self.status.timing.first_of(scope) else { return false };
        self.status.wait.take(self.step());
        // A loop that holds a paused clock misses its deadline before the clock is there.
        self.take_timer(deadline.end().min(self.now().time));
        true
    }

    /// Moves it on to the clock's, for a step that the client can see or that goes by the clock.
    pub(crate) fn catch_up(&self) {
        let Some(mut script_time) = self.status.timing.script_time() else { return };
        let now: Instant = self.now().time;
        script_time.reach(now, self.step(), now);
        self.status.timing.change_deadlines(&mut Deadline::catch_up);
    }

    /// Begins a poll of a script that has been waiting for this.
    pub(crate) fn resume(&self, cause: Cause) {
        if let Some(mut script_time) = self.status.timing.script_time() {
            let now: Moment = self.now();
            script_time.resume((cause != Cause::Turn).then(|| self.step()), now.time);
            self.status.timing.change_deadlines(&mut |deadline| deadline.note_poll(now));
        }
        if cause.goes_by_clock() {
            self.catch_up();
        } else {
            let pass_time = || self.shared.lifecycle.pass_time();
            self.status.timing.change_deadlines(&mut |deadline| deadline.note_outside_rust(pass_time()));
        }
    }

    /// Ends a poll, and says what the script waits for.
    pub(crate) fn suspend(&self) -> Cause {
        if let Some(mut script_time) = self.status.timing.script_time() {
            script_time.suspend(self.step(), self.now().time);
        }
        self.status.wait.get(self.step()).cause
    }

    /// The deadline of a `within` that begins now.
    pub(crate) fn new_deadline(&self, line: u32, allowed: Duration) -> Deadline {
        let now: Moment = self.now();
        Deadline::new(line, allowed, self.own_time().unwrap_or(now.time), now)
    }

    /// For a step that has just returned `Pending`: the deadline that it misses by that.
    pub(crate) fn deadline_missed_by_waiting(&self) -> Option<Deadline> {
        self.status.timing.deadline()?;
        let cause: Cause = self.status.wait.get(self.step()).cause;
        if cause.goes_by_clock() {
            self.catch_up();
        }
        let deadline: Deadline = self.status.timing.deadline()?;
        let is_late: bool = cause != Cause::Turn && self.has_passed(deadline.end());
        (is_late || (deadline.has_else() && deadline.holds_clock())).then_some(deadline)
    }

    /// Gives the error that takes the script to the `else` or fails it, unless `on_timeout` forgives that.
    pub(crate) fn miss(&self, deadline: &Deadline) -> Result<()> {
        if deadline.has_else() {
            return Err(Problem::Abandoned.into());
        }
        self.time_out(deadline.expiry(), Awaited::Step)
    }
}
