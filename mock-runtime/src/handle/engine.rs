//! Runs the server: on a thread of its own, or as a task of the test's runtime.

use std::future::poll_fn;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, JoinHandle};

use tokio::runtime::{Builder, EnterGuard, Handle, Runtime};

use crate::clock::Clock;
use crate::limits::{BLOCKING_WORK, Check, Limit, TICK, Timer};
use crate::report::{Place, Problem, Syscall};
use crate::script::{Body, BoxedEvaluate, Closure, Evaluate};
use crate::server::Server;
use crate::shared::{Exit, Shared};
use crate::sync::{BoxFuture, catch, lock, unparker};

/// Unoptimised, each step with Rust in it takes some 400 bytes of stack, and generated scripts can be long.
const STACK_SIZE: usize = 8 << 20;

/// Owns the user's variables, and runs the server with the blocks that borrow them.
pub enum Rust {
    /// For `memory`.
    Async(AsyncRust),
    /// It builds faster, but needs the server's own thread.
    Blocking(BlockingRust),
}

/// It gives the server's future.
pub type AsyncRust = Box<dyn FnOnce(Server) -> BoxFuture<'static, ()> + Send>;
/// It returns when the server has stopped.
pub type BlockingRust = Box<dyn FnOnce(OwnThread<'_>) + Send>;

/// A server and the runtime of its thread.
pub struct OwnThread<'a>(&'a Server, &'a Runtime);

impl OwnThread<'_> {
    /// Runs the server until the verdict is in.
    pub fn run(self, bodies: Box<[Body<'_>]>) {
        self.1.block_on(self.0.clone().run(bodies));
    }
}

/// That of a server whose blocks have only values and guards.
pub fn rust_in_closure(blocks: usize, evaluate: BoxedEvaluate) -> Rust {
    let evaluate: Arc<Evaluate> = evaluate.into();
    let bodies = (0..blocks).map(|block| Body::Table(Some(Closure::new(evaluate.clone(), block))));
    let bodies: Box<[Body<'static>]> = bodies.collect();
    Rust::Async(Box::new(move |server: Server| server.run(bodies)))
}

pub(super) enum Engine {
    Thread(Option<JoinHandle<()>>),
    Task(Arc<Task>),
}

impl Engine {
    pub(super) fn start(server: Server, rust: Option<Rust>) -> io::Result<Self> {
        let Clock::Runtime(runtime) = server.shared.clock.clone() else {
            return Ok(Self::Thread(Some(spawn(Box::new(move || run_on_this_thread(&server, rust)))?)));
        };
        let own: Server = server.clone();
        let future: BoxFuture<'static, ()> = Box::pin(async move {
            run(&own, rust).await;
            own.shared.lifecycle.set_exit(Exit::Stopped);
        });
        let waker = Arc::<Mutex<Option<Waker>>>::default();
        let future = Mutex::new(Some(future));
        let spawned = Arc::downgrade(&waker);
        let task = Arc::new(Task { server, runtime, future, spawned });
        let own: Arc<Task> = task.clone();
        task.runtime.spawn(poll_fn(move |cx| {
            match own.future.try_lock() {
                Ok(mut future) => {
                    *lock(&waker) = Some(cx.waker().clone());
                    poll_slot(&mut future, cx)
                }
                Err(_) if own.server.shared.lifecycle.exit().is_some() => Poll::Ready(()),
                // Another thread is running it. An idle runtime would meanwhile advance a paused clock.
                Err(_) => {
                    cx.waker().wake_by_ref();
                    Poll::Pending
                }
            }
        }));
        Ok(Self::Task(task))
    }
}

/// A fresh thread inherits the test's output capture, which a pooled one would not.
pub(super) fn spawn(work: Box<dyn FnOnce() + Send>) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("mock-server".to_owned()).stack_size(STACK_SIZE).spawn(work)
}

fn run_on_this_thread(server: &Server, rust: Option<Rust>) {
    match Builder::new_current_thread().enable_io().enable_time().max_io_events_per_tick(64).build() {
        Ok(runtime) => {
            if let Some(Rust::Blocking(rust)) = rust {
                let _entered = runtime.enter();
                catch(|| rust(OwnThread(server, &runtime)))
                    .unwrap_or_else(|panic| fail_in_drop(server, panic));
            } else {
                runtime.block_on(run(server, rust));
            }
            runtime.shutdown_timeout(BLOCKING_WORK);
        }
        Err(error) => {
            server.shared.fail(&Problem::Io(Syscall::Start, error), Place::default());
            server.acceptor.close();
            let _ = catch(|| drop(rust));
        }
    }
    server.shared.lifecycle.set_exit(Exit::Stopped);
}

