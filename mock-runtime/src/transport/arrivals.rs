//! Which of a link's input came in time for the step that is reading.

use std::task::{Poll, Waker, ready};
use std::time::Instant;

use super::carrier::{Arrival, Carrier};
use super::gauge::Gauge;

#[derive(Default)]
pub(crate) struct Arrivals {
    /// The script's own time, where it keeps one. Reading moves it on to when the input came.
    time: Option<Instant>,
    horizon: Option<Instant>,
    /// On a socket, what was there when the server first saw that the horizon had passed.
    first_look: Option<Arrival>,
}

impl Arrivals {
    /// Input that came after the `horizon` is left unread. On a socket, give it only once it has passed.
    pub(crate) fn set(&mut self, time: Option<Instant>, horizon: Option<Instant>) {
        self.time = time;
        self.horizon = horizon;
    }

    pub(crate) fn time(&self) -> Option<Instant> {
        self.time
    }

    /// The offset up to which the next read may go, once there is input in time at `offset`.
    pub(super) fn poll_end(
        &mut self,
        carrier: &dyn Carrier,
        gauge: &Gauge,
        waker: &Waker,
        offset: u64,
    ) -> Poll<u64> {
        match (self.time, self.horizon) {
            (Some(time), horizon) => {
                let next: Arrival = ready!(carrier.poll_arrival(waker, offset, time));
                if horizon.is_none_or(|horizon| next.time <= horizon) {
                    self.time = Some(time.max(next.time));
                    return Poll::Ready(next.end);
                }
            }
            (None, Some(horizon)) => {
                let earlier: Option<Arrival> = self.first_look.filter(|look| look.time >= horizon);
                let look = earlier.unwrap_or_else(|| Arrival { time: Instant::now(), end: gauge.arrived() });
                self.first_look = Some(look);
                if offset < look.end {
                    return Poll::Ready(look.end);
                }
                // Only the client's close can be next, and a socket cannot tell when that came.
                if gauge.arrived() == offset {
                    return Poll::Ready(u64::MAX);
                }
            }
            (None, None) => return Poll::Ready(u64::MAX),
        }
        // Nothing will announce this input again, and a step that goes on may move the horizon.
        waker.wake_by_ref();
        Poll::Pending
    }
}
