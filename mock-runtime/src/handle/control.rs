//! The ways in which a test waits on a running server, whatever its transport.

use std::future::poll_fn;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Poll, Waker};
use std::thread;
use std::time::Instant;

use tokio::runtime::{Handle, RuntimeFlavor};

use super::engine::{Engine, Rust, spawn};
use super::watchdog::{Watchdog, block_until};
use crate::clock::Clock;
use crate::limits::{AT_ONCE, LAST_LOOK};
use crate::report::{
    Failure, FailureKind, Note, Place, Problem, Syscall, Transcript, describe_failure_of_panicked_test,
    describe_panicked_test,
};
use crate::server::Server;
use crate::shared::{Exit, Shared, SignalWait};

pub(super) struct Control {
    server: Server,
    engine: Engine,
    /// For the option `deadline`, on a server whose Rust could block its own timer.
    watchdog: Option<Watchdog>,
    started: Instant,
    /// A verdict has been given, or waived.
    settled: bool,
    /// A `wait` has panicked with the report, so drop need not print it again.
    reported: AtomicBool,
}

/// The test's wait for a signal, which ends when this is dropped.
struct Waiting<'a> {
    shared: &'a Shared,
    name: &'a str,
    signal: SignalWait,
    taken: bool,
}

impl<'a> Waiting<'a> {
    fn begin(shared: &'a Shared, name: &'a str) -> Self {
        shared.waits.begin(Some(name), shared.clock.now());
        shared.lifecycle.wake_server();
        Self { shared, name, signal: shared.signals.wait(name.as_bytes()), taken: false }
    }

    fn poll(&mut self, waker: &Waker) -> bool {
        self.taken = self.taken || self.signal.take(waker);
        self.taken
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.shared.waits.end(self.name);
    }
}

impl Control {
    pub(super) fn start(server: Server, rust: Option<Rust>) -> io::Result<Self> {
        let may_block: bool =
            matches!(server.shared.clock, Clock::Real) && server.shared.deadline().is_some();
        let engine = Engine::start(server.clone(), rust)?;
        let watchdog: Option<Watchdog> = may_block.then(|| Watchdog::for_deadline(server.clone()));
        Ok(Self { server, engine, watchdog, started: Instant::now(), settled: false, reported: false.into() })
    }

    pub(super) fn shared(&self) -> &Arc<Shared> {
        &self.server.shared
    }

    pub(super) fn signal(&self, name: &str) {
        let clock: &Clock = &self.shared().clock;
        self.shared().raise(name.as_bytes(), matches!(clock, Clock::Runtime(_)).then(|| clock.now().time));
        self.server.acceptor.advance(self.shared());
    }

    pub(super) fn wait(&self, name: &str) -> Result<(), Failure> {
        let mut waiting = Waiting::begin(self.shared(), name);
        // The other threads of such a runtime go on while this one blocks.
        let is_multi_thread = |runtime: &Handle| runtime.runtime_flavor() == RuntimeFlavor::MultiThread;
        if !matches!(&self.shared().clock, Clock::Runtime(runtime) if is_multi_thread(runtime)) {
            self.run_by_hand(Some(name), &|| false);
        }
        block_until(&self.server, &mut |waker| waiting.poll(waker));
        self.end_wait(waiting).map_err(|failure| self.suggest(failure, "`server.wait_async(..).await`"))
    }

    pub(super) async fn wait_async(&self, name: &str) -> Result<(), Failure> {
        let mut waiting = Waiting::begin(self.shared(), name);
        self.await_until(&mut |waker| waiting.poll(waker)).await;
        self.end_wait(waiting)
    }

    fn end_wait(&self, mut waiting: Waiting<'_>) -> Result<(), Failure> {
        // The signal may have come just before the server stopped.
        let failure = if waiting.poll(Waker::noop()) { None } else { self.shared().failure() };
        self.reported.fetch_or(failure.is_some(), SeqCst);
        failure.map_or(Ok(()), Err)
    }

    pub(super) fn verdict(&mut self) -> Result<Transcript, Failure> {
        if let Engine::Task(_) = self.engine {
            self.shared().lifecycle.block();
        }
        self.ask();
        self.block_until_stopped(&|| false);
        let instead: &str = "`server.verify_async().await`, or `server.finished().await` for a `Result`";
        self.conclude().map_err(|failure| self.suggest(failure, instead))
    }

