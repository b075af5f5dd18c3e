//! What the runs of a sweep have come to.

use super::case::Case;
use super::options::Options;
use super::panics::Panic;
use super::trial::Trial;
use super::warnings::Warnings;
use crate::text::{count, printable};

/// A run in which the client did what its fault does not allow, or which tested nothing.
pub(super) struct Finding {
    /// Its place among all runs. Neighbours tried neighbouring offsets.
    pub(super) run: usize,
    pub(super) case: Case,
    pub(super) trial: Trial,
}

impl Finding {
    pub(super) fn failed_before_fault(&self) -> bool {
        self.trial.failure.is_some() && self.trial.struck.is_none()
    }
}

#[derive(Default)]
pub(super) struct Tally {
    runs: usize,
    findings: Vec<Finding>,
    notes: Vec<String>,
    warnings: Warnings,
    /// Runs that are no finding, and in which the client caught a panic of its own, with the first of those.
    caught: Option<(usize, Panic)>,
}

impl Tally {
    pub(super) fn add(&mut self, case: Case, trial: Trial, options: &Options) {
        self.runs += 1;
        self.warnings.add_run(case.kind, &trial, options);
        if !trial.is_allowed(case.kind) {
            return self.findings.push(Finding { run: self.runs, case, trial });
        }
        if let Some(panic) = trial.caught {
            self.caught.get_or_insert((0, panic)).0 += 1;
        }
    }

    pub(super) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.add(warning);
    }

    pub(super) fn warnings(&self, options: &Options) -> Vec<String> {
        self.warnings.texts(options)
    }

    pub(super) fn runs(&self) -> usize {
        self.runs
    }

    pub(super) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether there were runs, and none came to its fault.
    pub(super) fn tested_nothing(&self) -> bool {
        self.runs > 0 && self.warnings.unmet() == self.runs
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let caught: Option<String> = self.caught.as_ref().map(|(runs, panic)| {
            let panic: String = printable(&panic.to_string(), 400);
            format!(
                "in {} the client outlived a panic of its own; the first time, it {panic}",
                count(*runs, "run")
            )
        });
        self.notes.iter().cloned().chain(caught).collect()
    }
}
