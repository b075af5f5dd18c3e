//! Moves bytes from the stream to where a step can match them.

use std::future::poll_fn;
use std::ops::Range;
use std::sync::{Arc, Weak};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::buffer::Buffer;
use super::waiter::{Waiter, excuse};
use crate::limits::{Cause, Expiry};
use crate::report::{End, EventKind, Misuse, Problem, Result, Syscall};
use crate::shared::Reporter;
use crate::transport::{Blocked, Peer, Side, Stream, Throttle};
use crate::wire::{Arg, Bookmark, Filler, LastRequest, Matcher, Term};

/// What one look at the stream found. After `Throttled` and `Yielded`, the step is waiting.
pub(crate) enum Input {
    More,
    Ended,
    /// Bytes have come, but a throttle holds them back.
    Throttled,
    /// The other connections come first.
    Yielded,
    /// Nothing has arrived in time. The task will be woken when something does.
    Silent,
}

pub(crate) struct Reader {
    reporter: Reporter,
    waiter: Waiter,
    buffer: Buffer,
    end: Option<End>,
    consumed: u64,
    /// How many of those standing arms took, once there have been such arms.
    sifted: Option<u64>,
    /// The last bytes that they took with none of a step's in between.
    last_sifted: Range<u64>,
    /// How many bytes the transcript has, and whether it has their end. A throttle delivers some twice.
    recorded: (u64, bool),
    /// How many bytes came before the verdict began to close connections.
    early: u64,
    /// How many times a step has set out to receive.
    receives: u64,
    /// Until the script has matched `eof`.
    is_open: bool,
    /// The bytes that would begin no message here.
    filler: Option<Filler>,
    last_request: LastRequest,
    /// It holds for as long as exactly this many bytes have been consumed.
    bookmark: (u64, Bookmark),
    is_websocket: bool,
    /// On UDP, where the pending bytes are one datagram, with whether there is one. It may be empty.
    datagrams: Option<(Arc<Peer>, bool)>,
}

impl Reader {
    pub(super) fn new(reporter: Reporter, peer: Option<Arc<Peer>>) -> Self {
        Self {
            reporter,
            waiter: Waiter::new(Side::Write),
            buffer: Buffer::default(),
            end: None,
            consumed: 0,
            sifted: None,
            last_sifted: 0..0,
            recorded: (0, false),
            early: u64::MAX,
            receives: 0,
            is_open: true,
            filler: None,
            last_request: LastRequest::default(),
            bookmark: (0, Bookmark::default()),
            is_websocket: false,
            datagrams: peer.map(|peer| (peer, false)),
        }
    }

    /// Notes that a step sets out to receive.
    pub(crate) fn begin(&mut self) -> Result<()> {
        self.receives += 1;
        if self.is_open { Ok(()) } else { Err(Misuse::ReceiveAfterEof.into()) }
    }

    pub(crate) fn receives(&self) -> u64 {
        self.receives
    }

    /// Notes that the script has matched `eof`.
    pub(crate) fn close(&mut self) {
        self.is_open = false;
        self.reporter.status.note_receipt();
    }

    pub(crate) fn pending(&self) -> &[u8] {
        self.buffer.pending()
    }

    pub(crate) fn has_datagrams(&self) -> bool {
        self.datagrams.is_some()
    }

    /// Whether a byte or a datagram is pending.
    pub(crate) fn has_input(&self) -> bool {
        matches!(self.datagrams, Some((_, true))) || !self.pending().is_empty()
    }

    /// Consumes a message that has matched, which on UDP is the datagram.
    pub(crate) fn consume_message(&mut self, length: usize) {
        self.consume(length);
        if let Some((peer, is_pending @ true)) = &mut self.datagrams {
            peer.remove();
            *is_pending = false;
            // So that even an empty one counts as consumed.
            self.consumed += 1;
        }
    }

    /// The end, if it is what follows the pending bytes.
    pub(crate) fn end(&self) -> Option<End> {
        self.end
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.buffer.consume(count);
        self.add_consumed(count);
    }

    fn add_consumed(&mut self, count: usize) {
        self.consumed += count as u64;
        if cfg!(feature = "sweep") && count > 0 {
            self.reporter.status.note_receipt();
        }
    }

    /// How many bytes have been consumed since the connection began.
    pub(crate) fn consumed(&self) -> u64 {
        self.consumed
    }

    /// The same without the messages of standing arms.
    pub(crate) fn consumed_by_steps(&self) -> u64 {
        self.consumed - self.sifted.unwrap_or(0)
    }

    /// Where the last byte that a step consumed ends.
    pub(crate) fn end_of_steps_input(&self) -> u64 {
        if self.last_sifted.end == self.consumed { self.last_sifted.start } else { self.consumed }
    }

    /// Notes that standing arms have consumed all from that offset on.
    pub(crate) fn note_sifted(&mut self, from: u64) {
        self.sifted = Some(self.sifted.unwrap_or(0) + (self.consumed - from));
        let start: u64 = if self.last_sifted.end == from { self.last_sifted.start } else { from };
        self.last_sifted = start..self.consumed;
    }

