//! Random clients talk to random scripts on a paused clock. Each verdict must be one that the manual allows,
//! and must come at the virtual time that the manual gives.
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `MOCK_TEST_SIMULATION_CASES` | 4500 | How many cases to make. Each is played in four or five manners. |
//! | `MOCK_TEST_SIMULATION_SEED` | 0 | The seed of the first. Each further case has the next number. |
//! | `MOCK_TEST_SIMULATION_EXAMPLES` | 1 | How many cases to shrink and print for each sort of disagreement. |
//!
//! A new step is a variant in `grammar/tree.rs`. It needs a spelling in `grammar/spell.rs`, shapes in
//! `grammar/basic.rs` and `grammar/nested.rs`, values in `scripts.rs`, and its meaning in `model/script/steps.rs`.
//! Each of its rules gets a name in `model/rules.rs`, so that the test fails if no case reaches it.

mod case;
mod check;
mod clients;
mod compiled;
mod coverage;
mod failures;
mod fit;
mod grammar;
mod model;
mod outcome;
mod panics;
mod pasted;
mod pings;
mod player;
mod print;
mod progress;
mod scripts;
mod shrink;
mod spins;
mod timeline;
mod values;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{env, thread};

use crate::case::{Case, Manner};
use crate::coverage::Coverage;
use crate::grammar::Shapes;
use crate::model::Prediction;
use crate::progress::Progress;

const CASES: u64 = 4500;

/// In real time. A case that takes this long has a server that spins or blocks.
const STUCK_AFTER: Duration = Duration::from_secs(60);

fn setting(name: &str, default: u64) -> u64 {
    let name: String = format!("MOCK_TEST_SIMULATION_{name}");
    env::var(&name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

fn examine(seeds: impl Iterator<Item = u64>, progress: &Mutex<Progress>) -> Coverage {
    let examples = setting("EXAMPLES", 1) as usize;
    let shapes = Shapes::generate();
    let mut coverage = Coverage::default();
    for seed in seeds {
        let mut prediction: Option<Prediction> = None;
        for (manner, case) in Case::generate(&shapes, seed) {
            progress.lock().unwrap().begin(seed, &case);
            // The form of the generated code must make no difference.
            if manner != Manner::ThroughRust {
                prediction = model::predict(&case.server, &case.timeline);
            }
            coverage.add(prediction.as_ref());
            let Some(found) = prediction.as_ref().and_then(|allowed| check::compare(&case, allowed)) else {
                continue;
            };
            let count: usize =
                progress.lock().unwrap().add_disagreement(format!("{} ({manner:?})", found.sort), seed);
            if count <= examples {
                let (case, found) = shrink::shrink(&shapes, case, found);
                progress.lock().unwrap().add_example(print::example(seed, &case, &found));
            }
            break;
        }
    }
    coverage
}

#[test]
fn every_verdict_is_one_that_the_manual_allows() {
    let first: u64 = setting("SEED", 0);
    let cases: u64 = setting("CASES", CASES);
    let progress: Arc<Mutex<Progress>> = Arc::default();
    let (sender, receiver) = mpsc::channel();
    // Not scoped, so that a case that hangs cannot hang the test.
    thread::spawn({
        let progress = Arc::clone(&progress);
        move || sender.send(examine((0..cases).map(|index| first.wrapping_add(index)), &progress)).ok()
    });
    let mut plays: u64 = 0;
    let coverage: Coverage = loop {
        let result = receiver.recv_timeout(STUCK_AFTER);
        let progress = progress.lock().unwrap();
        match result {
            Ok(coverage) => break coverage,
            Err(RecvTimeoutError::Timeout) if progress.plays() > plays => plays = progress.plays(),
            Err(_) => {
                panic!("{}\n\nthis case hung or panicked:\n{}", progress.report(), progress.current_case())
            }
        }
    };
    println!("{coverage}");
    let report: String = progress.lock().unwrap().report();
    assert!(report.is_empty(), "of {cases} cases, these went wrong:\n{report}");
    if cases >= CASES {
        coverage.assert_enough();
    }
}
