//! Counts the connections that are open, for `max_open`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::task::{Wake, Waker};

use crate::transport::Gauge;

pub(super) struct OpenConnections {
    most: usize,
    count: Arc<AtomicUsize>,
    server: Waker,
    /// Sockets, which do not announce a close that their script is not reading up to.
    unannounced: VecDeque<(Arc<Gauge>, Arc<Counted>)>,
}

/// One connection in the count. Waking it takes it out.
struct Counted {
    is_open: AtomicBool,
    count: Arc<AtomicUsize>,
    server: Waker,
}

impl Wake for Counted {
    fn wake(self: Arc<Self>) {
        if self.is_open.swap(false, SeqCst) {
            self.count.fetch_sub(1, SeqCst);
            self.server.wake_by_ref();
        }
    }
}

impl OpenConnections {
    pub(super) fn new(most: usize, server: Waker) -> Self {
        Self { most, count: Arc::default(), server, unannounced: VecDeque::new() }
    }

    pub(super) fn add(&mut self, gauge: &Arc<Gauge>) {
        let count: usize = self.count.fetch_add(1, SeqCst) + 1;
        let counted = Arc::new(Counted {
            is_open: true.into(),
            count: self.count.clone(),
            server: self.server.clone(),
        });
        if !gauge.watch_close(counted.clone().into()) {
            self.unannounced.push_back((gauge.clone(), counted));
        }
        // Only once most have closed, so that the cost stays linear.
        if self.unannounced.len() > 2 * count {
            self.unannounced.retain(|(_, counted)| counted.is_open.load(SeqCst));
        }
    }

    /// Whether too many are open, as far as the server has heard.
    pub(super) fn are_too_many(&self) -> bool {
        self.count.load(SeqCst) > self.most
    }

    /// Asks the sockets in turn, until it is certain whether too many are open.
    pub(super) fn recount(&mut self) {
        for _ in 0..self.unannounced.len() {
            let Some((gauge, counted)) = self.are_too_many().then(|| self.unannounced.pop_front()).flatten()
            else {
                return;
            };
            if gauge.is_open() { self.unannounced.push_back((gauge, counted)) } else { counted.wake() }
        }
    }
}
