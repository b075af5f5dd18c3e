//! What the thread that plays the cases has done so far. The test can read it even if that thread is stuck.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::case::Case;
use crate::print;

#[derive(Default)]
pub(crate) struct Progress {
    /// How many plays have begun.
    plays: u64,
    /// The last of those, with its seed.
    current: Option<(u64, Case)>,
    /// For each sort of disagreement, the seeds that have it.
    seeds: BTreeMap<String, Vec<u64>>,
    /// Shrunk cases, as tests.
    examples: Vec<String>,
}

impl Progress {
    pub(crate) fn begin(&mut self, seed: u64, case: &Case) {
        self.plays += 1;
        self.current = Some((seed, case.clone()));
    }

    pub(crate) fn plays(&self) -> u64 {
        self.plays
    }

    /// Returns how many of that sort there are now.
    pub(crate) fn add_disagreement(&mut self, sort: String, seed: u64) -> usize {
        let seeds: &mut Vec<u64> = self.seeds.entry(sort).or_default();
        seeds.push(seed);
        seeds.len()
    }

    pub(crate) fn add_example(&mut self, test: String) {
        self.examples.push(test);
    }

    pub(crate) fn current_case(&self) -> String {
        self.current.as_ref().map_or_else(String::new, |(seed, case)| print::test(*seed, case, &[]))
    }

    /// Empty if nothing has gone wrong.
    pub(crate) fn report(&self) -> String {
        let mut report: String = self.examples.iter().map(|test| format!("\n{test}\n")).collect();
        for (sort, seeds) in &self.seeds {
            let some: &[u64] = &seeds[..seeds.len().min(5)];
            write!(report, "\n{:>6}: {sort}; seeds such as {some:?}", seeds.len()).unwrap();
        }
        report
    }
}
