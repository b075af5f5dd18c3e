//! The injected errors that the client still has to meet.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::sync::Mutex;
use std::task::{Poll, Waker};

use crate::report::{Place, Problem};
use crate::sync::lock;
use crate::transport::Injected;

#[derive(Default)]
pub(crate) struct Injections(Mutex<VecDeque<(Injected, ErrorKind, Place)>>);

/// The failure that an injected error will be, unless the client meets it.
pub(crate) struct Unmet {
    pub(crate) problem: Problem,
    pub(crate) place: Place,
    /// The client has gone, so there is no point in waiting.
    pub(crate) is_final: bool,
}

impl Injections {
    pub(crate) fn add(&self, injected: Injected, kind: ErrorKind, place: Place) {
        lock(&self.0).push_back((injected, kind, place));
    }

    /// The oldest. The task is woken when that changes.
    pub(crate) fn unmet(&self, waker: &Waker) -> Option<Unmet> {
        let mut all = lock(&self.0);
        loop {
            let (injected, kind, place) = all.front()?;
            match injected.poll_met(waker) {
                Poll::Ready(true) => all.pop_front(),
                polled => {
                    let problem = Problem::UnmetError(*kind);
                    let place = place.clone();
                    return Some(Unmet { problem, place, is_final: polled.is_ready() });
                }
            };
        }
    }
}
