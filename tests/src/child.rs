//! Runs the calling test again in a process of its own, to see its output or to set its environment.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const IN_CHILD: &str = "MOCK_TESTS_IN_CHILD";

/// How the test went in the child.
pub struct Run {
    /// 0 for a pass, 101 for a failed test, and `None` for an abort.
    pub code: Option<i32>,
    /// With the harness's summary, and the captured output of a test that failed.
    pub stdout: String,
    /// What was not captured.
    pub stderr: String,
}

impl Run {
    /// Asserts that it passed.
    #[track_caller]
    pub fn passed(self) -> Self {
        self.ended(0, "1 passed")
    }

    /// Asserts that it failed, and did not abort.
    #[track_caller]
    pub fn failed(self) -> Self {
        self.ended(101, "1 failed")
    }

    #[track_caller]
    fn ended(self, code: i32, summary: &str) -> Self {
        assert!(self.code == Some(code) && self.stdout.contains(summary), "{}\n{}", self.stdout, self.stderr);
        self
    }
}

/// How to start the child.
#[derive(Default)]
pub struct Child<'a> {
    /// A command that ends by running its arguments, or nothing.
    pub launcher: &'a [&'a str],
    /// For the test harness.
    pub arguments: &'a [&'a str],
    /// For the environment.
    pub variables: &'a [(&'a str, &'a str)],
}

impl Child<'_> {
    /// The child writes straight to its standard error, as it does under nextest.
    pub const UNCAPTURED: Self = Self { launcher: &[], arguments: &["--nocapture"], variables: &[] };

    /// In the child, runs `body` and returns `None`. In the parent, returns what the child did.
    pub fn run(&self, body: impl FnOnce()) -> Option<Run> {
        if env::var_os(IN_CHILD).is_some() {
            body();
            return None;
        }
        let mut words = self.launcher.iter().map(PathBuf::from).chain([env::current_exe().unwrap()]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words);
        command.args(["--exact", std::thread::current().name().expect("a test's thread has its name")]);
        for inherited in [
            "MOCK_SERVER_DEADLINE",
            "MOCK_SERVER_TIMEOUT",
            "MOCK_SERVER_TRACE",
            "RUST_BACKTRACE",
            "RUST_TEST_NOCAPTURE",
        ] {
            command.env_remove(inherited);
        }
        command.args(self.arguments).env(IN_CHILD, "1").envs(self.variables.iter().copied());
        let output = command.output().expect("the test binary runs");
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Some(Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) })
    }
}
