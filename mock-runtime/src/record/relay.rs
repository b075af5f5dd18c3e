//! Passes one connection's bytes, closes and resets on in both directions, and notes them.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::Shutdown;
use std::ops::Range;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::conversation::{Event, Party};
use super::log::Log;
use super::pushes::READ_SIZE;
use crate::platform::keep_urgent_bytes;
use crate::sync::lock;

pub(super) async fn relay(log: &Arc<Mutex<Log>>, connection: usize, client: TcpStream, server: TcpStream) {
    let mut sockets = [client, server];
    for socket in &sockets {
        let _ = socket.set_nodelay(true);
        keep_urgent_bytes(&SockRef::from(socket));
    }
    let mut relay = Relay {
        log,
        connection,
        sockets: &mut sockets,
        directions: [Direction::new(), Direction::new()],
        has_request: false,
    };
    poll_fn(|cx| relay.poll(cx)).await;
    lock(log).end(connection);
}

/// The system may report a request ahead of a connect that came before it, so the listener gets a turn first.
async fn note_first_request(log: Arc<Mutex<Log>>, connection: usize) {
    tokio::task::yield_now().await;
    lock(&log).note_first_request(connection);
}

/// Makes the close that follows send a RST.
pub(super) fn arm_reset(socket: &TcpStream) {
    let _ = SockRef::from(socket).set_linger(Some(Duration::ZERO));
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    Closed,
    Reset,
    /// A write showed that the other side has gone.
    Refused(ErrorKind),
}

/// What one side says, on its way to the other.
struct Direction {
    buffer: Box<[u8]>,
    unsent: Range<usize>,
    state: State,
}

impl Direction {
    fn new() -> Self {
        Self { buffer: vec![0; READ_SIZE].into(), unsent: 0..0, state: State::Open }
    }
}

/// Sockets and directions are indexed by [`Party`].
struct Relay<'a> {
    log: &'a Arc<Mutex<Log>>,
    connection: usize,
    sockets: &'a mut [TcpStream; 2],
    directions: [Direction; 2],
    has_request: bool,
}

impl Relay<'_> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        // The server goes first: if both have closed by now, the client's close may be the consequence.
        for side in [Party::Server, Party::Client] {
            let _ = self.poll_direction(cx, side);
            if self.directions[side as usize].state == State::Reset {
                arm_reset(&self.sockets[1 - side as usize]);
                return Poll::Ready(());
            }
        }
        if self.directions.iter().any(|direction| direction.state == State::Open) {
            Poll::Pending
        } else {
            Poll::Ready(())
        }
    }

    /// tokio's budget for the task keeps a side that never pauses from holding this loop.
    fn poll_direction(&mut self, cx: &mut Context<'_>, side: Party) -> Poll<()> {
        let from: usize = side as usize;
        let to: usize = 1 - from;
        while self.directions[from].state == State::Open {
            let direction = &mut self.directions[from];
            if !direction.unsent.is_empty() {
                let unsent = &direction.buffer[direction.unsent.clone()];
                match ready!(Pin::new(&mut self.sockets[to]).poll_write(cx, unsent)) {
                    Ok(written) => direction.unsent.start += written,
                    Err(error) => direction.state = State::Refused(error.kind()),
                }
                continue;
            }
            let mut read = ReadBuf::new(&mut direction.buffer);
            let outcome = ready!(Pin::new(&mut self.sockets[from]).poll_read(cx, &mut read));
            if read.filled().is_empty() {
                self.end(side, &outcome);
            } else {
                lock(self.log).note_bytes(self.connection, side, read.filled());
                direction.unsent = 0..read.filled().len();
                if side == Party::Client && !std::mem::replace(&mut self.has_request, true) {
                    tokio::spawn(note_first_request(self.log.clone(), self.connection));
                }
                if side == Party::Client && !self.directions[to].unsent.is_empty() {
                    lock(self.log).note_backlog();
                }
            }
        }
        Poll::Ready(())
    }

    fn end(&mut self, side: Party, read: &io::Result<()>) {
        let from: usize = side as usize;
        let to: usize = 1 - from;
        let mut log: MutexGuard<Log> = lock(self.log);
        // The system reports a reset once, and a write may have been the one to hear of it.
        if read.is_err() || self.directions[to].state == State::Refused(ErrorKind::ConnectionReset) {
            self.directions[from].state = State::Reset;
            return log.note_end(self.connection, side, Event::Reset);
        }
        self.directions[from].state = State::Closed;
        log.note_end(self.connection, side, Event::Closed);
        let _ = SockRef::from(&self.sockets[to]).shutdown(Shutdown::Write);
    }
}