async fn run(server: &Server, rust: Option<Rust>) {
    let mut future: BoxFuture<'static, ()> = match rust {
        Some(Rust::Async(rust)) => rust(server.clone()),
        Some(Rust::Blocking(_)) => unreachable!("the macro writes that only for sockets"),
        None => server.clone().run(Box::new([])),
    };
    poll_fn(|cx| {
        catch(|| future.as_mut().poll(cx)).unwrap_or_else(|panic| {
            fail_in_drop(server, panic);
            Poll::Ready(())
        })
    })
    .await;
}

/// Connections catch their own panics, so one that gets further comes from dropping the variables.
fn fail_in_drop(server: &Server, panic: String) {
    server.shared.fail(&Problem::PanicInDrop(panic), Place::default());
    server.acceptor.close();
}

/// A server on the test's runtime.
pub(super) struct Task {
    server: Server,
    runtime: Handle,
    future: Mutex<Option<BoxFuture<'static, ()>>>,
    /// The waker of the spawned task, for as long as its runtime lives. With none, that task is due to run.
    spawned: Weak<Mutex<Option<Waker>>>,
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

fn poll_slot(slot: &mut Option<BoxFuture<'static, ()>>, cx: &mut Context<'_>) -> Poll<()> {
    slot.take_if(|future| future.as_mut().poll(cx).is_ready());
    if slot.is_some() { Poll::Pending } else { Poll::Ready(()) }
}

impl Task {
    /// For a blocking call, which cannot wait for the runtime: runs what needs no waiting, and fails the
    /// server unless that stops it or raises the `signal`.
    ///
    /// It needs a thread outside the runtime, where tokio neither puts wake-ups off nor runs out of budget.
    pub(super) fn run_by_hand(&self, signal: Option<&str>) {
        let shared: &Shared = &self.server.shared;
        let mut slot = lock(&self.future);
        let woken = Arc::new(Woken(AtomicBool::new(true)));
        let _entered = self.enter();
        let waker = Waker::from(woken.clone());
        let mut timer = Timer::default();
        while slot.is_some() && !signal.is_some_and(|name| shared.signals.is_raised(name.as_bytes())) {
            // Rust that keeps waking itself is waiting too, and the clock may be paused.
            let now = shared.clock.now();
            let since = timer.observe(shared.heartbeat.progress(), now);
            let spins = timer.check(Limit::Blocked { in_rust: true }, shared.settings.timeout, since, now);
            if !woken.0.swap(false, SeqCst) || matches!(spins, Check::Expired(_)) {
                shared.lifecycle.run_out_of_time();
            }
            let _ = poll_slot(&mut slot, &mut Context::from_waker(&waker));
        }
        drop(slot);
        // The spawned task has to register its own waker again.
        if let Some(waker) = self.take_waker() {
            waker.wake();
        }
    }

    /// Runs the server on this thread whenever its runtime does not, until the test's wait is over.
    pub(super) fn stand_in(&self, dismissed: &AtomicBool) {
        let waker: Waker = unparker();
        let lifecycle = &self.server.shared.lifecycle;
        while !dismissed.load(SeqCst) && lifecycle.exit().is_none() {
            if let Ok(mut slot) = self.future.try_lock() {
                if self.take_waker().is_some() {
                    // The runtime has run it since the last look. Only this way to wake it is safe for a paused clock.
                    lifecycle.wake_server();
                } else {
                    // With the lock held and its task due to run, the runtime cannot go idle and advance its clock.
                    let _entered = self.enter();
                    let _ = poll_slot(&mut slot, &mut Context::from_waker(&waker));
                }
            }
            thread::park_timeout(TICK);
        }
    }

    /// Not a runtime that has shut down, whose timers would panic.
    fn enter(&self) -> Option<EnterGuard<'_>> {
        (self.spawned.strong_count() > 0).then(|| self.runtime.enter())
    }

    fn take_waker(&self) -> Option<Waker> {
        self.spawned.upgrade().and_then(|waker| lock(&waker).take())
    }
}
