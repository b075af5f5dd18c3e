//! Runs the driver: on a thread of its own, or as a task of the test's runtime.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, TryLockError};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tokio::runtime::{Builder, Handle};
use tokio::task::coop::unconstrained;

use crate::board::Board;
use crate::clock::Clock;
use crate::driver::{Driver, system_error};
use crate::report::{FailureKind, Place, Problem};
use crate::sync::{BoxFuture, catch, lock};

/// How long the server waits, when it stops, for `spawn_blocking` work that a script left running.
const BLOCKING_WORK_GRACE: Duration = Duration::from_millis(100);

/// Unoptimised, each step with Rust in it takes some 400 bytes of stack, and generated scripts can be long.
const STACK_SIZE: usize = 8 << 20;

/// Owns the user's variables, and runs the driver with the blocks that borrow them.
pub type Rust = Box<dyn FnOnce(Driver) -> BoxFuture<'static, ()> + Send>;

pub(super) enum Engine {
    Thread(Option<JoinHandle<()>>),
    Task(Arc<Task>),
}

impl Engine {
    pub(super) fn start(driver: Driver, rust: Option<Rust>) -> io::Result<Self> {
        let board = driver.board.clone();
        let Clock::Runtime(runtime) = &board.clock else {
            // A fresh thread inherits the test's output capture, which a pooled one would not.
            let thread = thread::Builder::new()
                .name("mock-server".to_owned())
                .stack_size(STACK_SIZE)
                .spawn(move || run_on_this_thread(driver, rust))?;
            return Ok(Self::Thread(Some(thread)));
        };
        let stopping = board.clone();
        let future = Box::pin(async move {
            run(driver, rust).await;
            mark_stopped(&stopping);
        });
        let task = Arc::new(Task {
            runtime: runtime.clone(),
            future: Mutex::new(Some(future)),
            waker: Mutex::default(),
        });
        let spawned = task.clone();
        runtime.spawn(poll_fn(move |cx| {
            *lock(&spawned.waker) = Some(cx.waker().clone());
            poll_slot(&mut lock(&spawned.future), cx)
        }));
        Ok(Self::Task(task))
    }

    /// Waits for the thread of a server that has stopped to be gone.
    pub(super) fn join(&mut self) {
        if let Self::Thread(thread) = self
            && let Some(thread) = thread.take()
        {
            let _ = thread.join();
        }
    }
}

fn run_on_this_thread(driver: Driver, rust: Option<Rust>) {
    let (board, door) = (driver.board.clone(), driver.door.clone());
    match Builder::new_current_thread().enable_io().enable_time().max_io_events_per_tick(64).build() {
        Ok(runtime) => {
            runtime.block_on(run(driver, rust));
            runtime.shutdown_timeout(BLOCKING_WORK_GRACE);
        }
        Err(error) => {
            board.fail(system_error("could not start", &error), Place::default());
            lock(&door).close();
            let _ = catch(|| drop(rust));
        }
    }
    mark_stopped(&board);
}

fn mark_stopped(board: &Board) {
    board.tell_watchers(|shared| shared.stopped = true);
}

async fn run(driver: Driver, rust: Option<Rust>) {
    let (board, door) = (driver.board.clone(), driver.door.clone());
    let mut future = match rust {
        Some(rust) => rust(driver),
        None => driver.run(Vec::new()),
    };
    // Connections catch their own panics, so what arrives here comes from dropping the variables.
    let outcome = poll_fn(|cx| {
        catch(|| future.as_mut().poll(cx))
            .map_or_else(|panic| Poll::Ready(Err(panic)), |polled| polled.map(Ok))
    })
    .await;
    if let Err(panic) = outcome {
        board.fail(
            Problem::new(FailureKind::Code, "panicked outside the steps, as when a variable is dropped")
                .fact("panic", panic),
            Place::default(),
        );
        lock(&door).close();
    }
}

/// A driver on the test's runtime. A blocking call cannot wait for that runtime, so it polls by hand.
pub(super) struct Task {
    pub(super) runtime: Handle,
    future: Mutex<Option<BoxFuture<'static, ()>>>,
    waker: Mutex<Option<Waker>>,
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
    /// Runs what needs no waiting, or less once `enough` says so. `false` if another thread is polling.
    pub(super) fn hurry(&self, enough: &mut dyn FnMut() -> bool) -> bool {
        let mut slot = match self.future.try_lock() {
            Ok(slot) => slot,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return false,
        };
        let _entered = self.runtime.enter();
        let woken = Arc::new(Woken(AtomicBool::new(true)));
        let waker = Waker::from(woken.clone());
        // The caller's task may have spent its budget, and cannot yield to get more.
        let mut driver = pin!(unconstrained(poll_fn(|cx| poll_slot(&mut slot, cx))));
        while !enough()
            && woken.0.swap(false, SeqCst)
            && driver.as_mut().poll(&mut Context::from_waker(&waker)).is_pending()
        {}
        // The spawned task has to register its own waker again, or to end.
        if let Some(waker) = lock(&self.waker).take() {
            waker.wake();
        }
        true
    }
}
