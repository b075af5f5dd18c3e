//! The board itself.
//!
//! Locks are taken in this order: the door, [`Shared`], a tracker's status. The user's hooks run with none held.

use std::sync::atomic::{
    AtomicBool, AtomicU8, AtomicU64, AtomicUsize,
    Ordering::{Relaxed, SeqCst},
};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::roster::Roster;
use super::settings::{Hooks, OnTimeout, Settings};
use super::signals::Signals;
use super::tracker::Tracker;
use crate::clock::{Clock, Stamp};
use crate::program::State;
use crate::report::{Failure, FailureKind, Place, Problem, Site};
use crate::sync::{Wakers, catch, lock};
use crate::transport::Severer;

/// How far a server has got, once it is no longer just running. It only moves forwards.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Stage {
    /// The verdict has been asked for.
    Judging = 1,
    /// Every script has ended, and each connection takes its last look.
    Closing,
    /// The test has panicked: look once more at what has arrived, then stop.
    Leaving,
    /// It has failed or was aborted, and only has to stop.
    Over,
}

pub(crate) struct Board {
    pub(crate) settings: Settings,
    pub(crate) clock: Clock,
    pub(crate) start: Instant,
    /// Counts steps and bytes that move. It also orders the events of all connections.
    pub(crate) progress: AtomicU64,
    /// Counts the driver's turns, to tell a busy server from a stuck one.
    pub(crate) beats: AtomicU64,
    /// One more than the index of the connection that is being polled, or 0.
    pub(crate) polling: AtomicUsize,
    /// The runtime itself is busy with a long message.
    pub(crate) scanning: AtomicBool,
    #[cfg(feature = "sweep")]
    pub(crate) probe: std::sync::OnceLock<Arc<super::probe::Probe>>,
    stage: AtomicU8,
    waited_on: AtomicBool,
    hooks: Mutex<Hooks>,
    shared: Mutex<Shared>,
    changed: Condvar,
}

#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) failure: Option<Failure>,
    /// The server is gone, or has been abandoned.
    pub(crate) stopped: bool,
    /// Its thread is stuck, so it must not be joined.
    pub(crate) abandoned: bool,
    pub(crate) signals: Signals,
    pub(crate) roster: Roster,
    /// How many scripts have begun and not ended.
    pub(crate) running: usize,
    /// The shortest timeout that any connection has had.
    pub(crate) shortest_timeout: Option<Duration>,
    /// The test's waits, oldest first: when each began, and its signal unless it is the verdict.
    pub(crate) waits: Vec<(Stamp, Option<String>)>,
    pub(crate) driver: Option<Waker>,
    /// Tasks that wait for a signal or for the server to stop.
    pub(crate) watchers: Wakers,
}

impl Board {
    pub(crate) fn new(settings: Settings, hooks: Hooks, clock: Clock) -> Self {
        let shared = Shared {
            shortest_timeout: Some(settings.timeout).filter(|timeout| !timeout.is_zero()),
            ..Shared::default()
        };
        let (progress, beats, polling, scanning, stage, waited_on, changed) = Default::default();
        let (start, hooks, shared) = (clock.now(), Mutex::new(hooks), Mutex::new(shared));
        Self {
            settings,
            clock,
            start,
            progress,
            beats,
            polling,
            scanning,
            #[cfg(feature = "sweep")]
            probe: std::sync::OnceLock::new(),
            stage,
            waited_on,
            hooks,
            shared,
            changed,
        }
    }

