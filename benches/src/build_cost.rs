//! The CPU time of building generated test crates, in the dev profile. It reads `/proc`, so it needs Linux.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::stats;

const ROUNDS: usize = 3;
const TICKS_PER_SECOND: f64 = 100.0;

/// Cargo builds a path dependency incrementally, which costs more and which no registry or git dependency gets.
const AS_FROM_A_REGISTRY: &str = "[profile.dev.package.'*']\nincremental = false";

/// The client of every generated test, written once.
const CLIENT: &str = "use std::io::{Read, Write};
fn talk(address: std::net::SocketAddr, test: usize, rounds: usize) {
    let mut stream = std::net::TcpStream::connect(address).unwrap();
    for round in 0..rounds {
        stream.write_all(format!(\"ask {test} {round}\\n\").as_bytes()).unwrap();
        stream.read_exact(&mut vec![0; format!(\"answer {test} {round}\\n\").len()]).unwrap();
    }
}
";

const MOCKITO_TEST: &str =
    "#[test] fn one() { mockito::Server::new().mock(\"GET\", \"/\").expect(0).create().assert(); }";

fn scripted(test: usize, rounds: usize) -> String {
    let steps: String = (0..rounds)
        .map(|round| format!("recv \"ask {test} {round}\\n\";\nsend \"answer {test} {round}\\n\";\n"))
        .collect();
    format!(
        "#[test] fn t{test}() {{\nlet server = mock_runtime::mock_server! {{ conn {{\n{steps}}} }};\ntalk(server.addr(), {test}, {rounds});\nserver.verify();\n}}\n"
    )
}

fn by_hand(test: usize, rounds: usize) -> String {
    let round = |round| {
        let size = format!("ask {test} {round}\n").len();
        format!(
            "let mut request = [0; {size}];\nstream.read_exact(&mut request).unwrap();\nassert_eq!(&request, b\"ask {test} {round}\\n\");\n\
             stream.write_all(b\"answer {test} {round}\\n\").unwrap();\n"
        )
    };
    let steps: String = (0..rounds).map(round).collect();
    format!(
        "#[test] fn t{test}() {{\nlet listener = std::net::TcpListener::bind(\"127.0.0.1:0\").unwrap();\nlet address = listener.local_addr().unwrap();\n\
         let server = std::thread::spawn(move || {{\nlet (mut stream, _) = listener.accept().unwrap();\n{steps}}});\n\
         talk(address, {test}, {rounds});\nserver.join().unwrap();\n}}\n"
    )
}

fn tests(write: fn(usize, usize) -> String, count: usize, steps: usize) -> String {
    CLIENT.to_owned() + &(0..count).map(|test| write(test, steps / 2)).collect::<String>()
}

struct Crate(PathBuf);

impl Crate {
    fn new(name: &str, dependency: &str) -> Self {
        let home = Path::new(env!("CARGO_MANIFEST_DIR"));
        let root = home.join("target/build-cost").join(name);
        fs::create_dir_all(root.join("src")).unwrap();
        let manifest = format!(
            "[package]\nname = \"subject\"\nedition = \"2024\"\n[workspace]\n{AS_FROM_A_REGISTRY}\n[dev-dependencies]\n{dependency}\n"
        );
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
    let rows = [
        (
            "Cold build of a one-test crate, against mockito",
            all,
            [(&ours, tests(scripted, 1, 2)), (&mockito, MOCKITO_TEST.to_owned())],
        ),
        (
            "200 tests of 10 literal steps, against hand-written threads",
            own,
            [(&ours, tests(scripted, 200, 10)), (&plain, tests(by_hand, 200, 10))],
        ),
        (
            "One script of 10,000 steps, against one of 1,000",
            own,
            [(&ours, tests(scripted, 1, 10_000)), (&ours, tests(scripted, 1, 1000))],
        ),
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
