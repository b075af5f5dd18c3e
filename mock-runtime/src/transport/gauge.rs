//! What other tasks and threads can learn of a link, and do to it.

use std::net::Shutdown;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{OnceLock, Weak};
use std::task::Waker;

use super::carrier::{BACKLOG_LIMIT, Carrier};

/// With this much unread, more that the client has sent may be waiting in its own kernel.
const MOST_MARKED: usize = 32 * 1024;

pub(crate) struct Gauge {
    carrier: Weak<dyn Carrier>,
    moved: AtomicU64,
    /// How much input has been taken from the carrier.
    taken: AtomicU64,
    /// How much input came before the mark.
    mark: AtomicU64,
    /// How many bytes had moved when the verdict ended a `serve`.
    moved_when_served: AtomicU64,
    /// The system reports a reset once, and it may not have been to a read.
    was_reset: AtomicBool,
    is_closed: AtomicBool,
    on_close: OnceLock<Waker>,
}

impl Gauge {
    pub(super) fn new(carrier: Weak<dyn Carrier>) -> Self {
        Self {
            carrier,
            moved: 0.into(),
            taken: 0.into(),
            mark: u64::MAX.into(),
            moved_when_served: u64::MAX.into(),
            was_reset: false.into(),
            is_closed: false.into(),
            on_close: OnceLock::new(),
        }
    }

    /// How many bytes have moved, in both directions.
    pub(crate) fn moved(&self) -> u64 {
        self.moved.load(Relaxed)
    }

    pub(crate) fn add_moved(&self, count: usize) {
        self.moved.fetch_add(count as u64, Relaxed);
    }

    pub(crate) fn taken(&self) -> u64 {
        self.taken.load(Relaxed)
    }

    pub(super) fn add_taken(&self, count: usize) {
        self.taken.store(self.taken() + count as u64, Relaxed);
    }

    pub(super) fn note_reset(&self) {
        self.was_reset.store(true, Relaxed);
    }

    pub(super) fn was_reset(&self) -> bool {
        self.was_reset.load(Relaxed)
    }

    /// Notes that the server has closed or half-closed.
    pub(crate) fn note_closed(&self) {
        self.is_closed.store(true, Relaxed);
        self.on_close.get().into_iter().for_each(Waker::wake_by_ref);
    }

    /// Has `waker` woken when either side closes or half-closes. `false` if that works only for the server's.
    pub(crate) fn watch_close(&self, waker: Waker) -> bool {
        let waker: &Waker = self.on_close.get_or_init(|| waker);
        self.carrier.upgrade().is_some_and(|carrier| carrier.watch_close(waker))
    }

    /// Whether neither side has closed or half-closed.
    pub(crate) fn is_open(&self) -> bool {
        !self.is_closed.load(Relaxed)
            && self.carrier.upgrade().is_some_and(|carrier| !carrier.has_client_closed())
    }

    fn unread(&self, most: usize) -> Option<usize> {
        self.carrier.upgrade()?.unread(most).inspect_err(|_| self.note_reset()).ok()
    }

    /// How much input has arrived, whether it has been read or not.
    pub(super) fn arrived(&self) -> u64 {
        self.taken() + self.unread(BACKLOG_LIMIT as usize).unwrap_or(0) as u64
    }

    /// Marks the end of the bytes that have arrived, without reading them. Any that follow are late.
    pub(crate) fn mark(&self) {
        let is_all = |count: &usize| {
            *count < MOST_MARKED && self.carrier.upgrade().is_some_and(|carrier| !carrier.may_be_full(*count))
        };
        if let Some(count) = self.unread(MOST_MARKED).filter(is_all) {
            self.mark.store(self.taken() + count as u64, Relaxed);
        }
    }

    /// Sets the mark however much is unread, unless there is one. That is for a flood, which leaves much unread.
    pub(crate) fn mark_anyway(&self) {
        if self.marked() == u64::MAX {
            self.mark.store(self.arrived(), Relaxed);
        }
    }

    /// Whether input is unread that came before any mark.
    pub(crate) fn has_early_input(&self) -> bool {
        self.taken() < self.marked().min(self.arrived())
    }

    /// Notes that the verdict has ended a `serve`.
    pub(crate) fn note_served(&self) {
        self.moved_when_served.store(self.moved(), Relaxed);
    }

    /// Whether it has, and nothing has been sent or received since.
    pub(crate) fn is_as_served(&self) -> bool {
        self.moved_when_served.load(Relaxed) == self.moved()
    }

    /// The offset of the mark, which is `u64::MAX` while there is none.
    pub(super) fn marked(&self) -> u64 {
        self.mark.load(Relaxed)
    }

    /// Cuts the connection from another thread, when the one that owns it is stuck.
    pub(crate) fn sever(&self) {
        if let Some(carrier) = self.carrier.upgrade() {
            carrier.shutdown(Shutdown::Both);
        }
    }
}
