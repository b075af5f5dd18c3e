//! The ways in which a test waits on a running server, whatever its transport.

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Handle, RuntimeFlavor};

use super::engine::{Engine, Task};
use super::watchdog::Watchdog;
use crate::board::{Board, Shared, Stage};
use crate::driver::{self, Door, standstill};
use crate::report::{Failure, FailureKind, Site, Transcript, describe_standstill};
use crate::sync::lock;

/// How long a panicking test lets the server take in what has arrived. A free thread needs far less.
const LAST_LOOK: Duration = Duration::from_millis(250);

type Condition<'a> = &'a mut (dyn FnMut(&mut Shared) -> bool + Send);

pub(super) struct Server {
    pub(super) board: Arc<Board>,
    door: Arc<Mutex<Door>>,
    engine: Engine,
    /// A verdict has been given, or waived.
    settled: bool,
    /// A `wait` has panicked with the report, so drop need not print it again.
    reported: AtomicBool,
}

/// The test's wait for a signal, which ends when this is dropped.
struct Waiting<'a>(&'a Board, &'a str);

impl<'a> Waiting<'a> {
    fn begin(board: &'a Board, signal: &'a str) -> Self {
        board.begin_wait(Some(signal));
        Self(board, signal)
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.end_wait(self.1);
    }
}

impl Server {
    pub(super) fn new(board: Arc<Board>, door: Arc<Mutex<Door>>, engine: Engine) -> Self {
        Self { board, door, engine, settled: false, reported: AtomicBool::new(false) }
    }

    pub(super) fn transcript(&self) -> Transcript {
        self.board.shared().roster.transcript(None)
    }

    pub(super) fn signal(&self, name: &str) {
        self.board.raise(name.as_bytes());
        driver::advance(&self.door, &self.board);
    }

    pub(super) fn wait(&self, name: &str) -> Result<(), Failure> {
        let (_waiting, mut taken) = (Waiting::begin(&self.board, name), false);
        let mut take = |shared: &mut Shared| {
            taken = taken || shared.signals.take(name.as_bytes());
            taken
        };
        match &self.engine {
            Engine::Task(task) if task.runtime.runtime_flavor() != RuntimeFlavor::MultiThread => {
                self.hurry_until(task, &mut take)
            }
            _ => self.watchdog(true).block_until(&mut take),
        }
        self.end_wait(taken).map_err(|failure| self.suggest_awaiting(failure, "wait_async(..).await"))
    }

    pub(super) async fn wait_async(&self, name: &str) -> Result<(), Failure> {
        let (_waiting, mut taken) = (Waiting::begin(&self.board, name), false);
        self.await_until(&mut |shared| {
            taken = shared.signals.take(name.as_bytes());
            taken
        })
        .await;
        self.end_wait(taken)
    }

    fn end_wait(&self, taken: bool) -> Result<(), Failure> {
        let failure = self.board.shared().failure.clone().filter(|_| !taken);
        self.reported.fetch_or(failure.is_some(), Relaxed);
        failure.map_or(Ok(()), Err)
    }

    pub(super) fn verdict(&mut self) -> Result<Transcript, Failure> {
        self.board.begin_wait(None);
        self.block_until_stopped();
        self.conclude().map_err(|failure| self.suggest_awaiting(failure, "finished().await"))
    }

    pub(super) async fn verdict_async(&mut self) -> Result<Transcript, Failure> {
        self.board.begin_wait(None);
        self.await_until(&mut |_| false).await;
        self.conclude()
    }

    pub(super) fn abort(&mut self) {
        self.board.advance_to(Stage::Over);
        self.block_until_stopped();
        let _ = self.conclude();
    }

    fn conclude(&mut self) -> Result<Transcript, Failure> {
        self.settled = true;
        let mut shared = self.board.shared();
        let (abandoned, verdict) =
            (shared.abandoned, shared.failure.take().map_or_else(|| Ok(shared.roster.transcript(None)), Err));
        drop(shared);
        if !abandoned {
            self.engine.join();
        }
        verdict
    }

    fn watchdog(&self, expects_beats: bool) -> Watchdog {
        Watchdog::new(&self.board, &self.door, expects_beats)
    }

