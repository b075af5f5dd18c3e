//! Compares the real server with the model.

use std::time::{Duration, Instant};

use crate::case::Case;
use crate::failures::Failures;
use crate::model::{self, Prediction};
use crate::outcome::{Outcome, Verdict};

/// If a busy machine holds the test up for long enough, a spare thread runs the server. The model knows no real
/// time, so a play that has taken this long is repeated.
const DISTURBED_AFTER: Duration = Duration::from_millis(80);
const MOST_ATTEMPTS: u32 = 5;

/// An outcome that the model does not allow.
pub(crate) struct Disagreement {
    /// What is wrong, in words that many cases share.
    pub(crate) sort: String,
    /// Whether even the kind of verdict is wrong.
    pub(crate) is_wrong_kind: bool,
    pub(crate) allowed: Vec<Outcome>,
    pub(crate) actual: Outcome,
    /// The server's own, if it failed.
    pub(crate) report: Option<String>,
}

pub(crate) fn check(case: &Case) -> Option<Disagreement> {
    compare(case, &model::predict(&case.server, &case.timeline)?)
}

pub(crate) fn compare(case: &Case, prediction: &Prediction) -> Option<Disagreement> {
    let (actual, failures) = play_undisturbed(case);
    if prediction.outcomes.contains(&actual) {
        return None;
    }
    let verdicts: Vec<Verdict> = prediction.outcomes.iter().map(Outcome::verdict).collect();
    let mut kinds: Vec<String> = verdicts.iter().map(|verdict| verdict.kind()).collect();
    kinds.sort();
    let kind: String = actual.verdict().kind();
    let sort: String = if verdicts.contains(&actual.verdict()) {
        "the right verdict, but the test saw something else before it".to_owned()
    } else if kinds.contains(&kind) {
        format!("{kind} at the wrong time")
    } else {
        format!("{kind} in place of {}", kinds[0])
    };
    let report: Option<String> = failures.first().map(|(failure, _)| failure.to_string());
    Some(Disagreement {
        sort,
        is_wrong_kind: !kinds.contains(&kind),
        allowed: prediction.outcomes.clone(),
        actual,
        report,
    })
}

fn play_undisturbed(case: &Case) -> (Outcome, Failures) {
    let mut attempts: u32 = 0;
    loop {
        let failures = Failures::default();
        let began = Instant::now();
        let outcome: Outcome = case.play(&failures);
        attempts += 1;
        if began.elapsed() < DISTURBED_AFTER || attempts == MOST_ATTEMPTS {
            return (outcome, failures);
        }
    }
}
