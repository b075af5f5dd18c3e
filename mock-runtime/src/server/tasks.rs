//! Polls the connections, and keeps track of what each is waiting for.
//!
//! Their futures borrow from the script's variables, so tokio cannot spawn them.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};
use std::time::Instant;

use super::timers::Timers;
use crate::limits::{Deadline, Scripts, Waiting, earliest};
use crate::shared::{Left, Status};
use crate::sync::{BoxFuture, catch, lock};

/// The key of the server's own waker and timer. No task has it.
const SERVER: usize = 0;

#[derive(Default)]
struct Queue {
    keys: Vec<usize>,
    server_woken: bool,
    /// Set only while the server is parked, so a wake-up from within costs no system call.
    parent: Option<Waker>,
}

struct TaskWaker {
    key: usize,
    is_queued: AtomicBool,
    queue: Arc<Mutex<Queue>>,
}

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let mut queue = lock(&self.queue);
        match self.key {
            SERVER => queue.server_woken = true,
            key if !self.is_queued.swap(true, SeqCst) => queue.keys.push(key),
            _ => {}
        }
        let parent: Option<Waker> = queue.parent.take();
        // Under the lock. Otherwise a runtime whose timer found no parent to wake could go idle before this
        // thread has queued the task, and would advance a paused clock past the server.
        if let Some(parent) = &parent {
            parent.wake_by_ref();
        }
        drop(queue);
    }
}

struct Task<'a> {
    future: BoxFuture<'a, ()>,
    status: Arc<Status>,
    /// How it counts in the totals, until its script has ended.
    waiting: Option<Waiting>,
    state: Arc<TaskWaker>,
    waker: Waker,
}

impl Task<'_> {
    /// Takes over the wait with which its step has left it, and gives the time to poll it again.
    fn take_wait(&mut self, scripts: &mut Scripts) -> Option<Instant> {
        let Status { position, timing, wait, .. } = &*self.status;
        let Left { wait, again, is_undecided } = wait.take(position.steps());
        let deadline: Option<Deadline> = timing.deadline();
        let waiting: Option<Waiting> = if position.is_finished() {
            None
        } else {
            Some(Waiting::new(wait, is_undecided, deadline.is_some(), timing.timeout()))
        };
        scripts.replace(mem::replace(&mut self.waiting, waiting), waiting);
        earliest(again, deadline.map(|deadline| deadline.end()))
    }
}

pub(super) struct Tasks<'a> {
    slots: Vec<Option<Task<'a>>>,
    vacant: Vec<usize>,
    queue: Arc<Mutex<Queue>>,
    batch: Vec<usize>,
    scripts: Scripts,
    timers: Timers,
}

impl<'a> Tasks<'a> {
    pub(super) fn new() -> Self {
        Self {
            slots: vec![None],
            vacant: Vec::new(),
            queue: Arc::default(),
            batch: Vec::new(),
            scripts: Scripts::default(),
            timers: Timers::default(),
        }
    }

    pub(super) fn scripts(&self) -> &Scripts {
        &self.scripts
    }

    fn waker(&self, key: usize) -> Arc<TaskWaker> {
        Arc::new(TaskWaker { key, is_queued: AtomicBool::new(false), queue: self.queue.clone() })
    }

    /// A waker that makes [`take_server_call`](Self::take_server_call) true.
    pub(super) fn server_waker(&self) -> Waker {
        self.waker(SERVER).into()
    }

    pub(super) fn call_server_at(&mut self, time: Instant) {
        self.timers.set(SERVER, time);
    }

    /// Wakes all whose time has come.
    pub(super) fn ring(&mut self, now: Instant) {
        while let Some(key) = self.timers.take_due(now) {
            if let Some(task) = &self.slots[key] {
                task.status.wait.wake();
                task.waker.wake_by_ref();
            } else {
                lock(&self.queue).server_woken = true;
            }
        }
    }

    /// Makes sure that the server is called when the next timer is due.
    pub(super) fn arm_timer(&mut self, server: &Waker, was_called: bool, now: Instant) {
        self.timers.arm(server, was_called, now);
    }

    pub(super) fn take_server_call(&self) -> bool {
        let mut queue = lock(&self.queue);
        queue.parent = None;
        mem::replace(&mut queue.server_woken, false)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.slots.len() == self.vacant.len() + 1
    }

    pub(super) fn spawn(&mut self, status: Arc<Status>, future: BoxFuture<'a, ()>) {
        let key: usize = self.vacant.pop().unwrap_or(self.slots.len());
        if key == self.slots.len() {
            self.slots.push(None);
        }
        let waker: Arc<TaskWaker> = self.waker(key);
        waker.wake_by_ref();
        let task = Task { future, status, waiting: None, state: waker.clone(), waker: waker.into() };
        self.slots[key].insert(task).take_wait(&mut self.scripts);
    }

    pub(super) fn wake_all(&self) {
        for task in self.slots.iter().flatten() {
            task.waker.wake_by_ref();
        }
    }

    /// Polls once each task that was woken, for as long as `go_on` says so.
    pub(super) fn poll_woken(&mut self, go_on: &dyn Fn() -> bool) {
        mem::swap(&mut self.batch, &mut lock(&self.queue).keys);
        let mut next: usize = 0;
        while next < self.batch.len() && go_on() {
            let key: usize = self.batch[next];
            next += 1;
            let Some(task) = &mut self.slots[key] else { continue };
            task.state.is_queued.store(false, SeqCst);
            if task.future.as_mut().poll(&mut Context::from_waker(&task.waker)).is_ready() {
                self.scripts.replace(task.waiting, None);
                self.timers.cancel(key);
                self.slots[key] = None;
                self.vacant.push(key);
            } else if let Some(time) = task.take_wait(&mut self.scripts) {
                self.timers.set(key, time);
            }
        }
        self.batch.clear();
    }

    /// Arranges for `parent` to be woken with the next task, unless one has been already.
    pub(super) fn park(&self, parent: &Waker) -> bool {
        let mut queue = lock(&self.queue);
        let idle: bool = queue.keys.is_empty() && !queue.server_woken;
        if idle {
            queue.parent = Some(parent.clone());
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
