//! A whole sweep: the clean run, the faults or the one replay, and the account of them.

use std::thread;
use std::time::Duration;

use tokio::sync::oneshot;

use super::baseline::Answer;
use super::case::Case;
use super::client::Client;
use super::findings::Findings;
use super::offsets::Outputs;
use super::options::Options;
use super::plan::Plan;
use super::progress::Progress;
use super::render::{Account, clean_run_failure};
use super::replay::{Replay, SweepId};
use super::run::Run;
use super::schedule::Schedule;
use super::tally::Tally;
use super::trial::Trial;
use crate::text::printable;

/// The clean run pays for all that a client sets up once.
const LEAST_CLEAN_LIMIT: Duration = Duration::from_secs(2);

pub(super) struct Job {
    options: Options,
    client: Client,
    progress: Progress,
}

impl Job {
    pub(super) fn new(options: &Options, client: Client) -> Self {
        Self { options: options.clone(), progress: Progress::new(client.type_name()), client }
    }

    pub(super) fn run(&self, cancelled: &(dyn Fn() -> bool + Sync)) -> Result<(), Findings> {
        self.progress.show_during(|| self.sweep(cancelled)).map_err(Findings::new)
    }

    /// Runs on a thread of its own, which ends soon after this future is dropped.
    pub(super) async fn run_async(self) -> Result<(), Findings> {
        let (report, reported) = oneshot::channel();
        let work = move || {
            let outcome: Result<(), Findings> = self.run(&|| report.is_closed());
            let _ = report.send(outcome);
        };
        let spawned = thread::Builder::new().name("mock-sweep".to_owned()).spawn(work);
        spawned.map_err(|error| Findings::new(format!("could not start its thread: {error}")))?;
        reported.await.unwrap_or_else(|_| Err(Findings::new("its thread panicked".to_owned())))
    }

    fn sweep(&self, cancelled: &(dyn Fn() -> bool + Sync)) -> Result<(), String> {
        let replay: Option<Replay> = Replay::from_environment()?;
        let limit: Duration = self.options.limit.max(LEAST_CLEAN_LIMIT);
        let clean = Run {
            options: &self.options,
            client: &self.client,
            limit,
            is_quiet: false,
            watches_connects: true,
        };
        let (first, outputs) = clean.clean().map_err(could_not_start)?;
        let (Answer::First(baseline), None) = (&first.answer, &first.failure) else {
            return Err(clean_run_failure(&first, limit));
        };
        let id = SweepId::new(self.client.type_name(), &self.options.faults, &outputs);
        let quiet = Run { is_quiet: true, ..clean };
        let mut tally = Tally::default();
        let mut sampling: Option<String> = None;
        match replay {
            Some(replay) if replay.is_for(id) => self.replay(clean, &replay, &outputs, &mut tally)?,
            other => {
                let plan = Plan::new(&self.options, &outputs);
                self.try_faults(
                    &plan,
                    Schedule::new(quiet, id, &outputs, &self.progress, cancelled),
                    &mut tally,
                )?;
                sampling = plan.sampling();
                if let Some(Replay { setting, .. }) = other {
                    tally.note(format!("{setting} is for another sweep, so this one ran in full"));
                }
            }
        }
        let account =
            Account { baseline, outputs: &outputs, tally: &tally, id, options: &self.options, sampling };
        if cancelled() {
            return Ok(());
        }
        if !tally.findings().is_empty() {
            self.progress.begin(None);
            let different: Option<Trial> = different_clean_run(quiet);
            return Err(
                different.map_or_else(|| account.render(), |again| account.unstable(first.port, &again))
            );
        }
        self.conclude(&account)
    }

    /// Ends a sweep in which no run was a finding.
    fn conclude(&self, account: &Account<'_>) -> Result<(), String> {
        let has_warnings: bool = !account.tally.warnings(&self.options).is_empty();
        if account.tally.tested_nothing() {
            return Err(
                account.render() + "help: so nothing was tested; the client must do the same in each run"
            );
        }
        if has_warnings && self.options.denies_warnings {
            return Err(account.render());
        }
        if has_warnings || !account.tally.notes().is_empty() {
            self.progress.say(&account.render());
        } else if account.sampling.is_some() {
            // A cap is no warning, so the harness may hide it.
            eprintln!("{}", Findings::new(account.render()));
        }
        Ok(())
    }

    fn replay(
        &self,
        run: Run<'_>,
        replay: &Replay,
        outputs: &Outputs,
        tally: &mut Tally,
    ) -> Result<(), String> {
        replay.check(outputs, &self.options)?;
        let case: Case = replay.case;
        self.progress.plan(1);
        self.progress.begin(Some(case.kind));
        let run = Run { limit: self.options.limit_under(case.kind), ..run };
        tally.add(case, run.with_fault(case, outputs).map_err(could_not_start)?, &self.options);
        tally.note(format!("{} is set, so no other fault was tried", replay.setting));
        Ok(())
    }

    fn try_faults(
        &self,
        plan: &Plan<'_>,
        mut schedule: Schedule<'_>,
        tally: &mut Tally,
    ) -> Result<(), String> {
        let cases: Vec<Case> = plan.cases();
        self.progress.plan(cases.len());
        for cases in cases.chunk_by(|one, next| one.kind == next.kind) {
            schedule.try_all(cases[0].kind, cases, tally).map_err(could_not_start)?;
        }
        if cases.is_empty() {
            tally.warn(format!("no fault was tried, because {}", plan.why_empty()));
        }
        Ok(())
    }
}

/// Repeats the clean run, and gives it if its value is not the baseline.
fn different_clean_run(run: Run<'_>) -> Option<Trial> {
    let mut trial: Trial = run.clean().ok()?.0;
    // A busy machine could explain one error.
    if let Answer::Error(_) = trial.answer {
        trial = run.clean().ok()?.0;
    }
    matches!(trial.answer, Answer::Other(..) | Answer::Error(_)).then_some(trial)
}

fn could_not_start(why: String) -> String {
    format!("a run could not start: {}", printable(&why, 1000))
}
