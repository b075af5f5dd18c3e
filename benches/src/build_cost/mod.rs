//! The CPU time of building generated test crates, in the dev profile. It reads `/proc`, so it needs Linux.

mod subjects;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use self::subjects::{Kind, MOCKITO_TEST, by_hand, scripted, tests};
use crate::stats;

const ROUNDS: usize = 3;
const TICKS_PER_SECOND: f64 = 100.0;

/// Cargo builds a path dependency incrementally, which costs more. One from a registry or git is not.
const AS_FROM_A_REGISTRY: &str = "[profile.dev.package.'*']\nincremental = false";

struct Crate(PathBuf);

impl Crate {
    fn new(name: &str, dependency: &str) -> Self {
        let home = Path::new(env!("CARGO_MANIFEST_DIR"));
        let root = home.join("target/build-cost").join(name);
        fs::create_dir_all(root.join("src")).unwrap();
        let package: &str = "[package]\nname = \"subject\"\nedition = \"2024\"\n[workspace]";
        let manifest = format!("{package}\n{AS_FROM_A_REGISTRY}\n[dev-dependencies]\n{dependency}\n");
        fs::write(root.join("Cargo.toml"), manifest).unwrap();
        fs::copy(home.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        Self(root)
    }

    fn cargo_test(&self, extra: &[&str]) -> String {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.0).env("CARGO_TARGET_DIR", self.0.join("target"));
        stats::run(cargo.args(["test", "--lib", "--color=never"]).args(extra)).1
    }

    /// Builds `source` after removing a part of the target folder. Gives the CPU seconds, and how many
    /// other crates were compiled. The tests are then run, and must pass.
    fn build(&self, source: &str, remove: &str) -> (f64, usize) {
        let _ = fs::remove_dir_all(self.0.join(remove));
        fs::write(self.0.join("src/lib.rs"), source).unwrap();
        let before = cpu_of_children();
        let log = self.cargo_test(&["--no-run"]);
        let seconds = cpu_of_children() - before;
        self.cargo_test(&[]);
        (seconds, log.matches("Compiling ").count() - 1)
    }
}

fn cpu_of_children() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let after_name = stat.rsplit_once(") ").unwrap().1;
    let user_and_system = after_name.split(' ').skip(13).take(2);
    user_and_system.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
}

pub fn print_table() {
    let runtime = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("mock-runtime");
    let ours = Crate::new("ours", &format!("mock-runtime = {{ path = {runtime:?} }}"));
    let (mockito, plain) = (Crate::new("mockito", "mockito = \"1.7\""), Crate::new("plain", ""));
    let (all, own) = ("target", "target/debug/incremental");
    let against_threads = |title: &'static str, kind: Kind| {
        (title, own, [(&ours, tests(scripted, kind, 200, 10)), (&plain, tests(by_hand, kind, 200, 10))])
    };
    let literal = |steps: usize| (&ours, tests(scripted, Kind::Literals, 1, steps));
    let rows = [
        (
            "Cold build of a one-test crate, against mockito",
            all,
            [literal(2), (&mockito, MOCKITO_TEST.into())],
        ),
        against_threads("200 tests of 10 literal steps, against hand-written threads", Kind::Literals),
        against_threads("The same with a plain variable in every `send`", Kind::Variables),
        against_threads("The same with a capture in every `recv`, echoed by the next `send`", Kind::Captures),
        against_threads(
            "The same with that capture and a variable of the test in a `format!`",
            Kind::Formats,
        ),
        against_threads("Those `format!` scripts with a `let` and a `code` step", Kind::Statements),
        against_threads("200 tests with a guard on every `recv`, over its capture", Kind::Guards),
        ("One script of 10,000 steps, against one of 1,000", own, [literal(10_000), literal(1000)]),
    ];
    println!("\n| Build cost, CPU time | mock-runtime | The other | Ratio |\n|---|---|---|---|");
    for (title, remove, subjects) in rows {
        let (mut samples, mut crates) = ([Vec::new(), Vec::new()], [0, 0]);
        for _ in 0..ROUNDS {
            for (side, (subject, source)) in subjects.iter().enumerate() {
                let (seconds, compiled) = subject.build(source, remove);
                samples[side].push(seconds);
                crates[side] = compiled;
            }
        }
        let cell = |side: usize| match crates[side] {
            0 => stats::median_time(&samples[side]),
            count => format!("{}, {count} crates", stats::median_time(&samples[side])),
        };
        println!("| {title} | {} | {} | {} |", cell(0), cell(1), stats::ratio(&samples[0], &samples[1]));
    }
}
