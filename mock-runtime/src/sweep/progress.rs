//! What a sweep prints while its test runs, such as that it is still alive.

use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::case::Kind;
use crate::sync::lock;
use crate::text::count;

const FIRST_LINE: Duration = Duration::from_secs(5);
const BETWEEN_LINES: Duration = Duration::from_secs(3);

pub(super) struct Progress {
    /// Of the client, which says what test this is.
    name: String,
    counts: Mutex<Counts>,
}

#[derive(Default)]
struct Counts {
    /// With none, a clean run is under way.
    kind: Option<Kind>,
    planned: usize,
    done: usize,
    suspect: usize,
}

impl Progress {
    pub(super) fn new(client_type: &str) -> Self {
        Self { name: client_type.replace("::{{closure}}", ""), counts: Mutex::default() }
    }

    /// Not with `eprintln!`, whose text the test harness shows only after a failure, and loses at an abort.
    pub(super) fn say(&self, text: &str) {
        let _ =
            io::stderr().write_all(format!("fault sweep of {}: {}\n", self.name, text.trim_end()).as_bytes());
    }

    pub(super) fn plan(&self, runs: usize) {
        lock(&self.counts).planned = runs;
    }

    pub(super) fn begin(&self, kind: Option<Kind>) {
        lock(&self.counts).kind = kind;
    }

    pub(super) fn count(&self, is_allowed: bool) {
        let mut counts = lock(&self.counts);
        counts.done += 1;
        counts.suspect += usize::from(!is_allowed);
    }

    /// Prints lines for as long as `work` lasts.
    pub(super) fn show_during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (running, ended) = mpsc::channel::<()>();
        let began = Instant::now();
        let print = move || {
            let mut pause: Duration = FIRST_LINE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                self.say(&self.line(began.elapsed()));
                pause = BETWEEN_LINES;
            }
        };
        thread::scope(|scope| {
            let _running = running;
            let _ = thread::Builder::new().name("mock-sweep".to_owned()).spawn_scoped(scope, print);
            work()
        })
    }

    fn line(&self, elapsed: Duration) -> String {
        let Counts { kind, planned, done, suspect } = *lock(&self.counts);
        let state: String = kind.map_or("making a clean run".to_owned(), |kind| {
            format!("trying {kind}, {done} of {} done, {suspect} not passed", count(planned, "run"))
        });
        format!("after {} s, {state}", elapsed.as_secs())
    }
}
