//! Applies a sweep's probe to what a connection sends.

use std::task::{Context, Poll, ready};
use std::time::Duration;

use super::core::Connection;
use super::stop::Stop;
use crate::board::{Effect, SentRun};
use crate::clock::later;
use crate::sync::lock;

impl Connection {
    /// How many of the `wanted` bytes come before the interference. After a cut it is never ready.
    pub(super) fn poll_interference(
        &mut self,
        cx: &mut Context<'_>,
        wanted: usize,
    ) -> Poll<Result<usize, Stop>> {
        let Some(probe) = self.cursor.board.probe.get() else { return Poll::Ready(Ok(wanted)) };
        let here = probe
            .interference
            .filter(|it| it.connection == self.cursor.tracker.index && it.offset >= self.outflow.sent);
        let Some(interference) = here else { return Poll::Ready(Ok(wanted)) };
        if interference.offset > self.outflow.sent {
            return Poll::Ready(Ok(wanted.min(interference.offset - self.outflow.sent)));
        }
        let Some(reached) = self.outflow.reached else {
            // The driver gets a turn first, so that the port refuses before the client sees a cut.
            self.outflow.reached = Some(self.cursor.now());
            self.excuse_deadlines(interference.effect);
            probe.mark_reached();
            self.cursor.board.tell_driver(|_| ());
            cx.waker().wake_by_ref();
            return Poll::Pending;
        };
        match interference.effect {
            Effect::Pause(pause) => {
                ready!(self.writing.timer.poll(cx, &self.cursor, later(reached, pause)));
                return Poll::Ready(Ok(wanted));
            }
            Effect::Close => {
                if self.may_send {
                    self.half_close();
                }
                if self.discard_input(cx) {
                    cx.waker().wake_by_ref();
                }
            }
            Effect::Reset if self.stream.link().is_some() => self.reset()?,
            Effect::Reset | Effect::Stall => {}
        }
        Poll::Pending
    }

    /// An enclosing `within` must neither blame the client for a pause nor end a stall with a close.
    fn excuse_deadlines(&self, effect: Effect) {
        let mut status = self.cursor.tracker.status();
        while let Some(within) = status.within().filter(|within| within.limit < Duration::MAX) {
            if let Effect::Pause(pause) = effect {
                within.began.time += pause;
                return;
            }
            within.limit = Duration::MAX;
        }
    }

    /// Notes that `written` of the bytes that a step had left to send have gone.
    pub(super) fn note_outflow(&mut self, bytes: &[u8], written: usize) {
        let offset = self.outflow.sent;
        self.outflow.sent += written;
        let Some(probe) = self.cursor.board.probe.get().filter(|probe| probe.interference.is_none()) else {
            return;
        };
        let (standing, mut sends) = (self.cursor.tracker.standing(), lock(&probe.sends));
        let entry = self.outflow.unfinished.take().unwrap_or_else(|| {
            sends.push(SentRun {
                connection: standing.connection,
                offset,
                site: standing.site,
                bytes: Vec::new(),
            });
            sends.len() - 1
        });
        sends[entry].bytes.extend_from_slice(&bytes[..written]);
        self.outflow.unfinished = (written < bytes.len()).then_some(entry);
    }
}
