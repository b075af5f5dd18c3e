//! How a step that returns `Pending` tells the server's loop what it is waiting for.

use std::sync::Mutex;
use std::task::Waker;
use std::time::Instant;

use crate::limits::{Cause, Wait, earliest};
use crate::sync::lock;
use crate::transport::Side;

/// A wait belongs to the step that put it here, and the loop takes it out after each poll. So none
/// outlives its step, and none has to be cleared.
#[derive(Default)]
pub(crate) struct WaitSlot(Mutex<Slot>);

#[derive(Default)]
struct Slot {
    /// With the number of its step.
    wait: Option<(u64, Wait)>,
    /// When the standing arms have something to do. That is nothing which the step waits for.
    alarm: Option<Instant>,
    /// The step has half a message, which may yet turn out to be progress.
    is_undecided: bool,
    /// The step that is a `serve code`, and how much input it had read when it last found no more.
    serving: Option<(u64, Option<u64>)>,
    /// The user's Rust may read and write with wakers of its own, which the timer has to reach.
    wakers: [Option<Waker>; 2],
}

/// What one poll has left.
pub(crate) struct Left {
    pub(crate) wait: Wait,
    /// When the task is to be polled again.
    pub(crate) again: Option<Instant>,
    pub(crate) is_undecided: bool,
}

impl Slot {
    /// The runtime's own steps always say what they wait for.
    fn get(&self, step: u64) -> Wait {
        match self.wait {
            Some((owner, wait)) if owner == step => wait,
            _ => Wait { cause: Cause::Rust, until: None },
        }
    }
}

impl WaitSlot {
    /// One step can wait twice, as when Rust reads and writes at once.
    pub(super) fn put(&self, step: u64, wait: Wait) {
        let mut slot = lock(&self.0);
        slot.wait =
            Some((step, Wait { cause: wait.cause, until: earliest(wait.until, slot.get(step).until) }));
    }

    pub(super) fn get(&self, step: u64) -> Wait {
        lock(&self.0).get(step)
    }

    pub(crate) fn take(&self, step: u64) -> Left {
        let mut slot = lock(&self.0);
        let wait: Wait = slot.get(step);
        let left = Left { wait, again: earliest(wait.until, slot.alarm), is_undecided: slot.is_undecided };
        slot.wait = None;
        slot.alarm = None;
        slot.is_undecided = false;
        left
    }

    pub(crate) fn note_undecided(&self) {
        lock(&self.0).is_undecided = true;
    }

    pub(crate) fn wake_at(&self, time: Instant) {
        let alarm: &mut Option<Instant> = &mut lock(&self.0).alarm;
        *alarm = earliest(*alarm, Some(time));
    }

    pub(crate) fn begin_serving(&self, step: u64) {
        lock(&self.0).serving = Some((step, None));
    }

    /// For a `serve code` that finds no input after this much. `false` if the step is none.
    pub(crate) fn note_no_input(&self, step: u64, taken: u64) -> bool {
        let mut slot = lock(&self.0);
        slot.serving = slot.serving.filter(|(owner, _)| *owner == step).map(|_| (step, Some(taken)));
        slot.serving.is_some()
    }

    /// Whether it has read nothing since, and waits for nothing else of the connection.
    pub(crate) fn awaits_only_input(&self, step: u64, taken: u64) -> bool {
        let slot = lock(&self.0);
        slot.serving == Some((step, Some(taken))) && slot.get(step).cause == Cause::Rust
    }

    /// `side` is what the client has to do.
    pub(crate) fn set_waker(&self, side: Side, waker: &Waker) {
        match &mut lock(&self.0).wakers[side as usize] {
            Some(known) => known.clone_from(waker),
            none => *none = Some(waker.clone()),
        }
    }

    pub(crate) fn wake(&self) {
        let wakers: [Option<Waker>; 2] = std::mem::take(&mut lock(&self.0).wakers);
        wakers.into_iter().flatten().for_each(Waker::wake);
    }
}
