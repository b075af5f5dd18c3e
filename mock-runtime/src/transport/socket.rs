//! Sockets that try the system call first, and use tokio only to wait.
//!
//! tokio's own reads answer from readiness that may be stale. A verdict must judge what has really
//! arrived, and a reply that is already there needs no turn of the reactor.

use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use socket2::{SockRef, Socket};
use tokio::io::Interest;
use tokio::net::TcpStream;

use super::carrier::{Carrier, LONGEST_QUEUE, Unregistered};
use super::departed::Departed;
use super::tcp::reachable;
use crate::platform::{self, keep_urgent_bytes};

/// A socket of any kind. Readiness is the same for all, so one of tokio's types serves for every one.
struct Registered(TcpStream);

impl Registered {
    fn new(socket: Socket) -> io::Result<Self> {
        TcpStream::from_std(socket.into()).map(Self)
    }

    fn raw(&self) -> SockRef<'_> {
        SockRef::from(&self.0)
    }

    /// Passes on the result of a system call, or arranges to try again if it would have blocked.
    fn settle<T>(&self, waker: &Waker, interest: Interest, result: io::Result<T>) -> Poll<io::Result<T>> {
        if !must_retry(&result) {
            return Poll::Ready(result);
        }
        // The reactor runs on this thread, so no event can slip in between the call and this.
        let _ = self.0.try_io(interest, || result);
        let cx = &mut Context::from_waker(waker);
        ready!(if interest.is_readable() {
            self.0.poll_read_ready(cx)
        } else {
            self.0.poll_write_ready(cx)
        })?;
        waker.wake_by_ref();
        Poll::Pending
    }
}

fn must_retry<T>(result: &io::Result<T>) -> bool {
    matches!(result, Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted))
}

struct Connected {
    socket: Registered,
    /// The client's address, on TCP.
    peer: Option<SocketAddr>,
    /// Bytes have come that no reply has acknowledged.
    owes_ack: AtomicBool,
    /// A `flush` is waiting, or was abandoned.
    is_flushing: AtomicBool,
    capacity: Option<usize>,
}

impl Carrier for Connected {
    fn read(&self, waker: &Waker, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        let result = (&*self.socket.raw()).read(buffer);
        // A client that writes twice would otherwise wait 40 ms for the delayed acknowledgement.
        if self.owes_ack.swap(result.is_ok(), Relaxed) && must_retry(&result) {
            self.release_held_writes();
            return self.read(waker, buffer);
        }
        self.socket.settle(waker, Interest::READABLE, result)
    }

    fn write(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if self.is_flushing.load(Relaxed) {
            self.is_flushing.store(false, Relaxed);
            platform::stop_watching_unsent(&self.socket.raw());
        }
        let piece: &[u8] = bytes.get(..platform::LONGEST_WRITE).unwrap_or(bytes);
        let result: io::Result<usize> = self
            .socket
            .raw()
            .send_with_flags(piece, platform::NO_SIGPIPE)
            .map_err(platform::usual_write_error);
        self.owes_ack.fetch_and(result.is_err(), Relaxed);
        self.socket.settle(waker, Interest::WRITABLE, result)
    }

    fn unread(&self, most: usize) -> io::Result<usize> {
        self.release_held_writes();
        let result = self.socket.raw().peek(Vec::with_capacity(most).spare_capacity_mut());
        if must_retry(&result) { Ok(0) } else { result }
    }

    fn may_be_full(&self, unread: usize) -> bool {
        self.capacity.is_some_and(|capacity| unread > capacity / 4)
    }

    fn unsent(&self, waker: &Waker) -> usize {
        let unsent: usize = if self.peer.is_some() { platform::watch_unsent(&self.socket.raw()) } else { 0 };
        self.is_flushing.store(unsent > 0, Relaxed);
        if unsent > 0 {
            let _ = self.socket.settle::<()>(waker, Interest::WRITABLE, Err(ErrorKind::WouldBlock.into()));
        }
        unsent
    }

    fn has_client_closed(&self) -> bool {
        let ready =
            pin!(self.socket.0.ready(Interest::READABLE)).poll(&mut Context::from_waker(Waker::noop()));
        matches!(ready, Poll::Ready(Ok(ready)) if ready.is_read_closed())
    }

    fn shutdown(&self, how: Shutdown) {
        // A half-closed socket can no longer be made to acknowledge at once, so that is set up now.
        self.release_held_writes();
        self.owes_ack.store(false, Relaxed);
        let _ = self.socket.raw().shutdown(how);
    }

