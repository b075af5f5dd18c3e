//! Keeps the test from passing by testing nothing.

use std::collections::BTreeMap;
use std::fmt;

use crate::model::{Prediction, Rule};

#[derive(Default)]
pub(crate) struct Coverage {
    played: u64,
    /// Those for which the model gave no prediction.
    skipped: u64,
    /// Those for which it allowed just one verdict, at one time.
    exact: u64,
    rules: BTreeMap<Rule, u64>,
    verdicts: BTreeMap<String, u64>,
}

impl Coverage {
    pub(crate) fn add(&mut self, prediction: Option<&Prediction>) {
        let Some(prediction) = prediction else { return self.skipped += 1 };
        self.played += 1;
        let verdict = prediction.outcomes[0].verdict();
        self.exact += u64::from(prediction.outcomes.iter().all(|outcome| outcome.verdict() == verdict));
        *self.verdicts.entry(verdict.kind()).or_default() += 1;
        prediction.rules.iter().for_each(|rule| *self.rules.entry(rule).or_default() += 1);
    }

    #[track_caller]
    pub(crate) fn assert_enough(&self) {
        let unreached: Vec<&Rule> = Rule::ALL.iter().filter(|rule| !self.rules.contains_key(rule)).collect();
        assert!(unreached.is_empty(), "no case reached these rules: {unreached:?}");
        assert!(self.skipped * 20 < self.played, "the model skips too many cases\n{self}");
        assert!(self.exact * 10 > self.played * 8, "the model allows too much\n{self}");
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { played, skipped, exact, rules, verdicts } = self;
        writeln!(f, "{played} plays, {exact} of them with one right verdict and time; {skipped} skipped")?;
        write!(f, "verdicts: {verdicts:?}\nrules: {rules:?}")
    }
}
