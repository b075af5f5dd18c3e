//! Runs the first steps of a `within` with an `else` against its deadline.

use std::future::poll_fn;
use std::sync::Weak;
use std::task::Poll;

use super::cursor::Depth;
use super::stop::{Step, Stop};
use crate::shared::Reporter;

/// A `within` with an `else` that has begun.
pub struct Race {
    reporter: Reporter,
    scope: Weak<()>,
    depth: Depth,
}

impl Race {
    pub(super) fn new(reporter: Reporter, scope: Weak<()>, depth: Depth) -> Self {
        Self { reporter, scope, depth }
    }

    /// Runs the steps, and drops them if they miss its deadline. Then it gives `None`.
    pub fn run<'a, T: 'a>(&'a self, mut steps: Step<'a, T>) -> Step<'a, Option<T>> {
        Box::pin(poll_fn(move |cx| {
            let polled = steps.as_mut().poll(cx);
            let is_missed: bool = match &polled {
                Poll::Pending => self.reporter.deadline_missed_by_waiting().is_some(),
                Poll::Ready(outcome) => outcome.as_ref().is_err_and(Stop::is_abandoned),
            };
            if is_missed && self.reporter.take_else(&self.scope) {
                Poll::Ready(Ok(None))
            } else {
                polled.map_ok(Some)
            }
        }))
    }

    /// Where the script stood when it began.
    pub(super) fn depth(&self) -> Depth {
        self.depth
    }
}