    pub(super) async fn verdict_async(&mut self) -> Result<Transcript, Failure> {
        self.ask();
        self.await_until(&mut |_| false).await;
        self.conclude()
    }

    pub(super) fn abort(&mut self) {
        self.shared().lifecycle.stop();
        self.block_until_stopped(&|| false);
        let _ = self.conclude();
    }

    fn ask(&self) {
        let now = self.shared().clock.now();
        self.shared().waits.begin(None, now);
        self.shared().lifecycle.ask_for_verdict(now.time);
    }

    fn conclude(&mut self) -> Result<Transcript, Failure> {
        self.settled = true;
        self.watchdog = None;
        let shared: &Shared = &self.server.shared;
        if let (Engine::Thread(thread), Some(Exit::Stopped)) = (&mut self.engine, shared.lifecycle.exit()) {
            thread.take().map(thread::JoinHandle::join);
        }
        shared.failure().map_or_else(|| Ok(shared.connections.transcript(None)), Err)
    }

    fn block_until_stopped(&self, give_up: &dyn Fn() -> bool) {
        self.run_by_hand(None, give_up);
        block_until(&self.server, &mut |_| give_up());
    }

    /// If the server shares the test's runtime, has another thread run it for the length of a blocking call.
    fn run_by_hand(&self, signal: Option<&str>, give_up: &dyn Fn() -> bool) {
        let Engine::Task(task) = &self.engine else { return };
        let task = task.clone();
        let signal: Option<String> = signal.map(str::to_owned);
        let caller = thread::current();
        let done = Arc::new(AtomicBool::new(false));
        let flag: Arc<AtomicBool> = done.clone();
        let work = move || {
            task.run_by_hand(signal.as_deref());
            flag.store(true, SeqCst);
            caller.unpark();
        };
        match spawn(Box::new(work)) {
            Ok(_) => block_until(&self.server, &mut |_| done.load(SeqCst) || give_up()),
            Err(error) => self.shared().fail(&Problem::Io(Syscall::Start, error), Place::default()),
        }
    }

    /// Waits until `done` holds or the server has stopped, on any executor.
    async fn await_until(&self, done: &mut (dyn FnMut(&Waker) -> bool + Send)) {
        let has_exited = self.shared().lifecycle.await_exit();
        let mut watchdog: Option<Watchdog> = None;
        let task = || if let Engine::Task(task) = &self.engine { Some(task.clone()) } else { None };
        poll_fn(|cx| {
            if done(cx.waker()) || has_exited(cx.waker()) {
                return Poll::Ready(());
            }
            watchdog.get_or_insert_with(|| Watchdog::for_wait(self.server.clone(), task()));
            Poll::Pending
        })
        .await;
    }

    /// A blocking call may itself be what keeps the client, or a server in memory, from running.
    fn suggest(&self, mut failure: Failure, instead: &'static str) -> Failure {
        if matches!(self.engine, Engine::Task(_)) || Handle::try_current().is_ok() {
            failure.add_note(&Note::BlockedRuntime(instead));
        }
        failure
    }

    /// Says what the server saw, for a test that is failing for a reason of its own.
    fn leave(&self) {
        let shared: &Arc<Shared> = self.shared();
        let began = Instant::now();
        shared.lifecycle.note_test_panicked();
        self.block_until_stopped(&|| began.elapsed() > LAST_LOOK);
        shared.lifecycle.stop();
        self.server.acceptor.close();
        let report: String = match shared.failure() {
            Some(_) if self.reported.load(SeqCst) => return,
            Some(failure) => describe_failure_of_panicked_test(
                &failure.to_string(),
                failure.kind() == FailureKind::ClientClosed,
            ),
            None => {
                let standings = shared.connections.standings();
                let transcript = shared.connections.transcript(None);
                describe_panicked_test(shared.settings.origin, &standings, &transcript)
            }
        };
        eprintln!("{}", report.trim_end());
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        if self.settled {
            return;
        }
        if thread::panicking() {
            return self.leave();
        }
        let is_at_once: bool = self.started.elapsed() < AT_ONCE;
        if let Err(mut failure) = self.verdict() {
            if is_at_once && self.shared().connections.accepted() == 0 {
                failure.add_note(&Note::DroppedAtOnce);
            }
            failure.add_note(&Note::Dropped(self.shared().settings.origin));
            panic!("{failure}");
        }
    }
}
