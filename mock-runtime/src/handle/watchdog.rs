//! Blocks a thread, and meanwhile watches for Rust that blocks the server's, where no timer can ring.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::Waker;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::engine::{Task, spawn};
use super::runtime_watch::RuntimeWatch;
use crate::limits::{Check, LAST_LOOK, Limit, TICK, Timer};
use crate::program::Op;
use crate::report::{Awaited, Place, Problem};
use crate::server::{Server, describe_deadline};
use crate::shared::{Exit, Running};
use crate::sync::unparker;

/// Blocks until `done` holds or the server has stopped, which this makes sure of if it is stuck.
pub(super) fn block_until(server: &Server, done: &mut dyn FnMut(&Waker) -> bool) {
    let waker: Waker = unparker();
    let has_exited = server.shared.lifecycle.await_exit();
    let mut timer = Timer::default();
    let mut has_slept: bool = false;
    while !done(&waker) && !has_exited(&waker) {
        if std::mem::replace(&mut has_slept, true) {
            check(server, &mut timer);
        }
        thread::park_timeout(TICK);
    }
}

fn check(server @ Server { shared, .. }: &Server, timer: &mut Timer) {
    let running: Running = shared.heartbeat.running();
    let status = match running {
        Running::Connection(index) => shared.connections.get(index),
        Running::Nothing | Running::Hook => None,
        Running::Matcher => return timer.restart(),
    };
    let timeout = status.as_ref().map_or(shared.settings.timeout, |status| status.timing.allowed());
    let place: Place = status.as_ref().map(|status| status.place()).unwrap_or_default();
    let state = status.and_then(|status| status.position.state());
    let limit: Limit = match running {
        _ if shared.lifecycle.is_stopping() => Limit::Stopping,
        Running::Hook => Limit::Hook,
        _ => Limit::Blocked { in_rust: state.is_some_and(|state| matches!(state.op, Op::Rust(_))) },
    };
    let now = shared.clock.now();
    // Time that was spent under another timeout does not count towards this one.
    let since = timer.observe(shared.heartbeat.beats().wrapping_add(timeout.as_nanos() as u64), now);
    shared.lifecycle.wake_server();
    let Check::Expired(expiry) = timer.check(limit, timeout, since, now) else { return };
    timer.restart();
    let problem = Problem::TimedOut(expiry, Awaited::Step);
    if limit == Limit::Hook {
        shared.fail(&problem, place.clone());
    }
    if shared.time_out_from_outside(&problem, place) {
        abandon(server);
    }
}

/// Frees the clients of a server whose thread is stuck, and leaves that behind.
fn abandon(Server { shared, acceptor, .. }: &Server) {
    acceptor.close();
    for status in shared.connections.all_open() {
        status.gauge.sever();
    }
    shared.lifecycle.set_exit(Exit::Abandoned);
}

/// Applies the option `deadline` if the server's own thread has not done so a little later.
fn watch_deadline(server @ Server { shared, acceptor, .. }: &Server, dismissed: &AtomicBool) {
    let is_over = || dismissed.load(SeqCst) || shared.lifecycle.exit().is_some();
    let park_until = |time: Instant| {
        while let Some(left) = time.checked_duration_since(Instant::now()).filter(|_| !is_over()) {
            thread::park_timeout(left);
        }
    };
    while let Some(deadline) = shared.deadline().filter(|_| !is_over()) {
        park_until(deadline);
        park_until(Instant::now() + LAST_LOOK);
        if is_over() || shared.deadline() != Some(deadline) {
            continue;
        }
        if shared.time_out_from_outside(&describe_deadline(shared, acceptor), Place::default()) {
            return abandon(server);
        }
        shared.restart_deadline();
    }
}

/// Watches from a thread of its own until it is dropped.
pub(super) struct Watchdog(Arc<AtomicBool>, Option<JoinHandle<()>>);

impl Watchdog {
    fn spawn(work: impl FnOnce(Arc<AtomicBool>) + Send + 'static) -> Self {
        let dismissed = Arc::new(AtomicBool::new(false));
        let flag: Arc<AtomicBool> = dismissed.clone();
        Self(dismissed, spawn(Box::new(move || work(flag))).ok())
    }

    /// On behalf of a wait that must not block.
    pub(super) fn for_wait(server: Server, task: Option<Arc<Task>>) -> Self {
        Self::spawn(move |dismissed| {
            let mut runtime = task.map(|task| RuntimeWatch::new(task, dismissed.clone()));
            block_until(&server, &mut |_| {
                runtime.iter_mut().for_each(|runtime| runtime.check(&server));
                dismissed.load(SeqCst)
            });
        })
    }

    pub(super) fn for_deadline(server: Server) -> Self {
        Self::spawn(move |dismissed| watch_deadline(&server, &dismissed))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
        if let Some(thread) = self.1.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