    pub(crate) fn is_sifted(&self) -> bool {
        self.sifted.is_some()
    }

    /// How many have been read.
    pub(crate) fn received(&self) -> u64 {
        self.consumed + self.pending().len() as u64
    }

    /// Makes all further bytes late.
    pub(crate) fn mark(&mut self) {
        self.early = self.early.min(self.received());
    }

    /// Whether the next byte may be the client's reaction to the verdict.
    pub(crate) fn is_late(&self) -> bool {
        self.consumed >= self.early
    }

    /// Consumes the rest of a match, and keeps what that says about later bytes and replies.
    pub(crate) fn consume_match(&mut self, length: usize, matcher: &mut Matcher<'_>) {
        if let Some(bookmark) = matcher.bookmark() {
            self.buffer.remove(bookmark.offset..length);
            self.add_consumed(length - bookmark.offset);
            self.bookmark = (self.consumed, bookmark);
            return;
        }
        self.consume_message(length);
        self.set_filler(matcher.filler_after());
        if let Some(request) = matcher.take_request() {
            self.last_request = request;
        }
    }

    /// How far earlier patterns have read the pending bytes.
    pub(crate) fn bookmark(&self) -> Bookmark {
        if self.bookmark.0 == self.consumed { self.bookmark.1 } else { Bookmark::default() }
    }

    /// Has the transcript show WebSocket messages, from the first step whose terms are such.
    pub(crate) fn note_protocol(&mut self, terms: &[Term]) {
        if cfg!(feature = "ws") && !self.is_websocket && terms.iter().any(Term::is_websocket) {
            self.is_websocket = true;
            self.reporter.begin_frames(self.recorded.0.saturating_sub(self.consumed) as usize);
        }
    }

    pub(crate) fn last_request(&self) -> &LastRequest {
        &self.last_request
    }

    pub(crate) fn filler(&self) -> Option<Filler> {
        self.filler
    }

    pub(crate) fn set_filler(&mut self, filler: Option<Filler>) {
        self.filler = if self.has_datagrams() { None } else { filler };
    }

