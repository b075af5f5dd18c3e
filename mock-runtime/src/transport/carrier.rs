//! What each transport provides.

use std::any::Any;
use std::io;
use std::net::{Shutdown, SocketAddr};
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

/// More than the kernel buffers of both ends hold, so only a client that is still sending reaches it.
pub(crate) const BACKLOG_LIMIT: u64 = 16 << 20;
/// How many connections may wait to be accepted. It is enough for a pool that opens all its own at once.
pub(crate) const LONGEST_QUEUE: usize = 4096;

/// The input up to the offset `end` had come by this time.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub(super) end: u64,
    pub(super) time: Instant,
}

/// One of the two things that a client does with its stream.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    /// The client reads.
    Read,
    /// The client writes.
    Write,
}

/// The server's end of a connection. Dropping it closes the connection.
///
/// Reads and writes ask the system itself, so `Pending` means that nothing can move right now.
pub(crate) trait Carrier: Any + Send + Sync {
    fn read(&self, waker: &Waker, buffer: &mut [u8]) -> Poll<io::Result<usize>>;

    fn write(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>>;

    /// Counts the bytes or datagrams that have arrived, up to `most`. An error is that of a reset.
    fn unread(&self, most: usize) -> io::Result<usize>;

    /// Whether so many unread bytes may be all that a small buffer holds, with more waiting behind them.
    fn may_be_full(&self, _unread: usize) -> bool {
        false
    }

    /// When the client connected, if the carrier also knows when each input came.
    fn connected_at(&self) -> Option<Instant> {
        None
    }

    /// For such a carrier: all input from `offset` on that had come by `time`, or else what came next.
    fn poll_arrival(&self, _: &Waker, _offset: u64, time: Instant) -> Poll<Arrival> {
        Poll::Ready(Arrival { end: u64::MAX, time })
    }

    /// A measure of the written bytes that have not left the server. The task is woken once it is 0.
    fn unsent(&self, _: &Waker) -> usize {
        0
    }

    /// Has the waker woken when the client closes or half-closes. `false` if the carrier cannot.
    fn watch_close(&self, _: &Waker) -> bool {
        false
    }

    /// Whether the client's FIN or reset has come, even behind bytes that have not been read.
    fn has_client_closed(&self) -> bool;

    /// Writes what any kernel's buffer would hold, even past a capacity that the script has set.
    fn write_past_capacity(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.write(waker, bytes)
    }

    /// This fails only if the client has gone, which is for the next step to judge.
    fn shutdown(&self, how: Shutdown);

    /// Makes the close that follows a reset. `false` if the transport has none.
    fn arm_reset(&self) -> bool;

    /// Lets small writes through that the client's kernel is holding back.
    fn release_held_writes(&self) {}

    /// Takes a socket off its runtime, so that a server on another thread can have it.
    fn unregister(self: Arc<Self>) -> Option<Unregistered> {
        None
    }

    /// The server's address and the client's, on TCP.
    fn addresses(&self) -> Option<(SocketAddr, SocketAddr)> {
        None
    }
}

/// Gives the connection back, on the runtime of the thread that calls it.
pub(crate) type Unregistered = Box<dyn FnOnce() -> io::Result<Arc<dyn Carrier>> + Send>;

/// A place where clients connect. Dropping it gives up its port or path.
pub(crate) trait Listener: Send {
    /// `Pending` means that the queue is empty right now. Only this method needs the server's runtime.
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>>;

    /// As `accept`, once no new connection is wanted. Only a datagram that was waiting can then begin one.
    fn accept_earlier(&mut self, _: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        Poll::Pending
    }

    /// Whether a connection is waiting although `accept` gave none, so as to keep their order.
    fn holds_back(&self) -> bool {
        false
    }

    /// Makes connects neither complete nor fail, and resets those that are queued.
    fn blackhole(&mut self) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Makes connects fail with `ConnectionRefused`, and resets those that are queued.
    fn refuse(&mut self);

    /// Listens, or does nothing if it already does.
    fn listen(&mut self) -> io::Result<()>;
}
