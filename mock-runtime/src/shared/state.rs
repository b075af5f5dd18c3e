//! One server's shared state, and the way in which a problem becomes its verdict.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::connections::Connections;
use super::counts::Counts;
use super::heartbeat::{Heartbeat, Running};
use super::injections::Injections;
use super::interceptor::{Interceptor, Mode};
use super::lifecycle::Lifecycle;
use super::settings::{ErrorHook, Hooks, OnTimeout, Settings, TimeoutHook};
use super::signals::Signals;
use super::waits::Waits;
use crate::clock::Clock;
use crate::limits::{Expiry, later};
use crate::report::{ArmState, Awaited, Failure, Note, Place, Problem, Shortfall, Surroundings};
use crate::sync::{catch, lock};

/// Its open parts are constant, or guard their own state.
pub(crate) struct Shared {
    pub(crate) settings: Settings,
    pub(crate) clock: Clock,
    pub(crate) lifecycle: Lifecycle,
    pub(crate) signals: Signals,
    pub(crate) connections: Connections,
    pub(crate) counts: Counts,
    pub(crate) waits: Waits,
    pub(crate) heartbeat: Heartbeat,
    pub(crate) injections: Injections,
    pub(crate) interceptor: OnceLock<Arc<dyn Interceptor>>,
    start: Instant,
    events: AtomicU64,
    /// The start, or when `on_timeout` last forgave the option `deadline`.
    deadline_start: Mutex<Instant>,
    /// Locked for as long as it runs.
    on_timeout: Mutex<Option<TimeoutHook>>,
    on_error: Mutex<Option<ErrorHook>>,
    failure: Mutex<Option<Failure>>,
}

impl Shared {
    pub(crate) fn new(settings: Settings, counts: Counts, hooks: Hooks, clock: Clock) -> Self {
        let start: Instant = clock.now().time;
        Self {
            settings,
            clock,
            lifecycle: Lifecycle::new(start),
            signals: Signals::default(),
            connections: Connections::default(),
            counts,
            waits: Waits::default(),
            heartbeat: Heartbeat::default(),
            injections: Injections::default(),
            interceptor: OnceLock::new(),
            start,
            events: 0.into(),
            deadline_start: Mutex::new(start),
            on_timeout: Mutex::new(hooks.on_timeout),
            on_error: Mutex::new(hooks.on_error),
            failure: Mutex::default(),
        }
    }

    /// The time and the number of a new event of the transcript.
    pub(super) fn next_event(&self) -> (Duration, u64) {
        (self.clock.now().time - self.start, self.events.fetch_add(1, Relaxed))
    }

    /// A signal with no `time` is in time for any deadline.
    pub(crate) fn raise(&self, signal: &[u8], time: Option<Instant>) {
        self.signals.raise(signal, time);
        self.heartbeat.note_progress();
        self.lifecycle.wake_server();
    }

    /// For a standing arm, whose traffic is no progress.
    pub(crate) fn raise_beside_script(&self, signal: &[u8]) {
        self.signals.raise(signal, None);
        self.lifecycle.wake_server();
    }

    pub(crate) fn mode(&self) -> Mode {
        self.interceptor.get().map_or(Mode::Judged, |interceptor| interceptor.mode())
    }

    /// When the option `deadline` runs out, if it is set.
    pub(crate) fn deadline(&self) -> Option<Instant> {
        let allowed: Duration = self.settings.deadline;
        if allowed.is_zero() { None } else { Some(later(*lock(&self.deadline_start), allowed)) }
    }

    pub(crate) fn restart_deadline(&self) {
        *lock(&self.deadline_start) = self.clock.now().time;
    }

    /// The first failure.
    pub(crate) fn failure(&self) -> Option<Failure> {
        lock(&self.failure).clone()
    }

    /// Counts an arm that has a `times`. Says whether it was below its lower bound, or else why it cannot be taken.
    pub(crate) fn take_arm(&self, number: usize) -> Result<bool, ArmState> {
        let was_missing: bool = self.counts.take(number)?;
        if was_missing && self.lifecycle.asked().is_some() {
            self.waits.renew(self.clock.now());
        }
        Ok(was_missing)
    }

    /// Whether the verdict waits for an arm that has not been taken often enough.
    pub(crate) fn awaits_message(&self) -> bool {
        self.counts.is_short() && self.lifecycle.asked().is_some()
    }

