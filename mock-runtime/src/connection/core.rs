//! One connection's state, and the metering that both directions share.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::task::{Context, Poll};

use super::cursor::Cursor;
use super::inbox::Inbox;
use super::patience::{Patience, Timer};
use super::stop::Stop;
use crate::board::Direction;
use crate::report::{FailureKind, Problem};
use crate::transport::{Accepted, Stream};

/// Reads and writes in one poll. A client that never pauses must not starve the other connections.
const TURNS_PER_POLL: u32 = 32;

/// What happens once the script has ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// Half-close, and fail on any further byte.
    Watch,
    Drain,
    Hang,
}

pub(super) struct Connection {
    pub(super) cursor: Cursor,
    pub(super) stream: Stream,
    pub(super) peer: Option<SocketAddr>,
    pub(super) inbox: Inbox,
    /// Until `shutdown`.
    pub(super) may_send: bool,
    /// Until the script has matched `eof`.
    pub(super) may_receive: bool,
    /// How many times a step has set out to receive.
    pub(super) receives: u64,
    /// A write has shown that the client is gone, with this error.
    pub(super) client_left: Option<ErrorKind>,
    /// Bytes have come that no reply has acknowledged.
    pub(super) owes_ack: bool,
    pub(super) ending: Ending,
    pub(super) reading: Patience,
    pub(super) writing: Patience,
    pub(super) timer: Timer,
    /// The poll, and the turns taken in it.
    turns: (u64, u32),
    #[cfg(feature = "codec")]
    pub(super) mirror: super::mirror::Mirror,
    #[cfg(feature = "sweep")]
    pub(super) outflow: crate::board::Outflow,
}

impl Connection {
    pub(super) fn new(cursor: Cursor, accepted: Accepted) -> Self {
        Self {
            cursor,
            stream: Stream::Plain(accepted.link),
            peer: accepted.peer,
            inbox: Inbox::default(),
            may_send: true,
            may_receive: true,
            receives: 0,
            client_left: None,
            owes_ack: false,
            ending: Ending::Watch,
            reading: Patience::default(),
            writing: Patience::default(),
            timer: Timer::default(),
            turns: (0, 0),
            #[cfg(feature = "codec")]
            mirror: super::mirror::Mirror::default(),
            #[cfg(feature = "sweep")]
            outflow: crate::board::Outflow::default(),
        }
    }

    /// Takes a turn at the stream, or yields.
    pub(super) fn poll_turn(&mut self, cx: &Context<'_>) -> Poll<()> {
        let poll = self.cursor.polls();
        self.turns = (poll, if self.turns.0 == poll { self.turns.1 + 1 } else { 0 });
        if self.turns.1 < TURNS_PER_POLL {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    /// How many of the `wanted` bytes the enclosing throttles let through.
    pub(super) fn poll_allowance(
        &mut self,
        cx: &mut Context<'_>,
        direction: Direction,
        wanted: usize,
    ) -> Poll<usize> {
        if !self.cursor.tracker.is_constrained() {
            return Poll::Ready(wanted);
        }
        loop {
            let now = self.cursor.now();
            let least = |allowed: usize, throttle: &mut crate::board::Throttle| {
                throttle.allowance(direction, now).map(|more| allowed.min(more))
            };
            let allowance = self.cursor.tracker.status().throttles().try_fold(wanted, least);
            let patience = if let Direction::In = direction { &mut self.reading } else { &mut self.writing };
            match allowance {
                Ok(allowed) => return Poll::Ready(allowed),
                Err(next) => std::task::ready!(patience.timer.poll(cx, &self.cursor, next)),
            }
        }
    }

    pub(super) fn charge(&self, direction: Direction, bytes: usize) {
        if self.cursor.tracker.is_constrained() {
            let now = self.cursor.now();
            self.cursor
                .tracker
                .status()
                .throttles()
                .for_each(|throttle| throttle.charge(direction, now, bytes));
        }
    }

    /// Passes an error that only says that the client has gone, and fails on any other.
    pub(super) fn excuse(&self, error: &io::Error) -> Result<(), Stop> {
        use ErrorKind::{
            BrokenPipe, ConnectionAborted, ConnectionReset, InvalidData, NotConnected, UnexpectedEof,
        };

        let problem = match error.kind() {
            _ if self.ending == Ending::Drain => return Ok(()),
            BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected | UnexpectedEof => return Ok(()),
            InvalidData if self.stream.is_tls() => Problem::new(FailureKind::Tls, "broke its TLS session"),
            _ => Problem::new(FailureKind::Io, "met a system error"),
        };
        Err(self.cursor.fail(problem.fact("error", error.to_string())))
    }
}
