//! Small helpers for locks, wakers and panics that every layer shares.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

/// A future whose type is erased, so that no code is instantiated for it twice.
pub(crate) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Locks even after a panic: the verdict must still be able to read what happened.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the user's code, and turns a panic into its message.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| panic_message(&*payload))
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    text.unwrap_or("(a panic whose payload is not text)").to_owned()
}

/// The few tasks that wait for one condition.
#[derive(Default)]
pub(crate) struct Wakers(Vec<Waker>);

impl Wakers {
    pub(crate) fn add(&mut self, waker: &Waker) {
        // A waker may not compare equal to its own clone, as `Waker::noop` does not. Two clones do.
        let waker: Waker = waker.clone();
        if !self.0.iter().any(|known| known.will_wake(&waker)) {
            self.0.push(waker);
        }
    }

    pub(crate) fn wake_all(&mut self) {
        while let Some(waker) = self.0.pop() {
            waker.wake();
        }
    }
}

/// Any number of waits for one condition, oldest first.
#[derive(Default)]
pub(crate) struct WaitQueue {
    tickets: AtomicU64,
    waiting: Mutex<VecDeque<(u64, Waker)>>,
}

impl WaitQueue {
    pub(crate) fn ticket(self: &Arc<Self>) -> Ticket {
        Ticket { number: self.tickets.fetch_add(1, Relaxed), queue: self.clone() }
    }

    pub(crate) fn was_used(&self) -> bool {
        self.tickets.load(Relaxed) > 0
    }

    pub(crate) fn wake_first(&self) {
        if let Some((_, waker)) = lock(&self.waiting).pop_front() {
            waker.wake();
        }
    }

    pub(crate) fn wake_all(&self) {
        lock(&self.waiting).drain(..).for_each(|(_, waker)| waker.wake());
    }
}

/// One wait's place in a queue, which it keeps however often it leaves and joins again.
pub(crate) struct Ticket {
    queue: Arc<WaitQueue>,
    number: u64,
}

impl Ticket {
    pub(crate) fn join(&self, waker: &Waker) {
        let mut waiting = lock(&self.queue.waiting);
        match self.position(&waiting) {
            Ok(position) => waiting[position].1.clone_from(waker),
            Err(position) => waiting.insert(position, (self.number, waker.clone())),
        }
    }

    pub(crate) fn leave(&self) {
        let mut waiting = lock(&self.queue.waiting);
        if let Ok(position) = self.position(&waiting) {
            waiting.remove(position);
        }
    }

    fn position(&self, waiting: &VecDeque<(u64, Waker)>) -> Result<usize, usize> {
        waiting.binary_search_by_key(&self.number, |(number, _)| *number)
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.leave();
    }
}

/// A waker that unparks this thread.
pub(crate) fn unparker() -> Waker {
    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    Arc::new(Unpark(thread::current())).into()
}
