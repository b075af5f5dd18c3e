//! Moves bytes from the stream to the inbox.

use std::future::poll_fn;
use std::io::ErrorKind;
use std::task::{Context, Poll};

use super::core::Connection;
use super::cursor::Expiry;
use super::inbox::End;
use super::stop::Stop;
use crate::board::Direction;
use crate::report::EventKind;

/// More than the kernel buffers of both ends hold, so only a client that is still sending reaches it.
pub(super) const BACKLOG_LIMIT: u64 = 16 << 20;

/// What one look at the stream found. After `Held` and `Silent` the task will be woken.
#[derive(PartialEq)]
pub(super) enum Input {
    More,
    Ended,
    /// Bytes may be there, but a throttle or the other connections come first.
    Held,
    /// Nothing has arrived.
    Silent,
}

impl Connection {
    pub(super) fn begin_receive(&mut self) -> Result<(), Stop> {
        self.receives += 1;
        if self.may_receive {
            Ok(())
        } else {
            Err(self.cursor.refuse("it receives, but the script has already matched `eof`"))
        }
    }

    /// Tries to make more bytes pending.
    pub(super) fn look(&mut self, cx: &mut Context<'_>) -> Result<Input, Stop> {
        if self.inbox.hidden() == 0 {
            if self.inbox.end.is_some() {
                return Ok(Input::Ended);
            }
            if self.poll_turn(cx).is_pending() {
                return Ok(Input::Held);
            }
            let tracker = &self.cursor.tracker;
            let quota = if tracker.is_constrained() {
                tracker.status().throttles().map(|throttle| throttle.quota).min()
            } else {
                None
            };
            match self.read(cx, quota.unwrap_or(usize::MAX))? {
                Input::More => {}
                other => return Ok(other),
            }
        }
        let Poll::Ready(allowed) = self.poll_allowance(cx, Direction::In, self.inbox.hidden()) else {
            return Ok(Input::Held);
        };
        self.charge(Direction::In, allowed);
        self.inbox.reveal(allowed);
        Ok(Input::More)
    }

    fn read(&mut self, cx: &mut Context<'_>, limit: usize) -> Result<Input, Stop> {
        let end = match self.stream.poll_read(cx, self.inbox.room(limit)) {
            // A client that writes twice would otherwise wait 40 ms for the delayed acknowledgement.
            Poll::Pending if self.owes_ack => {
                self.owes_ack = false;
                self.release_held_writes();
                return self.read(cx, limit);
            }
            Poll::Pending => return Ok(Input::Silent),
            // The system reports a reset once, and a write may have been the one to hear of it.
            Poll::Ready(Ok(0))
                if self.client_left == Some(ErrorKind::ConnectionReset) && !self.stream.is_tls() =>
            {
                End::Unclean
            }
            Poll::Ready(Ok(0)) => End::Clean,
            Poll::Ready(Ok(count)) => {
                self.owes_ack = true;
                self.cursor.record(EventKind::Received, self.inbox.commit(count));
                return Ok(Input::More);
            }
            Poll::Ready(Err(error)) => self.excuse(&error).map(|()| End::Unclean)?,
        };
        self.inbox.end = Some(end);
        self.cursor
            .record(if end == End::Clean { EventKind::ClientClosed } else { EventKind::ClientReset }, &[]);
        Ok(Input::Ended)
    }

    /// Waits for more bytes or for their end, or else gives the limit that ran out.
    pub(super) fn poll_more(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<Expiry>, Stop>> {
        match self.look(cx) {
            Ok(Input::More | Input::Ended) => Poll::Ready(Ok(None)),
            Ok(Input::Held) => Poll::Pending,
            Ok(Input::Silent) => self.reading.poll(cx, &self.cursor).map(|expiry| Ok(Some(expiry))),
            Err(stop) => Poll::Ready(Err(stop)),
        }
    }

    pub(super) async fn more(&mut self) -> Result<Option<Expiry>, Stop> {
        poll_fn(|cx| self.poll_more(cx)).await
    }

    /// Reads all that has arrived, and says whether that came to an end.
    pub(super) fn read_backlog(&mut self, cx: &mut Context<'_>) -> Result<bool, Stop> {
        let limit = self.inbox.received() + BACKLOG_LIMIT;
        while self.inbox.received() < limit {
            if self.inbox.end.is_some() || self.read(cx, usize::MAX)? != Input::More {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes the next read see small writes that the client's kernel is holding back.
    pub(super) fn release_held_writes(&self) {
        if let Some(link) = self.stream.link() {
            link.release_held_writes();
        }
    }
}