    fn block_until_stopped(&self) {
        match &self.engine {
            Engine::Thread(_) => self.watchdog(true).block_until(&mut |_| false),
            Engine::Task(task) => self.hurry_until(task, &mut |_| false),
        }
    }

    /// Waits until `done` holds or the server has stopped, on any executor.
    async fn await_until(&self, done: Condition<'_>) {
        let mut watching = None;
        poll_fn(|cx| {
            let mut shared = self.board.shared();
            if done(&mut shared) || shared.stopped {
                return Poll::Ready(());
            }
            shared.watchers.add(cx);
            drop(shared);
            watching.get_or_insert_with(|| self.watchdog(matches!(self.engine, Engine::Thread(_))).spawn());
            Poll::Pending
        })
        .await;
    }

    /// Runs what needs no waiting on a server that shares the test's runtime, and fails it unless that
    /// makes `done` hold or stops it.
    fn hurry_until(&self, task: &Task, done: Condition<'_>) {
        let (board, timeout) = (&*self.board, self.board.settings.timeout);
        let mut reached = || {
            let mut shared = board.shared();
            done(&mut shared) || shared.stopped
        };
        let mut watchdog = self.watchdog(false);
        for is_last in [false, true] {
            // Rust that keeps waking itself is waiting too, and the clock may be paused.
            let mut seen = (board.progress.load(Relaxed), Instant::now());
            let mut spins = || {
                let progress = board.progress.load(Relaxed);
                seen = if progress == seen.0 { seen } else { (progress, Instant::now()) };
                !timeout.is_zero() && seen.1.elapsed() > timeout && !board.has_reached(Stage::Over)
            };
            while !task.hurry(&mut || reached() || spins()) && !reached() {
                thread::sleep(Duration::from_micros(200));
                watchdog.check();
            }
            if is_last || reached() {
                return;
            }
            let (problem, place) = standstill(board, &lock(&self.door), "when the test made a blocking call");
            board.fail(problem.help("on `transport = memory` a blocking call cannot wait, whatever `timeout =` and `MOCK_SERVER_TIMEOUT` say"), place);
        }
    }

    /// A blocking call may itself be what keeps the client, or a server in memory, from running.
    fn suggest_awaiting(&self, mut failure: Failure, instead: &str) -> Failure {
        let in_runtime = matches!(self.engine, Engine::Task(_)) || Handle::try_current().is_ok();
        if in_runtime && matches!(failure.kind(), FailureKind::Timeout | FailureKind::MissingConnection) {
            failure.add_help(format!("this call blocks a tokio runtime, whose other tasks may not get to run: use `server.{instead}`"));
        }
        failure
    }

    /// Says what the server saw, for a test that is failing for a reason of its own.
    fn leave(&self) {
        let board = &*self.board;
        board.advance_to(Stage::Leaving);
        match &self.engine {
            Engine::Thread(_) => drop(board.block_until(LAST_LOOK, &mut |shared| shared.stopped)),
            Engine::Task(task) => drop(task.hurry(&mut || false)),
        }
        board.advance_to(Stage::Over);
        lock(&self.door).close();
        let shared = board.shared();
        let report = match &shared.failure {
            Some(_) if self.reported.load(Relaxed) => return,
            Some(failure) => {
                let mut failure = failure.clone();
                if failure.kind() == FailureKind::ClientClosed {
                    failure.add_help("the test has panicked, which drops its client, so this close may be only an effect of that");
                }
                failure.to_string()
            }
            None => describe_standstill(
                board.settings.origin,
                shared.roster.standings(),
                &shared.roster.transcript(None),
            ),
        };
        drop(shared);
        eprintln!("{}", report.trim_end());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.settled {
            return;
        }
        if thread::panicking() {
            return self.leave();
        }
        if let Err(mut failure) = self.verdict() {
            let Site { file, line, .. } = self.board.settings.origin;
            failure.add_help(format!("the server from `mock_server!` at {file}:{line} was dropped without `verify()`; if the test returned early with `?`, that error may be the real cause"));
            panic!("{failure}");
        }
    }
}