    fn arm_reset(&self) -> bool {
        let _ = self.socket.raw().set_linger(Some(Duration::ZERO));
        self.peer.is_some()
    }

    fn release_held_writes(&self) {
        if self.peer.is_some() {
            platform::acknowledge_now(&self.socket.raw());
        }
    }

    fn unregister(self: Arc<Self>) -> Option<Unregistered> {
        let Self { socket, peer, owes_ack, is_flushing, capacity } = Arc::into_inner(self)?;
        let socket: Socket = socket.0.into_std().ok()?.into();
        Some(Box::new(move || {
            Ok(Arc::new(Self { socket: Registered::new(socket)?, peer, owes_ack, is_flushing, capacity }))
        }))
    }

    fn addresses(&self) -> Option<(SocketAddr, SocketAddr)> {
        self.socket.raw().local_addr().ok()?.as_socket().zip(self.peer)
    }
}

/// A TCP listener passes these options on to its connections, and a Unix one does not.
fn configure(socket: &Socket, capacity: Option<usize>) -> io::Result<()> {
    keep_urgent_bytes(socket);
    let Some(size) = capacity.map(|size| size.min(i32::MAX as usize)) else { return Ok(()) };
    socket.set_recv_buffer_size(size).and(socket.set_send_buffer_size(size))
}

/// A listening socket.
pub(super) struct Listening {
    /// It is registered only once it has to be waited for, which is on the server's runtime.
    unregistered: Option<Socket>,
    registered: Option<Registered>,
    /// The size of the buffers of its connections.
    capacity: Option<usize>,
}

impl Listening {
    pub(super) fn start(socket: Socket, capacity: Option<usize>) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        configure(&socket, capacity)?;
        socket.listen(LONGEST_QUEUE as i32)?;
        Ok(Self { unregistered: Some(socket), registered: None, capacity })
    }

    fn raw(&self) -> Option<SockRef<'_>> {
        self.registered.as_ref().map(Registered::raw).or(self.unregistered.as_ref().map(SockRef::from))
    }

    /// Makes it ignore every connect, and resets those that are queued. `false` undoes that.
    pub(super) fn set_silent(&self, is_silent: bool) -> io::Result<()> {
        let Some(listener) = self.raw() else { return Ok(()) };
        platform::drop_all_packets(&listener, is_silent)?;
        while is_silent && let Ok((queued, _)) = listener.accept() {
            let _ = queued.set_linger(Some(Duration::ZERO));
        }
        Ok(())
    }

    fn departed(&self) -> Arc<dyn Carrier> {
        let address: Option<SocketAddr> = self.raw().and_then(|socket| socket.local_addr().ok()?.as_socket());
        Arc::new(Departed::new(address.map(reachable)))
    }

    pub(super) fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        let Some(result) = self.raw().map(|socket| socket.accept()) else { return Poll::Pending };
        if let Some(socket) = self.unregistered.take_if(|_| must_retry(&result)) {
            self.registered = Some(Registered::new(socket)?);
        }
        let (socket, peer) = match (result, &self.registered) {
            (Err(error), _) if platform::is_reset_before_accept(&error) => {
                return Poll::Ready(Ok(self.departed()));
            }
            (result, Some(listener)) => ready!(listener.settle(waker, Interest::READABLE, result))?,
            (result, None) => result?,
        };
        // macOS can also report an early reset as a connection with no address.
        if !peer.is_unix() && peer.as_socket().is_none() {
            return Poll::Ready(Ok(self.departed()));
        }
        socket.set_nonblocking(true)?;
        // This fails on Unix sockets, and on some systems if the client has already gone.
        let _ = socket.set_tcp_nodelay(true);
        if peer.is_unix() {
            // macOS takes no option once the client has gone.
            let _ = configure(&socket, self.capacity);
        }
        let socket = Registered::new(socket)?;
        let peer = peer.as_socket();
        Poll::Ready(Ok(Arc::new(Connected {
            socket,
            peer,
            owes_ack: AtomicBool::new(false),
            is_flushing: AtomicBool::new(false),
            capacity: self.capacity,
        })))
    }
}

impl Drop for Listening {
    /// Closing alone would not do: a child process that is being started holds a copy of the descriptor.
    fn drop(&mut self) {
        let _ = self.raw().map(|socket| socket.shutdown(Shutdown::Both));
    }
}
