//! `serve code`: Rust that serves a connection, and that the verdict ends as it does an idle `serve`.

use std::future::poll_fn;
use std::task::Poll;

use super::stop::Step;
use crate::shared::{Reporter, Serving};

pub(super) fn serve(reporter: Reporter, mut rust: Step<'_, ()>, is_visible: bool) -> Step<'_, ()> {
    reporter.status.wait.begin_serving(reporter.status.position.steps());
    let mut was_waiting: bool = false;
    Box::pin(poll_fn(move |cx| {
        let status = &reporter.status;
        let serving: Serving = reporter.serving();
        // A library may not read again until its own waker is woken, so the socket is asked here.
        let is_over =
            || matches!(serving, Serving::Idle { end: Some(_), .. }) && !status.gauge.has_early_input();
        // It must not see how the client reacts to the verdict.
        if !(was_waiting && is_over()) {
            let polled = rust.as_mut().poll(cx);
            was_waiting = status.wait.awaits_only_input(status.position.steps(), status.gauge.taken());
            if polled.is_ready() || !was_waiting {
                return polled;
            }
            if !is_over() {
                return reporter.wait(serving.cause(is_visible), None);
            }
        }
        status.gauge.note_served();
        Poll::Ready(Ok(()))
    }))
}
