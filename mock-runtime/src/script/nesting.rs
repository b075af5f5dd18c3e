//! Keeps fragments that are nested deeply from overflowing the stack, which would abort the whole test program.

use std::panic::resume_unwind;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::thread;

use tokio::runtime::Handle;

use super::stop::{Step, Stop};
use crate::report::{Misuse, Problem, Syscall};

/// How many `run` steps may be under way at once.
const DEEPEST: usize = 4096;
/// The first levels run on the server's own stack, which on `memory` is the test's small one.
const ON_OWN_STACK: usize = 32;
const ON_EACH_FURTHER_STACK: usize = 256;
const STACK_SIZE: usize = 64 << 20;

/// Gives the steps of a fragment at this depth the stack that they need.
pub(super) fn at_depth<T: Send + 'static>(depth: usize, steps: Step<'_, T>) -> Step<'_, T> {
    if depth >= DEEPEST {
        return Box::pin(async { Err(Stop::misuse(Misuse::NestedTooDeep(DEEPEST))) });
    }
    if depth % ON_EACH_FURTHER_STACK == ON_OWN_STACK { Box::pin(OnFreshStack(Some(steps))) } else { steps }
}

/// Each poll, and the drop, borrows the stack of a new thread while the server's own waits.
struct OnFreshStack<'a, T>(Option<Step<'a, T>>);

fn on_fresh_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    let runtime: Option<Handle> = Handle::try_current().ok();
    thread::scope(|scope| {
        let thread = thread::Builder::new()
            .name("mock-server".to_owned())
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, || {
                let _entered = runtime.as_ref().map(Handle::enter);
                work()
            })?;
        Ok(thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

impl<T: Send> Future for OnFreshStack<'_, T> {
    type Output = Result<T, Stop>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let waker: &Waker = cx.waker();
        let steps: &mut Step<'_, T> = self.0.as_mut().expect("only the drop takes them");
        on_fresh_stack(|| steps.as_mut().poll(&mut Context::from_waker(waker)))
            .unwrap_or_else(|error| Poll::Ready(Err(Box::new(Problem::Io(Syscall::Start, error)).into())))
    }
}

impl<T> Drop for OnFreshStack<'_, T> {
    fn drop(&mut self) {
        let _ = on_fresh_stack(|| self.0 = None);
    }
}
