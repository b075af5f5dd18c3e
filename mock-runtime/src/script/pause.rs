//! `sleep`, `wait` and `signal`, which can run while a library holds the connection.

use std::future::poll_fn;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::sieve::{Looking, Patience, Sieve};
use crate::buffered::{Connection, Input};
use crate::limits::{Cause, Wait, later};
use crate::program::Op;
use crate::report::Result;
use crate::shared::Reporter;
use crate::wire::Arg;

/// `pause` is what a `sleep` here waits for. The standing arms apply meanwhile, if there is a `connection`.
pub(super) async fn perform(
    op: &Op,
    args: &[Arg<'_>],
    reporter: &Reporter,
    pause: Cause,
    mut connection: Option<(&mut Connection, Sieve)>,
) -> Result<()> {
    let mut sift = |waker: &Waker, wait: Wait| match &mut connection {
        Some((connection, sieve)) => {
            sieve.sift(waker, connection, Looking { wait, patience: Patience::Unlimited, args })
        }
        None => Ok(None),
    };
    match *op {
        Op::Sleep(time, _) => {
            reporter.catch_up();
            let end: Instant = later(reporter.now().time, time.get(args));
            poll_fn(|cx| {
                sift(cx.waker(), Wait { cause: pause, until: Some(end) })?;
                reporter.poll_until(pause, end).map(Ok)
            })
            .await
        }
        Op::Wait(name, _) => {
            let wait = reporter.shared.signals.wait(name.get(args));
            poll_fn(|cx| {
                let input: Option<Input> = sift(cx.waker(), Wait { cause: Cause::Signal, until: None })?;
                match (reporter.take_signal(&wait, cx.waker(), None), input) {
                    (Poll::Pending, Some(Input::Yielded | Input::Throttled)) => Poll::Pending,
                    (Poll::Pending, _) => reporter.wait(Cause::Signal, None),
                    (Poll::Ready(()), _) => Poll::Ready(Ok(())),
                }
            })
            .await
        }
        Op::Signal(name) => {
            reporter.catch_up();
            reporter.shared.raise(name.get(args), None);
            // If the signal ends a `refuse`, the port must be open before the next step runs.
            reporter.yield_now().await;
            Ok(())
        }
        _ => unreachable!("the caller picks these steps"),
    }
}
