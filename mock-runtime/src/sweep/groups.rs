//! Sorts findings into groups that have one cause, as far as that can be seen from outside.

use std::mem::discriminant;

use super::baseline::Answer;
use super::offsets::Outputs;
use super::tally::Finding;
use crate::program::Site;

/// Groups in the order of their first runs, each in the order of its runs.
pub(super) fn by_cause<'a>(findings: &'a [Finding], outputs: &Outputs) -> Vec<Vec<&'a Finding>> {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    for finding in findings {
        let fits = |group: &&mut Vec<&Finding>| {
            [group[0], group[group.len() - 1]].iter().any(|other| have_one_cause(other, finding, outputs))
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(finding),
            None => groups.push(vec![finding]),
        }
    }
    groups
}

pub(super) fn step(finding: &Finding, outputs: &Outputs) -> &'static Site {
    outputs[&finding.case.connection].step_at(finding.case.offset)
}

fn have_one_cause(one: &Finding, other: &Finding, outputs: &Outputs) -> bool {
    if one.failed_before_fault() || other.failed_before_fault() {
        return one.failed_before_fault() == other.failed_before_fault() && fail_alike(one, other);
    }
    if panic_place(one).is_some() || panic_place(other).is_some() {
        return panic_place(one) == panic_place(other);
    }
    let answers: [&Answer; 2] = [&one.trial.answer, &other.trial.answer];
    let are_equal: bool = match answers {
        [Answer::Other(one, _), Answer::Other(other, _)] | [Answer::Error(one), Answer::Error(other)] => {
            one == other
        }
        [Answer::Baseline | Answer::Resumed, Answer::Baseline | Answer::Resumed] => fail_alike(one, other),
        [Answer::Missing, Answer::Missing] => true,
        _ => false,
    };
    let are_of_one_step: bool = std::ptr::eq(step(one, outputs), step(other, outputs))
        && discriminant(answers[0]) == discriminant(answers[1]);
    one.case.kind == other.case.kind && (are_equal || are_of_one_step)
}

fn fail_alike(one: &Finding, other: &Finding) -> bool {
    let [one, other] = [one, other].map(|finding| {
        finding.trial.failure.as_ref().map(|failure| (failure.kind(), failure.file(), failure.line()))
    });
    one == other
}

/// Where the client first panicked.
fn panic_place(finding: &Finding) -> Option<&str> {
    match (&finding.trial.caught, &finding.trial.answer) {
        (Some(panic), _) | (None, Answer::Panic(panic)) => panic.place(),
        _ => None,
    }
}
