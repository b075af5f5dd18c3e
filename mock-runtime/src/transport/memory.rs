//! Connects clients to a server in memory.

use std::collections::VecDeque;
use std::fmt;
use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::Shutdown;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::task::coop;

use super::carrier::{Carrier, Listener};
use super::pipe::{self, PipeEnd};
use super::stamps::Stamps;
use crate::clock::Clock;
use crate::program::Barrier;
use crate::sync::{Ticket, WaitQueue, Wakers, lock};

#[derive(Default)]
struct Queue {
    barrier: Option<Barrier>,
    /// The connects that a blackhole holds up.
    connecting: Arc<WaitQueue>,
    connections: VecDeque<PipeEnd>,
    acceptor: Wakers,
}

impl Queue {
    fn set_barrier(&mut self, barrier: Option<Barrier>) {
        if std::mem::replace(&mut self.barrier, barrier) != barrier {
            self.connecting.wake_all();
        }
        while let Some(end) = barrier.and_then(|_| self.connections.pop_front()) {
            end.arm_reset();
        }
    }
}

/// Opens connections to a server with `transport = memory`. Hand it to a client that reconnects by itself.
#[derive(Clone)]
pub struct Connector {
    queue: Arc<Mutex<Queue>>,
    capacity: usize,
    in_lockstep: bool,
    /// With one, each connect, write and close gets its time.
    clock: Option<Clock>,
}

impl Connector {
    /// Opens a connection. During a `blackhole` block it waits.
    ///
    /// # Errors
    ///
    /// `ConnectionRefused` during a `refuse` block, and once the server has stopped.
    pub async fn connect(&self) -> io::Result<MockStream> {
        // A client that retries without a pause must still let the server run.
        coop::consume_budget().await;
        let mut ticket: Option<Ticket> = None;
        poll_fn(|cx| {
            let mut queue = lock(&self.queue);
            match queue.barrier {
                Some(Barrier::Refuse) => Poll::Ready(Err(ErrorKind::ConnectionRefused.into())),
                Some(Barrier::Blackhole) => {
                    ticket.get_or_insert_with(|| queue.connecting.ticket()).join(cx.waker());
                    Poll::Pending
                }
                None => {
                    let stamps: Option<Stamps> = self.clock.clone().map(Stamps::new);
                    let (server, client) = pipe::pair(self.capacity, self.in_lockstep, stamps);
                    queue.connections.push_back(server);
                    queue.acceptor.wake_all();
                    Poll::Ready(Ok(MockStream(client)))
                }
            }
        })
        .await
    }
}

// The clock's runtime is only asked for the time.
impl UnwindSafe for Connector {}
impl RefUnwindSafe for Connector {}

impl fmt::Debug for Connector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connector").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}

struct MemoryListener(Arc<Mutex<Queue>>);

/// It refuses until it is told to listen.
pub(crate) fn listen_in_memory(
    capacity: usize,
    in_lockstep: bool,
    clock: Option<Clock>,
) -> (Box<dyn Listener>, Connector) {
    let queue = Arc::new(Mutex::new(Queue { barrier: Some(Barrier::Refuse), ..Queue::default() }));
    (Box::new(MemoryListener(queue.clone())), Connector { queue, capacity, in_lockstep, clock })
}

impl Listener for MemoryListener {
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        let mut queue = lock(&self.0);
        queue.acceptor.add(waker);
        queue.connections.pop_front().map_or(Poll::Pending, |end| Poll::Ready(Ok(Arc::new(end))))
    }

    fn blackhole(&mut self) -> io::Result<()> {
        lock(&self.0).set_barrier(Some(Barrier::Blackhole));
        Ok(())
    }

    fn refuse(&mut self) {
        lock(&self.0).set_barrier(Some(Barrier::Refuse));
    }

    fn listen(&mut self) -> io::Result<()> {
        lock(&self.0).set_barrier(None);
        Ok(())
    }
}

impl Drop for MemoryListener {
    fn drop(&mut self) {
        self.refuse();
    }
}

/// The client's end of a connection to a server with `transport = memory`.
///
/// Reads and writes are cancel safe. `shutdown` half-closes it and dropping it closes it; as on TCP,
/// dropping it with input unread is a reset.
pub struct MockStream(PipeEnd);

/// Spends the task's budget as tokio's sockets do, so that a busy client cannot starve the server.
fn cooperate<T>(cx: &mut Context<'_>, poll: impl FnOnce(&Waker) -> Poll<T>) -> Poll<T> {
    let budget = ready!(coop::poll_proceed(cx));
    let result = ready!(poll(cx.waker()));
    budget.made_progress();
    Poll::Ready(result)
}

impl AsyncRead for MockStream {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining().min(self.0.capacity());
        cooperate(cx, |waker| self.0.read(waker, buffer.initialize_unfilled_to(room)))
            .map_ok(|read| buffer.advance(read))
    }
}

impl AsyncWrite for MockStream {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        cooperate(cx, |waker| self.0.write(waker, bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.shutdown(Shutdown::Write);
        Poll::Ready(Ok(()))
    }
}

impl fmt::Debug for MockStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MockStream").finish_non_exhaustive()
    }
}
