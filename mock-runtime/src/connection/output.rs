//! Moves bytes from the script to the stream.

use std::future::poll_fn;
use std::io;
use std::task::{Context, Poll, ready};

use super::core::Connection;
use super::stop::Stop;
use crate::board::Direction;
use crate::program::{Looping, Op};
use crate::report::{EventKind, count};

impl Connection {
    pub(super) fn begin_send(&self) -> Result<(), Stop> {
        if self.may_send {
            Ok(())
        } else {
            Err(self.cursor.refuse("it sends, but the script has already run `shutdown`"))
        }
    }

    /// Done once the system has every byte, or the client has left.
    pub(super) async fn send(&mut self, mut bytes: &[u8]) -> Result<(), Stop> {
        self.begin_send()?;
        poll_fn(|cx| {
            while !bytes.is_empty() {
                bytes = &bytes[ready!(self.poll_write(cx, bytes))?..];
            }
            self.poll_flush(cx)
        })
        .await
    }

    /// Writes some of the bytes. Those for a client that has left are dropped, and count as written.
    pub(super) fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<Result<usize, Stop>> {
        ready!(self.poll_turn(cx));
        while self.client_left.is_none() {
            let allowed = ready!(self.poll_allowance(cx, Direction::Out, bytes.len()));
            #[cfg(feature = "sweep")]
            let allowed = ready!(self.poll_interference(cx, allowed))?;
            match self.stream.poll_write(cx, &bytes[..allowed]) {
                Poll::Ready(Ok(written)) => {
                    #[cfg(feature = "sweep")]
                    self.note_outflow(bytes, written);
                    self.owes_ack = false;
                    self.charge(Direction::Out, written);
                    self.cursor.record(EventKind::Sent, &bytes[..written]);
                    return Poll::Ready(Ok(written));
                }
                Poll::Ready(Err(error)) => self.note_departure(&error)?,
                Poll::Pending => ready!(self.poll_stuck(cx, Some(bytes.len())))?,
            }
        }
        self.cursor.record(EventKind::Dropped, bytes);
        let mut status = self.cursor.tracker.status();
        if let Some((_, rounds)) =
            status.loops().find(|(owner, _)| !matches!(owner.op, Op::Loop(Looping::Counted, _)))
        {
            rounds.dropped_send = true;
        }
        Poll::Ready(Ok(bytes.len()))
    }

    pub(super) fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Stop>> {
        while self.client_left.is_none() {
            match self.stream.poll_flush(cx) {
                Poll::Ready(Ok(())) => break,
                Poll::Ready(Err(error)) => self.note_departure(&error)?,
                Poll::Pending => ready!(self.poll_stuck(cx, None))?,
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Half-closes, after close_notify under TLS.
    pub(super) fn poll_shutdown(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Stop>> {
        if self.may_send {
            self.stream.say_goodbye();
            ready!(self.poll_flush(cx))?;
            // A half-closed socket can no longer be made to acknowledge at once, so that is set up now.
            self.release_held_writes();
            self.half_close();
        }
        Poll::Ready(Ok(()))
    }

    pub(super) fn half_close(&mut self) {
        (self.may_send, self.owes_ack) = (false, false);
        self.cursor.record(EventKind::Shutdown, &[]);
        self.stream.shutdown();
    }

    fn note_departure(&mut self, error: &io::Error) -> Result<(), Stop> {
        self.excuse(error)?;
        self.client_left = Some(error.kind());
        Ok(())
    }

    /// Waits for a client that is not reading. Ready if `on_timeout` says to try again.
    fn poll_stuck(&mut self, cx: &mut Context<'_>, unsent: Option<usize>) -> Poll<Result<(), Stop>> {
        let expiry = ready!(self.writing.poll(cx, &self.cursor));
        let unsent = unsent.map_or_else(|| "the last TLS records".to_owned(), |unsent| count(unsent, "byte"));
        Poll::Ready(
            self.cursor
                .expire(expiry, "waiting for the client to read", |problem| problem.fact("unsent", unsent)),
        )
    }
}
