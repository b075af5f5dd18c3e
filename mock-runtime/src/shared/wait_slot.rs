//! How a step that returns `Pending` tells the server's loop what it is waiting for.

use std::sync::Mutex;
use std::task::Waker;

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
    /// The user's Rust may read and write with wakers of its own, which the timer has to reach.
    wakers: [Option<Waker>; 2],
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

    pub(crate) fn take(&self, step: u64) -> Wait {
        let mut slot = lock(&self.0);
        let wait: Wait = slot.get(step);
        slot.wait = None;
        wait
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
