//! Overlaps the runs of a sweep, without letting a busy machine or a spinning client cause findings.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::case::{Case, Kind};
use super::offsets::Outputs;
use super::progress::Progress;
use super::replay::SweepId;
use super::run::Run;
use super::tally::Tally;
use super::trial::Trial;
use crate::handle::trace;
use crate::sync::lock;
use crate::text::count;

/// Each costs a whole limit, so a fault is given up after this many.
const MOST_MISSING_ANSWERS: usize = 32;

/// The same for runs that are not judged, because the client outwaited `Held`.
const MOST_UNJUDGED: usize = 4;

/// How long a client that gave no answer has to end, once its server is gone.
const GRACE: Duration = Duration::from_secs(1);

/// How many runs overlap, which is also how many clients can begin to spin before that is noticed.
fn overlap(kind: Kind) -> usize {
    match kind {
        // Then the last run that was named is the one that aborted the process.
        Kind::Corrupt(_) if trace() => 1,
        Kind::Close | Kind::CloseNotify | Kind::Reset | Kind::Corrupt(_) => 4,
        _ => 8,
    }
}

pub(super) struct Schedule<'a> {
    /// What all runs have in common.
    run: Run<'a>,
    id: SweepId,
    clean: &'a Outputs,
    progress: &'a Progress,
    cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Runs cannot overlap: two servers could not start at once, or a client is still running.
    one_at_a_time: bool,
    left_running: Vec<JoinHandle<()>>,
}

/// The sorts of finding that have stood up alone. The client is then at fault, and no more of them need to.
#[derive(Default)]
struct Proven {
    hangs: bool,
    errs: bool,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(
        run: Run<'a>,
        id: SweepId,
        clean: &'a Outputs,
        progress: &'a Progress,
        cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        Self { run, id, clean, progress, cancelled, one_at_a_time: false, left_running: Vec::new() }
    }

    /// Tries the cases of one kind. Fails if a run cannot be set up even on its own.
    pub(super) fn try_all(
        &mut self,
        kind: Kind,
        mut cases: &[Case],
        tally: &mut Tally,
    ) -> Result<(), String> {
        self.progress.begin(Some(kind));
        let left_before: usize = self.left_running.len();
        let mut missing: usize = 0;
        let mut unjudged: usize = 0;
        let mut proven = Proven::default();
        while !cases.is_empty() && !(self.cancelled)() {
            let batch = self.overlapped(cases, if self.one_at_a_time { 1 } else { overlap(kind) });
            let (tried, rest) = cases.split_at(batch.len());
            cases = rest;
            for (&case, trial) in tried.iter().zip(batch) {
                let trial: Trial = self.confirm(case, trial, &mut proven)?;
                missing += usize::from(trial.is_missing());
                unjudged += usize::from(trial.is_unjudged(kind));
                tally.add(case, trial, self.run.options);
            }
            self.await_threads(left_before);
            let reason: String = if missing > 0 && self.left_running.len() > left_before {
                self.one_at_a_time = true;
                let threads = count(self.left_running.len() - left_before, "thread");
                format!("the client did not end even without its server, and is still running on {threads}")
            } else if missing >= MOST_MISSING_ANSWERS || (unjudged >= MOST_UNJUDGED && !cases.is_empty()) {
                format!("the client gave no answer {missing} times")
            } else {
                continue;
            };
            tally.note(format!(
                "{kind} stopped early, with {} untried: {reason}",
                count(cases.len(), "offset")
            ));
            break;
        }
        Ok(())
    }

    /// Repeats a run on its own, if the runs beside it may be why it went wrong.
    fn confirm(
        &mut self,
        case: Case,
        trial: Result<Trial, String>,
        proven: &mut Proven,
    ) -> Result<Trial, String> {
        let Ok(mut trial) = trial else {
            self.one_at_a_time = true;
            return self.alone(case);
        };
        self.left_running.extend(trial.left_running.take());
        let is_proven: &mut bool = if trial.is_missing() { &mut proven.hangs } else { &mut proven.errs };
        if !*is_proven && may_be_due_to_load(case.kind, &trial) {
            trial = self.alone(case)?;
            *is_proven = may_be_due_to_load(case.kind, &trial);
        }
        Ok(trial)
    }

    /// Runs cases from the front, until all are done or one needs attention. The trials are in order.
    fn overlapped(&self, cases: &[Case], width: usize) -> Vec<Result<Trial, String>> {
        let queue = Mutex::new(cases.iter().enumerate());
        let trials = Mutex::new(Vec::new());
        let halted = AtomicBool::new(false);
        let work = || {
            while !halted.load(SeqCst) && !(self.cancelled)() {
                let Some((position, case)) = lock(&queue).next() else { return };
                let trial: Result<Trial, String> = self.make(*case, false);
                self.progress.count(trial.as_ref().map_or(true, |trial| trial.is_allowed(case.kind)));
                halted.fetch_or(trial.as_ref().map_or(true, Trial::is_missing), SeqCst);
                lock(&trials).push((position, trial));
            }
        };
        thread::scope(|scope| {
            for _ in 1..width.min(cases.len()) {
                // With fewer threads it only takes longer.
                let _ = thread::Builder::new().name("mock-sweep".to_owned()).spawn_scoped(scope, work);
            }
            work();
        });
        let mut trials = std::mem::take(&mut *lock(&trials));
        trials.sort_by_key(|(position, _)| *position);
        trials.into_iter().map(|(_, trial)| trial).collect()
    }

    fn alone(&mut self, case: Case) -> Result<Trial, String> {
        let mut trial: Trial = self.make(case, true)?;
        self.left_running.extend(trial.left_running.take());
        Ok(trial)
    }

    /// The limit is stretched by the share of the processors that an earlier fault's clients may be taking.
    fn make(&self, case: Case, watches_connects: bool) -> Result<Trial, String> {
        let mut limit: Duration = self.run.options.limit_under(case.kind);
        if self.one_at_a_time {
            let processors: usize = thread::available_parallelism().map_or(1, NonZero::get);
            limit = limit.saturating_mul((self.left_running.len() + 1).div_ceil(processors) as u32);
        }
        if trace() {
            self.progress.say(&format!("starting {}", self.id.setting(case)));
        }
        Run { limit, watches_connects, ..self.run }.with_fault(case, self.clean)
    }

    /// Gives clients time to end, until no more than the `expected` number are running.
    fn await_threads(&mut self, expected: usize) {
        let began = Instant::now();
        loop {
            self.left_running.retain(|thread| !thread.is_finished());
            if self.left_running.len() <= expected || began.elapsed() > GRACE {
                return;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }
}

/// Whether this would be a finding that a timeout, the sweep's, the script's or the client's, can explain.
fn may_be_due_to_load(kind: Kind, trial: &Trial) -> bool {
    !trial.is_allowed(kind) && (trial.is_missing() || !trial.has_broken(kind))
}
