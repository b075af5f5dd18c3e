//! Random clients talk to random scripts, and each verdict must be the one that a simple model gives.
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `MOCK_TEST_MODEL_RUNS` | 3000 | How many runs to make. |
//! | `MOCK_TEST_MODEL_SEED` | 0 | The seed of the first. Each further run has the next number. |
//! | `MOCK_TEST_MODEL_REPEAT` | 1 | How often to play each, for a fault that needs a race. |
//!
//! A new step is a variant in `grammar/tree.rs`, and a line in each of `grammar/scripts.rs`,
//! `grammar/spell.rs`, `model.rs` and `coverage.rs`. For a term, `grammar/patterns.rs` and `messages.rs`
//! take the place of `grammar/scripts.rs` and `model.rs`. A step that needs a stream is also named in
//! `udp/scripts.rs`.

// It needs many loopback addresses, and the verdict's promise about Nagle's algorithm.
#![cfg(all(target_os = "linux", not(mock_portable)))]

mod actions;
mod client;
mod counted;
mod coverage;
mod grammar;
mod messages;
mod model;
mod ordered;
mod plan;
mod server;
mod streams;
mod udp;
mod workers;

use std::collections::BTreeMap;
use std::env;

use mock_runtime::{Failure, FailureKind};

use crate::client::Outcome;
use crate::coverage::Coverage;
use crate::plan::Plan;

const RUNS: u64 = 3000;

fn setting(name: &str, default: u64) -> u64 {
    let name: String = format!("MOCK_TEST_MODEL_{name}");
    env::var(&name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// The sort of disagreement between the model and the server, if there is one.
fn disagreement(plan: &Plan, outcome: Option<&Outcome>) -> Option<String> {
    let Some(Outcome { failure, surprises }) = outcome else { return Some("a hang or a panic".to_owned()) };
    let name = |kind: Option<FailureKind>| kind.map_or("a pass".to_owned(), |kind| format!("{kind:?}"));
    let (expected, actual) = (plan.expected.map(|(kind, _)| kind), failure.as_ref().map(Failure::kind));
    let blamed: Option<usize> = failure.as_ref().and_then(Failure::connection);
    if actual != expected {
        Some(format!("{} in place of {}", name(actual), name(expected)))
    // Under load, a short timeout may fire on any connection.
    } else if actual != Some(FailureKind::Timeout) && blamed != plan.expected.map(|(_, index)| index) {
        Some(format!("{} on the wrong connection", name(actual)))
    } else {
        (!surprises.is_empty()).then(|| format!("{} with a wrong reply", name(actual)))
    }
}

fn describe(seed: u64, plan: &Plan, outcome: Option<Outcome>) -> String {
    let expected: String =
        plan.expected.map_or("a pass".to_owned(), |(kind, index)| format!("{kind:?} on {index}"));
    let actual: String = outcome.map_or("no verdict".to_owned(), |Outcome { failure, surprises }| {
        let verdict: String = failure.map_or("a pass".to_owned(), |failure| failure.to_string());
        format!("{verdict}\nthe client's surprises: {surprises:?}")
    });
    let replay: String =
        format!("MOCK_TEST_MODEL_SEED={seed} MOCK_TEST_MODEL_RUNS=1 MOCK_TEST_MODEL_REPEAT=100");
    format!("{plan}\nexpected: {expected}\nactual: {actual}\nreplay: {replay} cargo test -p mock-model\n")
}

#[test]
fn every_verdict_is_the_models() {
    let (first, runs, repeat) = (setting("SEED", 0), setting("RUNS", RUNS), setting("REPEAT", 1));
    let seeds = (0..runs * repeat).map(move |run| first.wrapping_add(run / repeat));
    let (mut coverage, mut played) = (Coverage::default(), 0);
    // For each sort of disagreement, its seeds and its shortest example.
    let mut wrong: BTreeMap<String, (Vec<u64>, String)> = BTreeMap::new();
    workers::play_all(seeds, |seed, plan, outcome| {
        played += 1;
        coverage.add(plan);
        if let Some(sort) = disagreement(plan, outcome.as_ref()) {
            let text: String = describe(seed, plan, outcome);
            let (seeds, example) = wrong.entry(format!("{sort}, on {:?}", plan.transport)).or_default();
            seeds.push(seed);
            if example.is_empty() || text.len() < example.len() {
                *example = text;
            }
        }
    });
    let mut summary = String::new();
    for (sort, (seeds, example)) in &wrong {
        println!("==== {sort}\n{example}");
        summary += &format!("\n{:>6}: {sort}; seeds such as {:?}", seeds.len(), &seeds[..seeds.len().min(5)]);
    }
    assert!(wrong.is_empty(), "of {played} runs, these went wrong:{summary}");
    assert_eq!(played, runs * repeat);
    if runs >= RUNS {
        coverage.assert_complete();
    }
}
