//! Counts signals, and wakes one waiter for each.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};
use std::time::Instant;

use crate::sync::{Ticket, WaitQueue, lock};

const HINTS_OF_EACH_KIND: usize = 4;

/// Sorted by name. A map would add noticeably to every user's cold build.
#[derive(Default)]
pub(crate) struct Signals(Mutex<Vec<Arc<Signal>>>);

struct Signal {
    name: Vec<u8>,
    tally: Mutex<Tally>,
    queue: Arc<WaitQueue>,
}

#[derive(Default)]
struct Tally {
    raised: u64,
    /// Those that no wait has used up, oldest first: when, if that matters, and how many times in a row.
    unused: VecDeque<(Option<Instant>, u64)>,
}

impl Signals {
    fn find(&self, name: &[u8]) -> Arc<Signal> {
        let mut signals = lock(&self.0);
        let position = signals.partition_point(|known| known.name[..] < *name);
        if signals.get(position).is_none_or(|known| known.name != name) {
            let signal = Signal { name: name.to_vec(), tally: Mutex::default(), queue: Arc::default() };
            signals.insert(position, Arc::new(signal));
        }
        signals[position].clone()
    }

    pub(super) fn raise(&self, name: &[u8], time: Option<Instant>) {
        let signal = self.find(name);
        let mut tally = lock(&signal.tally);
        tally.raised += 1;
        match tally.unused.back_mut() {
            Some((last, count)) if *last == time => *count += 1,
            _ => tally.unused.push_back((time, 1)),
        }
        signal.queue.wake_first();
    }

    pub(crate) fn wait(&self, name: &[u8]) -> SignalWait {
        let signal = self.find(name);
        SignalWait { ticket: signal.queue.ticket(), signal }
    }

    /// Whether one has been raised that no wait has used up.
    pub(crate) fn is_raised(&self, name: &[u8]) -> bool {
        !lock(&self.find(name).tally).unused.is_empty()
    }

    /// Some names that were never raised, and some that nobody waited for.
    pub(super) fn unmatched(&self) -> [Vec<Vec<u8>>; 2] {
        let mut names = [Vec::new(), Vec::new()];
        for signal in lock(&self.0).iter() {
            let was_raised: bool = lock(&signal.tally).raised > 0;
            let kind = &mut names[usize::from(was_raised)];
            if (!was_raised || !signal.queue.was_used()) && kind.len() < HINTS_OF_EACH_KIND {
                kind.push(signal.name.clone());
            }
        }
        names
    }
}

/// One wait for a signal, which may be given up at any time.
pub(crate) struct SignalWait {
    signal: Arc<Signal>,
    ticket: Ticket,
}

impl SignalWait {
    /// Uses up one signal, or else has the task woken for the next that no older wait takes.
    pub(crate) fn take(&self, waker: &Waker) -> bool {
        self.take_by(waker, None).is_ready()
    }

    /// The same for a signal that was not raised after `end`. Gives its time, if it has one.
    pub(super) fn take_by(&self, waker: &Waker, end: Option<Instant>) -> Poll<Option<Instant>> {
        let unused = &mut lock(&self.signal.tally).unused;
        let Some((time, count)) = unused.front_mut().filter(|(time, _)| end.is_none() || *time <= end) else {
            self.ticket.join(waker);
            return Poll::Pending;
        };
        let time: Option<Instant> = *time;
        *count -= 1;
        if *count == 0 {
            unused.pop_front();
        }
        Poll::Ready(time)
    }

    /// How often its signal has been raised in all.
    pub(crate) fn raised(&self) -> u64 {
        lock(&self.signal.tally).raised
    }

    /// Lets other waits go first until the next `take`, also for a signal that this one has been woken for.
    pub(crate) fn step_aside(&self) {
        let tally = lock(&self.signal.tally);
        self.ticket.leave();
        if !tally.unused.is_empty() {
            self.signal.queue.wake_first();
        }
    }
}

impl Drop for SignalWait {
    fn drop(&mut self) {
        self.step_aside();
    }
}
