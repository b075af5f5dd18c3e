//! Polls futures that borrow from the script's variables, which tokio cannot spawn.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::sync::{BoxFuture, catch, lock};

/// The key of the driver's own bell.
const DRIVER: usize = usize::MAX;

#[derive(Default)]
struct Queue {
    keys: Vec<usize>,
    driver_rung: bool,
    /// Set only while the driver is parked, so a wake-up from within costs no system call.
    parent: Option<Waker>,
}

struct Bell {
    key: usize,
    rung: AtomicBool,
    queue: Arc<Mutex<Queue>>,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let mut queue = lock(&self.queue);
        if self.key == DRIVER {
            queue.driver_rung = true;
        } else if !self.rung.swap(true, SeqCst) {
            queue.keys.push(self.key);
        }
        let parent = queue.parent.take();
        drop(queue);
        if let Some(parent) = parent {
            parent.wake();
        }
    }
}

struct Task<'a> {
    future: BoxFuture<'a, ()>,
    bell: Arc<Bell>,
    waker: Waker,
}

#[derive(Default)]
pub(super) struct Tasks<'a> {
    slots: Vec<Option<Task<'a>>>,
    vacant: Vec<usize>,
    queue: Arc<Mutex<Queue>>,
    batch: Vec<usize>,
}

impl<'a> Tasks<'a> {
    fn bell(&self, key: usize) -> Arc<Bell> {
        Arc::new(Bell { key, rung: AtomicBool::new(false), queue: self.queue.clone() })
    }

    /// A waker that makes [`take_driver_call`](Self::take_driver_call) true.
    pub(super) fn driver_waker(&self) -> Waker {
        self.bell(DRIVER).into()
    }

    pub(super) fn take_driver_call(&self) -> bool {
        let mut queue = lock(&self.queue);
        queue.parent = None;
        std::mem::replace(&mut queue.driver_rung, false)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.slots.len() == self.vacant.len()
    }

    pub(super) fn spawn(&mut self, future: BoxFuture<'a, ()>) {
        let key = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        let bell = self.bell(key);
        bell.wake_by_ref();
        self.slots[key] = Some(Task { future, waker: bell.clone().into(), bell });
    }

    pub(super) fn wake_all(&self) {
        self.slots.iter().flatten().for_each(|task| task.bell.wake_by_ref());
    }

    /// Polls once each task that was woken, for as long as `go_on` says so.
    pub(super) fn poll_woken(&mut self, go_on: &dyn Fn() -> bool) {
        std::mem::swap(&mut self.batch, &mut lock(&self.queue).keys);
        let mut next = 0;
        while next < self.batch.len() && go_on() {
            let key = self.batch[next];
            next += 1;
            let Some(task) = &mut self.slots[key] else { continue };
            task.bell.rung.store(false, SeqCst);
            if task.future.as_mut().poll(&mut Context::from_waker(&task.waker)).is_ready() {
                self.slots[key] = None;
                self.vacant.push(key);
            }
        }
        self.batch.clear();
    }

    /// Arranges for `cx` to be woken by the next bell, unless one has rung already.
    pub(super) fn park(&self, cx: &Context<'_>) -> bool {
        let mut queue = lock(&self.queue);
        let idle = queue.keys.is_empty() && !queue.driver_rung;
        if idle {
            queue.parent = Some(cx.waker().clone());
        }
        idle
    }
}

impl Drop for Tasks<'_> {
    /// Only a server that is over drops unfinished scripts, so a panic in one has no verdict left to change.
    fn drop(&mut self) {
        while let Some(task) = self.slots.pop() {
            let _ = catch(|| drop(task));
        }
    }
}