    /// Stops skipping filler if this pattern would want it.
    pub(crate) fn show_filler_to(&mut self, terms: &[Term], args: &[Arg<'_>]) {
        if matches!(self.filler, Some(filler) if filler.is_seen_by(terms, args)) {
            self.filler = None;
        }
    }

    /// How many of the first pending bytes are filler.
    pub(crate) fn filler_length(&self) -> usize {
        let Some(filler) = self.filler else { return 0 };
        let pending: &[u8] = self.pending();
        let mut length: usize = 0;
        while length < pending.len() && filler.has(pending[length]) {
            length += 1;
        }
        length
    }

    pub(crate) fn skip_filler(&mut self) {
        if let Some(filler) = self.filler {
            self.consume(self.filler_length());
            self.filler = if self.pending().is_empty() { Some(filler) } else { None };
        }
    }

    /// Keeps the stream from giving input that came after a deadline, or after the step's own `until`.
    pub(crate) fn set_horizon(&self, stream: &mut Stream, until: Option<Instant>) {
        let time: Option<Instant> = self.reporter.own_time();
        if let (None, None, None) = (time, until, self.reporter.status.timing.deadline()) {
            return stream.link_mut().arrivals.set(None, None);
        }
        let is_known = |horizon: &Instant| time.is_some() || self.reporter.has_passed(*horizon);
        stream.link_mut().arrivals.set(time, self.reporter.horizon(until).filter(is_known));
    }

    /// Tries to make more bytes pending, for a step that waits for them `until` then.
    pub(crate) fn look(
        &mut self,
        waker: &Waker,
        stream: &mut Stream,
        until: Option<Instant>,
    ) -> Result<Input> {
        if self.end.is_some() {
            return Ok(Input::Ended);
        }
        if !self.waiter.take_turn(waker, &self.reporter) {
            let _ = self.reporter.wait::<()>(Cause::Turn, None);
            return Ok(Input::Yielded);
        }
        self.set_horizon(stream, until);
        if let Some((peer, _)) = &self.datagrams {
            return self.read_datagram(&peer.clone(), waker, stream);
        }
        let result = stream.top(waker).read(self.buffer.room(0));
        if stream.link().is_late() {
            self.mark();
        }
        if let (Some(time), false) = (stream.link().arrivals.time(), matches!(result, Err(Blocked::Client))) {
            self.reporter.reach(time);
        }
        let (end, event) = match result {
            Ok(0) => (End::Clean, EventKind::ClientClosed),
            Ok(count) => {
                self.commit(count);
                return Ok(Input::More);
            }
            Err(Blocked::Client) => return Ok(Input::Silent),
            Err(Blocked::Until(time)) => {
                let _ = self.waiter.wait_for_layer::<()>(waker, &self.reporter, time);
                return Ok(Input::Throttled);
            }
            Err(Blocked::Failed(_)) if self.received() >= self.early => {
                (End::Unclean, EventKind::ClientReset)
            }
            Err(Blocked::Failed(error)) => excuse(error).map(|()| (End::Unclean, EventKind::ClientReset))?,
        };
        self.end = Some(end);
        if !std::mem::replace(&mut self.recorded.1, true) {
            self.reporter.record(event, &[]);
        }
        Ok(Input::Ended)
    }

    fn read_datagram(&mut self, peer: &Arc<Peer>, waker: &Waker, stream: &mut Stream) -> Result<Input> {
        peer.watch(waker);
        let first = peer.first().map_err(|error| Problem::Io(Syscall::Transfer, error))?;
        let first = first.filter(|_| !self.has_input() && stream.link_mut().admit_datagram(waker));
        let Some(datagram) = first else { return Ok(Input::Silent) };
        self.datagrams = Some((peer.clone(), true));
        self.buffer.room(datagram.len())[..datagram.len()].copy_from_slice(&datagram);
        self.buffer.commit(datagram.len());
        self.reporter.status.gauge.add_moved(datagram.len().max(1));
        self.reporter.record(EventKind::Received, &datagram);
        self.reporter.end_event();
        Ok(Input::More)
    }

    fn commit(&mut self, count: usize) {
        self.buffer.commit(count);
        let pending: &[u8] = self.buffer.pending();
        let received: u64 = self.received();
        if received > self.recorded.0 {
            self.reporter.record(EventKind::Received, &pending[(self.recorded.0 - self.consumed) as usize..]);
            self.recorded.0 = received;
        }
    }

    fn append(&mut self, bytes: &[u8]) {
        self.buffer.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    /// For the user's Rust. Waits for more bytes or for their end, or else gives the limit that ran out.
    pub(crate) fn poll_more(&mut self, waker: &Waker, stream: &mut Stream) -> Poll<Result<Option<Expiry>>> {
        let input: Input = self.look(waker, stream, None)?;
        let status = &self.reporter.status;
        // Between messages, a `serve code` has no timeout.
        if matches!(input, Input::Silent)
            && !self.has_input()
            && status.wait.note_no_input(status.position.steps(), status.gauge.taken())
        {
            return Poll::Pending;
        }
        self.poll_after(waker, input).map(Ok)
    }

    /// The same, after a look that found this.
    pub(crate) fn poll_after(&mut self, waker: &Waker, input: Input) -> Poll<Option<Expiry>> {
        match input {
            Input::More | Input::Ended => Poll::Ready(None),
            Input::Throttled | Input::Yielded => Poll::Pending,
            Input::Silent => self.poll_expiry(waker).map(Some),
        }
    }

    pub(crate) fn more(&mut self, stream: &mut Stream) -> impl Future<Output = Result<Option<Expiry>>> {
        poll_fn(|cx| self.poll_more(cx.waker(), stream))
    }

    /// Times the wait after a look that found nothing.
    pub(crate) fn poll_expiry(&mut self, waker: &Waker) -> Poll<Expiry> {
        self.waiter.poll_expiry(waker, &self.reporter, 0)
    }

    /// When that wait would run out.
    pub(crate) fn silence_end(&mut self) -> Option<Instant> {
        self.waiter.silence_end(&self.reporter, 0)
    }

    /// Counts all the input that has come, read or not. `None` if it does not stop coming.
    pub(crate) fn count_arrived(&self, stream: &mut Stream) -> Result<Option<u64>> {
        match &self.datagrams {
            Some((peer, _)) => {
                Ok(Some(peer.arrived().map_err(|error| Problem::Io(Syscall::Transfer, error))?))
            }
            None => Ok(stream.link_mut().take_in(Waker::noop())),
        }
    }

    /// Slows both directions for as long as `scope` lives. Bytes that came early are slowed alike.
    pub(crate) fn throttle(
        &mut self,
        stream: &mut Stream,
        scope: Weak<()>,
        quota: usize,
        interval: Duration,
    ) {
        let clock = &self.reporter.shared.clock;
        let mut throttle = stream.remove().unwrap_or_else(|| Box::new(Throttle::new(clock.clone())));
        throttle.add_rate(scope, quota, interval);
        throttle.hold(self.pending());
        stream.add(throttle);
        self.buffer.clear();
        self.end = None;
    }

    /// Makes the bytes pending that a throttle is holding back.
    pub(crate) fn release_throttled(&mut self, stream: &mut Stream) {
        if let Some(mut throttle) = stream.remove::<Throttle>() {
            self.append(&throttle.release());
            stream.add(throttle);
        }
    }

    /// Goes on past an end that was only a layer's, such as close_notify. `false` if it was the link's.
    pub(crate) fn pass_end(&mut self, stream: &mut Stream) -> bool {
        let passes: bool = self.end == Some(End::Clean) && stream.pass_end();
        if passes {
            self.end = None;
            self.filler = None;
        }
        passes
    }

    /// Goes on after the end of a layer, with the bytes that it has read past that.
    pub(crate) fn reopen(&mut self, bytes: &[u8]) {
        self.end = None;
        self.is_open = true;
        self.filler = None;
        self.recorded.1 = false;
        self.append(bytes);
    }
}
