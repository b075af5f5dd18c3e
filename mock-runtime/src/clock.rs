//! The server's time: real, or that of the tokio runtime that it shares with the test.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::time::Sleep;

/// Stands in for a deadline too far away for an `Instant`.
const FOREVER: Duration = Duration::from_secs(30 * 365 * 24 * 3600);

/// The least real time after which a paused clock is taken to be stuck.
const STUCK_CLOCK: Duration = Duration::from_secs(2);

pub(crate) enum Clock {
    Real,
    Runtime(Handle),
}

/// A moment on the server's clock and in real time.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    pub(crate) time: Instant,
    real: Instant,
}

impl Stamp {
    pub(crate) fn max(self, other: Self) -> Self {
        Self { time: self.time.max(other.time), real: self.real.max(other.real) }
    }

    /// Whether `limit` has passed for a busy loop. A paused clock moves only when the runtime is idle,
    /// which such a loop prevents, so real time counts too.
    pub(crate) fn is_older_than(self, limit: Duration, clock: &Clock) -> bool {
        let now = clock.stamp();
        now.time - self.time >= limit || now.real - self.real >= limit.max(STUCK_CLOCK)
    }
}

impl Clock {
    pub(crate) fn now(&self) -> Instant {
        match self {
            Self::Real => Instant::now(),
            Self::Runtime(runtime) => {
                let _entered = runtime.enter();
                tokio::time::Instant::now().into_std()
            }
        }
    }

    pub(crate) fn stamp(&self) -> Stamp {
        let time = self.now();
        Stamp { time, real: if let Self::Real = self { time } else { Instant::now() } }
    }
}

pub(crate) fn later(start: Instant, duration: Duration) -> Instant {
    start + duration.min(FOREVER)
}

/// One tokio timer for a series of deadlines. It is moved only when it would ring too late, so a
/// deadline that recedes with every message costs nothing.
#[derive(Default)]
pub(crate) struct Alarm {
    sleep: Option<(Pin<Box<Sleep>>, Instant)>,
}

impl Alarm {
    pub(crate) fn poll(&mut self, cx: &mut Context<'_>, now: Instant, deadline: Instant) -> Poll<()> {
        if now >= deadline {
            return Poll::Ready(());
        }
        let (sleep, rings) =
            self.sleep.get_or_insert_with(|| (Box::pin(tokio::time::sleep_until(deadline.into())), deadline));
        if *rings > deadline || *rings <= now {
            *rings = deadline;
            sleep.as_mut().reset(deadline.into());
        }
        if sleep.as_mut().poll(cx).is_ready() {
            // It rang since `now` was read, so look again.
            *rings = now;
            cx.waker().wake_by_ref();
        }
        Poll::Pending
    }
}
