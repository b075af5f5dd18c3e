//! Finds what the runs of a sweep have left untested.

use std::time::{Duration, Instant};

use super::baseline::Answer;
use super::case::Kind;
use super::hold::Hold;
use super::options::{Options, PAUSE};
use super::trial::Trial;
use crate::limits::later;
use crate::report::Failure;
use crate::text::{count, printable};

/// A client that leaves this soon after it has sent was only saying goodbye.
const GOODBYE: Duration = Duration::from_millis(5);

/// Each number counts runs.
#[derive(Default)]
pub(super) struct Warnings {
    /// The script passed without sending as much as in the clean run.
    unmet: usize,
    /// The limit passed under `Held`.
    unjudged: usize,
    late: LateRuns,
    /// With the failure of the first.
    unanswered: Option<(usize, Failure)>,
    others: Vec<String>,
}

/// A busy machine changes single runs, so only their sum says whether the delay suits the client.
#[derive(Default)]
struct LateRuns {
    /// The client simply waited for the rest.
    outwaited: usize,
    /// It failed a call, sent again or connected again.
    gave_up: usize,
    /// Of those, it went on with the connection, and saw the rest or only said goodbye.
    seen: usize,
    /// It went on with the connection, and had gone by then.
    unseen: usize,
}

impl Warnings {
    pub(super) fn add_run(&mut self, kind: Kind, trial: &Trial, options: &Options) {
        if let (Kind::Late, Some(hold)) = (kind, trial.hold) {
            self.late.add(hold, trial, options.in_sequence);
        }
        if !trial.is_allowed(kind) {
            return;
        }
        self.unmet += usize::from(trial.struck.is_none());
        self.unjudged += usize::from(trial.is_unjudged(kind));
        // What a corrupted reply makes a client ask for next is no retry.
        let is_retry: bool = !matches!(kind, Kind::Corrupt(_));
        if let (Some(failure), Answer::Error(_), true) = (&trial.unanswered, &trial.answer, is_retry) {
            self.unanswered.get_or_insert_with(|| (0, failure.clone())).0 += 1;
        }
    }

    pub(super) fn add(&mut self, warning: String) {
        self.others.push(warning);
    }

    pub(super) fn unmet(&self) -> usize {
        self.unmet
    }

    /// Each names its fix.
    pub(super) fn texts(&self, options: &Options) -> Vec<String> {
        let Options { limit, late_by, .. } = options;
        let mut texts: Vec<String> = self.others.clone();
        if self.unmet > 0 {
            texts.push(format!(
                "in {} the script never came to the offset of the fault, so the fault was never met; make the \
                 client do the same in each run, or give its pool one connection",
                count(self.unmet, "run")
            ));
        }
        if self.unjudged > 0 {
            texts.push(format!(
                "the client outwaited `Held`: in {} it was still waiting when the limit of {limit:?} passed, so \
                 nothing was judged there; give the client a timeout that is shorter than `.limit(..)`",
                count(self.unjudged, "run")
            ));
        }
        if self.late.outwaited > 0 && self.late.gave_up == 0 {
            texts.push(format!(
                "the client outwaited `Late`: no reply came after its timeout; give the client a timeout, and \
                 use `Fault::Held` or raise `.late_by({late_by:?})` past that timeout"
            ));
        }
        if self.late.unseen > self.late.seen {
            texts.push(format!(
                "the client never saw the bytes of `Late`: in {} it went on using the connection, but had gone \
                 before they came; use `Fault::Held`, or lower `.late_by({late_by:?})` to less than twice its timeout",
                count(self.late.unseen, "run")
            ));
        }
        texts.extend(self.unanswered.iter().map(|(runs, failure)| {
            format!(
                "in {} a copy of the script could not answer the client's retry; a copy starts from the first \
                 step, so let the script answer any request, as `serve` does. The first said: {}",
                count(*runs, "run"),
                printable(failure.summary().lines().next().unwrap_or_default(), 400)
            )
        }));
        texts
    }
}

impl LateRuns {
    fn add(&mut self, hold: Hold, trial: &Trial, in_sequence: bool) {
        let left: Instant = hold.closed.map_or(trial.ended, |closed| closed.min(trial.ended));
        let was_there: bool = hold.ended.is_some_and(|ended| ended <= left);
        // What comes at once was on its way already, as the rest of a pipeline is.
        let sent: Option<Instant> = hold.sent.filter(|&sent| sent > later(hold.began, PAUSE));
        let reconnected: bool =
            hold.reconnected.is_some_and(|time| hold.ended.is_none_or(|ended| time < ended));
        if matches!(trial.answer, Answer::Baseline) && sent.is_none() && !reconnected {
            self.outwaited += usize::from(hold.ended.is_some_and(|ended| ended <= trial.ended));
            return;
        }
        self.gave_up += 1;
        if sent.is_none() && (reconnected || !in_sequence) {
            return;
        }
        let awaited_reply: bool = sent.is_none_or(|sent| left.saturating_duration_since(sent) > GOODBYE);
        if !was_there && awaited_reply { self.unseen += 1 } else { self.seen += 1 }
    }
}
