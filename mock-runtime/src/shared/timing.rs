//! One connection's own time, and the timeout and deadlines that are in force on it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, Weak};
use std::time::Duration;

use crate::limits::{Deadline, ScriptTime};
use crate::sync::lock;

pub(crate) struct Timing {
    /// In nanoseconds. Zero is no timeout.
    timeout: AtomicU64,
    /// Each holds for as long as its scope lives.
    deadlines: Mutex<Vec<(Weak<()>, Deadline)>>,
    /// Until there has been a deadline, nobody takes the lock.
    had_deadline: AtomicBool,
    /// On `memory`. Elsewhere a script's time is the clock's.
    script_time: Option<Mutex<ScriptTime>>,
}

impl Timing {
    pub(super) fn new(timeout: Duration, script_time: Option<ScriptTime>) -> Self {
        let script_time: Option<Mutex<ScriptTime>> = script_time.map(Mutex::new);
        let timing =
            Self { timeout: 0.into(), deadlines: Mutex::default(), had_deadline: false.into(), script_time };
        timing.set_timeout(timeout);
        timing
    }

    pub(super) fn script_time(&self) -> Option<MutexGuard<'_, ScriptTime>> {
        Some(lock(self.script_time.as_ref()?))
    }

    pub(crate) fn timeout(&self) -> Duration {
        Duration::from_nanos(self.timeout.load(Relaxed))
    }

    pub(crate) fn set_timeout(&self, timeout: Duration) {
        self.timeout.store(u64::try_from(timeout.as_nanos()).unwrap_or(u64::MAX), Relaxed);
    }

    /// The time of the nearest `within` that can fail, or else the timeout.
    pub(crate) fn allowed(&self) -> Duration {
        self.deadline()
            .filter(|deadline| !deadline.has_else())
            .map_or(self.timeout(), |deadline| deadline.allowed())
    }

    pub(crate) fn add_deadline(&self, scope: Weak<()>, deadline: Deadline) {
        self.had_deadline.store(true, Relaxed);
        self.change_deadlines(&mut |_| {});
        lock(&self.deadlines).push((scope, deadline));
    }

    /// The deadline that comes first.
    pub(crate) fn deadline(&self) -> Option<Deadline> {
        if self.had_deadline.load(Relaxed) { self.first().map(|(_, deadline)| deadline) } else { None }
    }

    /// The same, if that is the deadline of this scope.
    pub(super) fn first_of(&self, scope: &Weak<()>) -> Option<Deadline> {
        self.first().filter(|(first, _)| first.ptr_eq(scope)).map(|(_, deadline)| deadline)
    }

    fn first(&self) -> Option<(Weak<()>, Deadline)> {
        let deadlines = lock(&self.deadlines);
        let live = deadlines.iter().filter(|(scope, _)| scope.strong_count() > 0);
        live.min_by_key(|(_, deadline)| deadline.end()).cloned()
    }

    /// Whether the current step is among the first steps of a `within` with an `else`.
    pub(crate) fn may_be_abandoned(&self) -> bool {
        let mut any: bool = false;
        self.change_deadlines(&mut |deadline| any |= deadline.has_else());
        any
    }

    /// Visits those that are still in force, and forgets the others.
    pub(crate) fn change_deadlines(&self, change: &mut dyn FnMut(&mut Deadline)) {
        if !self.had_deadline.load(Relaxed) {
            return;
        }
        let mut deadlines = lock(&self.deadlines);
        deadlines.retain(|(scope, _)| scope.strong_count() > 0);
        for (_, deadline) in deadlines.iter_mut() {
            change(deadline);
        }
    }
}