    /// The failure of that wait, which has ended with this problem or can no longer succeed.
    pub(crate) fn missing_message(&self, wait: Option<Problem>) -> (Problem, Place) {
        let arms: Vec<Shortfall> = self.counts.shortfalls();
        let place = Place::at(arms.first().map(|arm| arm.site));
        (Problem::MissingMessage(arms, wait.map(Box::new)), place)
    }

    /// As [`time_out`](Self::time_out), for messages or connections that keep coming. If the verdict is waiting
    /// for some other message, that is what has gone wrong.
    pub(crate) fn time_out_busy(&self, expiry: Expiry, place: Place) -> bool {
        let problem = Problem::TimedOut(expiry, Awaited::Step);
        let (problem, place) =
            if self.awaits_message() { self.missing_message(Some(problem)) } else { (problem, place) };
        self.time_out(&problem, place)
    }

    /// Ends the server, unless it is over already.
    pub(crate) fn fail(&self, problem: &Problem, place: Place) {
        if !self.lifecycle.is_stopping() {
            self.record(self.describe(problem, place));
        }
    }

    /// Ends the server with a timeout and returns `true`, unless `on_timeout` says to keep waiting.
    pub(crate) fn time_out(&self, problem: &Problem, place: Place) -> bool {
        let running: Running = self.heartbeat.running();
        self.heartbeat.set_running(Running::Hook);
        self.heartbeat.beat();
        let has_failed: bool = self.ask_hook(&mut lock(&self.on_timeout), problem, place);
        self.heartbeat.beat();
        self.heartbeat.set_running(running);
        has_failed
    }

    /// The same for a thread that watches the server's. It must not get stuck behind a hook that is running.
    pub(crate) fn time_out_from_outside(&self, problem: &Problem, place: Place) -> bool {
        match self.on_timeout.try_lock() {
            Ok(mut hook) => self.ask_hook(&mut hook, problem, place),
            Err(_) => self.lifecycle.is_stopping(),
        }
    }

    fn ask_hook(&self, slot: &mut Option<TimeoutHook>, problem: &Problem, place: Place) -> bool {
        let Some(mut hook) = slot.take().filter(|_| !self.lifecycle.is_stopping()) else {
            self.fail(problem, place);
            return true;
        };
        let failure: Failure = self.describe(problem, place.clone());
        match catch(|| hook(&failure)) {
            Ok(OnTimeout::KeepWaiting) => *slot = Some(hook),
            Ok(OnTimeout::Fail) => self.record(failure),
            Err(panic) => self.fail(&Problem::PanicInHook(panic), place),
        }
        slot.is_none()
    }

    fn describe(&self, problem: &Problem, mut place: Place) -> Failure {
        let [never_raised, never_awaited] = self.signals.unmatched();
        let expected_connections: Option<usize> = self.settings.expected_connections;
        let test_awaits: Option<String> = self.waits.signal();
        let max_buffer = self.settings.max_buffer;
        let unfinished: Vec<usize> =
            self.connections.unfinished().iter().map(|status| status.index).collect();
        let around = Surroundings {
            unfinished,
            expected_connections,
            max_buffer,
            test_awaits,
            never_raised,
            never_awaited,
        };
        place.site.get_or_insert(self.settings.origin);
        let mut transcript = self.connections.transcript(place.connection);
        if let Problem::ExtraConnection(_) = problem {
            transcript.add_extra_connection(self.next_event());
        }
        Failure::new(problem, place, &around, transcript)
    }

    fn record(&self, failure: Failure) {
        if let Some(interceptor) = self.interceptor.get().filter(|it| it.mode() != Mode::Judged) {
            return interceptor.note_failure(failure);
        }
        let mut first = lock(&self.failure);
        if !self.lifecycle.stop() {
            return;
        }
        if self.interceptor.get().is_none() {
            eprintln!("{}", failure.summary());
        }
        let hook = lock(&self.on_error).take().map(|hook| (hook, failure.clone()));
        *first = Some(failure);
        drop(first);
        if let Some(Err(panic)) = hook.map(|(hook, failure)| catch(|| hook(&failure)))
            && let Some(failure) = &mut *lock(&self.failure)
        {
            failure.add_note(&Note::OnErrorPanicked(panic));
        }
    }
}