    pub(crate) fn shared(&self) -> MutexGuard<'_, Shared> {
        lock(&self.shared)
    }

    /// Makes a change that the driver has to look at.
    pub(crate) fn tell_driver(&self, change: impl FnOnce(&mut Shared)) {
        let mut shared = self.shared();
        change(&mut shared);
        let driver = shared.driver.clone();
        drop(shared);
        if let Some(driver) = driver {
            driver.wake();
        }
    }

    /// Makes a change that any waiting thread or task has to look at.
    pub(crate) fn tell_watchers(&self, change: impl FnOnce(&mut Shared)) {
        let mut shared = self.shared();
        change(&mut shared);
        let mut watchers = std::mem::take(&mut shared.watchers);
        drop(shared);
        self.changed.notify_all();
        watchers.wake_all();
    }

    /// Blocks until `done` holds, for `limit` at most, and says whether it does.
    pub(crate) fn block_until(&self, limit: Duration, done: &mut dyn FnMut(&mut Shared) -> bool) -> bool {
        let waited = self.changed.wait_timeout_while(self.shared(), limit, |shared| !done(shared));
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    pub(crate) fn has_reached(&self, stage: Stage) -> bool {
        self.stage.load(SeqCst) >= stage as u8
    }

    /// Whether the verdict has been asked for, and not just the end of the server.
    pub(crate) fn is_judging(&self) -> bool {
        self.has_reached(Stage::Judging) && !self.has_reached(Stage::Leaving)
    }

    pub(crate) fn advance_to(&self, stage: Stage) {
        self.stage.fetch_max(stage as u8, SeqCst);
        self.tell_driver(|_| ());
    }

    /// Notes that the test waits for a signal, or for the verdict. Limits on standing still now apply.
    pub(crate) fn begin_wait(&self, signal: Option<&str>) {
        let began = self.clock.stamp();
        self.tell_driver(|shared| {
            shared.waits.push((began, signal.map(str::to_owned)));
            self.waited_on.store(true, SeqCst);
            if signal.is_none() {
                self.stage.fetch_max(Stage::Judging as u8, SeqCst);
            }
        });
    }

    pub(crate) fn end_wait(&self, signal: &str) {
        let waits = &mut self.shared().waits;
        if let Some(position) = waits.iter().position(|(_, name)| name.as_deref() == Some(signal)) {
            waits.remove(position);
        }
        self.waited_on.store(!waits.is_empty(), SeqCst);
    }

    /// Since when the test has been waiting on the server, if it is.
    pub(crate) fn waited_on_since(&self) -> Option<Stamp> {
        if self.waited_on.load(Relaxed) { self.shared().waits.first().map(|(began, _)| *began) } else { None }
    }

    pub(crate) fn raise(&self, signal: &[u8]) {
        self.tell_watchers(|shared| shared.signals.raise(signal));
        self.tell_driver(|_| self.note_progress());
    }

    pub(crate) fn poll_signal(&self, cx: &Context<'_>, signal: &[u8]) -> Poll<()> {
        let mut shared = self.shared();
        if shared.signals.take(signal) {
            return Poll::Ready(());
        }
        shared.watchers.add(cx);
        Poll::Pending
    }

    /// Whether a sweep runs this server, and if so whether it has cut a connection.
    pub(crate) fn sweep_has_cut(&self) -> Option<bool> {
        #[cfg(feature = "sweep")]
        if let Some(probe) = self.probe.get() {
            return Some(probe.has_cut());
        }
        None
    }

    pub(crate) fn note_progress(&self) {
        self.progress.fetch_add(1, Relaxed);
    }

    /// Enrols a connection whose script is about to begin.
    pub(crate) fn enrol(
        &self,
        block: &'static Site,
        table: &'static [State],
        severer: Option<Severer>,
    ) -> Arc<Tracker> {
        let mut shared = self.shared();
        let tracker =
            Arc::new(Tracker::new(shared.roster.accepted(), block, table, self.settings.timeout, severer));
        shared.roster.add(tracker.clone());
        shared.running += 1;
        tracker
    }

    /// Completes a problem with what the whole server knows.
    pub(crate) fn failure(&self, mut problem: Problem, mut place: Place) -> Failure {
        let shared = self.shared();
        if let FailureKind::Timeout | FailureKind::MissingConnection = problem.kind {
            if let Some(signal) = shared.waits.iter().find_map(|(_, signal)| signal.as_ref()) {
                problem = problem.fact("test", format!("waits for the signal {signal:?}"));
            }
            problem.advice.splice(0..0, shared.signals.hints());
        }
        place.site.get_or_insert(self.settings.origin);
        let transcript = shared.roster.transcript(place.connection);
        Failure::new(problem, place, self.settings.expected_connections, transcript)
    }

    /// Ends the server, unless it is over already.
    pub(crate) fn fail(&self, problem: Problem, place: Place) {
        if !self.has_reached(Stage::Over) {
            self.record(self.failure(problem, place));
        }
    }

    /// Ends the server with a timeout and returns `true`, unless `on_timeout` says to keep waiting.
    pub(crate) fn time_out(&self, problem: Problem, place: Place) -> bool {
        let failure = self.failure(problem, place.clone());
        let hook = lock(&self.hooks).on_timeout.take().filter(|_| !self.has_reached(Stage::Over));
        let Some(mut hook) = hook else {
            self.record(failure);
            return true;
        };
        match catch(|| hook(&failure)) {
            Ok(OnTimeout::KeepWaiting) => {
                lock(&self.hooks).on_timeout = Some(hook);
                return false;
            }
            Ok(OnTimeout::Fail) => self.record(failure),
            Err(panic) => self.fail(
                Problem::new(FailureKind::Code, "panicked in `on_timeout`").fact("panic", panic),
                place,
            ),
        }
        true
    }

    fn record(&self, failure: Failure) {
        let mut shared = self.shared();
        let sweep_has_cut = self.sweep_has_cut();
        if sweep_has_cut == Some(true) || self.stage.swap(Stage::Over as u8, SeqCst) == Stage::Over as u8 {
            return;
        }
        let summary = failure.summary();
        let hook = lock(&self.hooks).on_error.take().map(|hook| (hook, failure.clone()));
        shared.failure = Some(failure);
        drop(shared);
        // A sweep gives one account of all its servers.
        if sweep_has_cut.is_none() {
            eprintln!("{summary}");
        }
        let panic = hook.and_then(|(hook, failure)| catch(|| hook(&failure)).err());
        self.tell_driver(|shared| {
            if let (Some(panic), Some(failure)) = (panic, &mut shared.failure) {
                failure.add_help(format!("`on_error` then panicked: {panic}"));
            }
        });
    }
}
