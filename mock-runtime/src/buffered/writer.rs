//! Moves bytes from the script to the stream.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::task::{Poll, Waker, ready};

use super::waiter::{Waiter, excuse};
use crate::limits::Cause;
use crate::program::{Op, Site};
use crate::report::{Awaited, EventKind, Misuse, Result};
use crate::shared::Reporter;
use crate::transport::{Blocked, Side, Stream};

/// What a standing arm does.
pub(crate) enum Owed {
    Bytes(Vec<u8>),
    Signal(Vec<u8>),
}

pub(crate) struct Writer {
    reporter: Reporter,
    waiter: Waiter,
    /// Until `shutdown`.
    is_open: bool,
    /// A write has shown that the client is gone.
    client_left: bool,
    /// On UDP, where each send is one datagram.
    largest_datagram: Option<usize>,
    /// It comes before anything that the script sends, whichever step is running by then.
    owed: VecDeque<(&'static Site, Owed)>,
    /// How many bytes of the first of those have been written.
    owed_written: usize,
    /// How many bytes have been written in all.
    written: u64,
}

impl Writer {
    pub(super) fn new(reporter: Reporter, largest_datagram: Option<usize>) -> Self {
        Self {
            reporter,
            waiter: Waiter::new(Side::Read),
            is_open: true,
            client_left: false,
            largest_datagram,
            owed: VecDeque::new(),
            owed_written: 0,
            written: 0,
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(crate) fn check_open(&self) -> Result<()> {
        if self.is_open { Ok(()) } else { Err(Misuse::SendAfterShutdown.into()) }
    }

    pub(crate) fn refuse_datagrams(&self) -> Result<()> {
        if self.largest_datagram.is_some() { Err(Misuse::NoStream.into()) } else { Ok(()) }
    }

    pub(crate) fn client_left(&self) -> bool {
        self.client_left
    }

    pub(crate) fn owe(&mut self, site: &'static Site, owed: Owed) {
        self.owed.push_back((site, owed));
    }

    pub(crate) fn owes(&self) -> bool {
        !self.owed.is_empty()
    }

    /// Ready once all that the standing arms have answered is done.
    pub(crate) fn poll_owed(&mut self, waker: &Waker, stream: &mut Stream) -> Poll<Result<()>> {
        while let Some((site, owed)) = self.owed.pop_front() {
            match &owed {
                Owed::Signal(name) => self.reporter.shared.raise_beside_script(name),
                Owed::Bytes(bytes) => {
                    self.reporter.status.position.stand_at(Some(site));
                    let mut rest: &[u8] = &bytes[self.owed_written..];
                    let polled: Poll<()> = self.poll_send(waker, stream, &mut rest)?;
                    self.reporter.status.position.stand_at(None);
                    self.owed_written = if polled.is_ready() { 0 } else { bytes.len() - rest.len() };
                    if polled.is_pending() {
                        self.owed.push_front((site, owed));
                        return Poll::Pending;
                    }
                }
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Begins something that the script itself does, and that the client can see.
    fn poll_begin(&mut self, waker: &Waker, stream: &mut Stream) -> Poll<Result<()>> {
        self.reporter.catch_up();
        self.poll_owed(waker, stream)
    }

    /// Done once the system has every byte, or the client has left.
    pub(crate) fn send(&mut self, stream: &mut Stream, mut bytes: &[u8]) -> impl Future<Output = Result<()>> {
        let has_bytes: bool = !bytes.is_empty();
        poll_fn(move |cx| {
            self.check_open()?;
            ready!(self.poll_begin(cx.waker(), stream))?;
            ready!(self.poll_send(cx.waker(), stream, &mut bytes))?;
            self.note_if_dropped(has_bytes);
            Poll::Ready(Ok(()))
        })
    }

    fn note_if_dropped(&self, has_bytes: bool) {
        if self.client_left && has_bytes {
            self.reporter.status.note_dropped_send();
        }
    }

    /// Leaves in `bytes` what has yet to be written.
    fn poll_send(&mut self, waker: &Waker, stream: &mut Stream, bytes: &mut &[u8]) -> Poll<Result<()>> {
        match self.largest_datagram {
            Some(most) if bytes.len() > most => {
                return Poll::Ready(Err(Misuse::LargeDatagram(bytes.len(), most).into()));
            }
            Some(_) => return self.poll_put(waker, stream, bytes).map_ok(drop),
            None => {}
        }
        while !bytes.is_empty() {
            *bytes = &bytes[ready!(self.poll_put(waker, stream, bytes))?..];
        }
        self.poll_flush_layers(waker, stream, false)
    }

    /// Writes some of the bytes. Those for a client that has left are dropped, and count as written.
    pub(crate) fn poll_write(
        &mut self,
        waker: &Waker,
        stream: &mut Stream,
        bytes: &[u8],
    ) -> Poll<Result<usize>> {
        ready!(self.poll_begin(waker, stream))?;
        let written: usize = ready!(self.poll_put(waker, stream, bytes))?;
        self.note_if_dropped(true);
        Poll::Ready(Ok(written))
    }

    fn poll_put(&mut self, waker: &Waker, stream: &mut Stream, bytes: &[u8]) -> Poll<Result<usize>> {
        if !self.waiter.take_turn(waker, &self.reporter) {
            // Rust may write for ever, so a deadline cannot let it finish as it does a `send`.
            let is_finite =
                self.reporter.status.position.state().is_some_and(|state| !matches!(state.op, Op::Rust(_)));
            return self.reporter.wait(if is_finite { Cause::Turn } else { Cause::Room }, None);
        }
        while !self.client_left {
            match stream.top(waker).write(bytes) {
                Ok(written) => {
                    self.written += written as u64;
                    self.reporter.record(EventKind::Sent, &bytes[..written]);
                    if self.largest_datagram.is_some() {
                        self.reporter.end_event();
                    }
                    return Poll::Ready(Ok(written));
                }
                Err(blocked) => ready!(self.poll_retry(waker, blocked, Some(bytes.len())))?,
            }
        }
        self.reporter.record(EventKind::Dropped, bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    /// `is_last` sends close_notify under TLS.
    pub(crate) fn poll_flush(
        &mut self,
        waker: &Waker,
        stream: &mut Stream,
        is_last: bool,
    ) -> Poll<Result<()>> {
        ready!(self.poll_begin(waker, stream))?;
        self.poll_flush_layers(waker, stream, is_last)
    }

    fn poll_flush_layers(&mut self, waker: &Waker, stream: &mut Stream, is_last: bool) -> Poll<Result<()>> {
        while !self.client_left
            && let Err(blocked) = stream.top(waker).flush(is_last)
        {
            ready!(self.poll_retry(waker, blocked, None))?;
        }
        Poll::Ready(Ok(()))
    }

    /// Done once all that was sent has left the server, or the client has left.
    pub(crate) fn drain(&mut self, stream: &mut Stream) -> impl Future<Output = Result<()>> {
        let mut before: usize = 0;
        poll_fn(move |cx| {
            ready!(self.poll_flush(cx.waker(), stream, false))?;
            while let (unsent @ 1.., false) = (stream.link().carrier().unsent(cx.waker()), self.client_left) {
                self.reporter
                    .status
                    .gauge
                    .add_moved(std::mem::replace(&mut before, unsent).saturating_sub(unsent));
                let expiry = ready!(self.waiter.poll_expiry(cx.waker(), &self.reporter, 0));
                self.reporter.time_out(expiry, Awaited::Flush)?;
            }
            Poll::Ready(Ok(()))
        })
    }

    /// Half-closes, after close_notify under TLS.
    pub(crate) fn poll_shutdown(&mut self, waker: &Waker, stream: &mut Stream) -> Poll<Result<()>> {
        if self.is_open {
            ready!(self.poll_flush(waker, stream, true))?;
            self.half_close(stream);
        }
        Poll::Ready(Ok(()))
    }

    /// The same for a script that is done, so a client that does not take close_notify fails nothing.
    pub(crate) fn try_shutdown(&mut self, waker: &Waker, stream: &mut Stream) {
        if self.is_open && !matches!(stream.top(waker).flush(true), Err(Blocked::Client)) {
            self.half_close(stream);
        }
    }

    fn half_close(&mut self, stream: &Stream) {
        self.is_open = false;
        self.reporter.record(EventKind::Shutdown, &[]);
        stream.link().half_close();
    }

    /// Ready once there is a point in trying again.
    fn poll_retry(&mut self, waker: &Waker, blocked: Blocked, unsent: Option<usize>) -> Poll<Result<()>> {
        Poll::Ready(match blocked {
            Blocked::Failed(error) => excuse(error).map(|()| self.client_left = true),
            Blocked::Client => {
                let expiry = ready!(self.waiter.poll_expiry(waker, &self.reporter, self.written));
                self.reporter.time_out(expiry, Awaited::Reading(unsent))
            }
            Blocked::Until(time) => return self.waiter.wait_for_layer(waker, &self.reporter, time),
        })
    }
}
