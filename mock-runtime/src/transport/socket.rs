//! Sockets that try the system call first, and use tokio only to wait.
//!
//! tokio's own reads answer from readiness that may be stale. A verdict must judge what has really
//! arrived, and a reply that is already there needs no turn of the reactor.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::Interest;

/// Deep enough for a pool that opens all its connections at once.
pub(super) const BACKLOG: i32 = 4096;

/// A connected socket that is registered with tokio.
pub(super) trait Evented: Send + Sync {
    fn raw(&self) -> SockRef<'_>;
    fn poll_ready(&self, cx: &mut Context<'_>, interest: Interest) -> Poll<io::Result<()>>;
    fn forget_ready(&self, interest: Interest);
}

/// tokio's stream types have these methods in common, but no trait for them.
macro_rules! impl_evented {
    ($stream:ty) => {
        impl $crate::transport::socket::Evented for $stream {
            fn raw(&self) -> socket2::SockRef<'_> {
                self.into()
            }

            fn poll_ready(
                &self,
                cx: &mut Context<'_>,
                interest: tokio::io::Interest,
            ) -> Poll<io::Result<()>> {
                if interest.is_readable() { self.poll_read_ready(cx) } else { self.poll_write_ready(cx) }
            }

            fn forget_ready(&self, interest: tokio::io::Interest) {
                let _ = self.try_io(interest, || Err::<(), _>(io::ErrorKind::WouldBlock.into()));
            }
        }
    };
}
pub(super) use impl_evented;

pub(crate) struct Socket(Arc<dyn Evented>);

impl Socket {
    pub(super) fn new(stream: impl Evented + 'static) -> Self {
        Self(Arc::new(stream))
    }

    pub(super) fn raw(&self) -> SockRef<'_> {
        self.0.raw()
    }

    pub(super) fn severer(&self) -> Severer {
        Severer(Arc::downgrade(&self.0))
    }

    pub(super) fn poll_read(&self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        let result = (&*self.raw()).read(buffer);
        self.settle(cx, Interest::READABLE, result)
    }

    pub(super) fn poll_write(&self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let result = (&*self.raw()).write(bytes);
        self.settle(cx, Interest::WRITABLE, result)
    }

    fn settle(
        &self,
        cx: &mut Context<'_>,
        interest: Interest,
        result: io::Result<usize>,
    ) -> Poll<io::Result<usize>> {
        match &result {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => return Poll::Ready(result),
        }
        // The reactor runs on this thread, so no event can slip in between the call and this.
        self.0.forget_ready(interest);
        ready!(self.0.poll_ready(cx, interest))?;
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    /// Makes the close that follows send a RST.
    pub(super) fn arm_reset(&self) -> io::Result<()> {
        self.raw().set_linger(Some(Duration::ZERO))
    }
}

/// Cuts a connection from another thread, when the one that owns it is stuck.
pub(crate) struct Severer(Weak<dyn Evented>);

impl Severer {
    pub(crate) fn sever(&self) {
        if let Some(socket) = self.0.upgrade() {
            let _ = socket.raw().shutdown(Shutdown::Both);
        }
    }
}

/// A listening socket, registered with tokio only once it has to be waited for.
pub(super) enum Listening<T> {
    No,
    Unregistered(socket2::Socket),
    Registered(T),
}

impl<T> Listening<T>
where
    for<'a> SockRef<'a>: From<&'a T>,
{
    /// A connection that is queued right now.
    pub(super) fn accept_queued(&self) -> io::Result<Option<(socket2::Socket, socket2::SockAddr)>> {
        loop {
            let result = match self {
                Self::No => return Ok(None),
                Self::Unregistered(socket) => socket.accept(),
                Self::Registered(listener) => SockRef::from(listener).accept(),
            };
            match result {
                Ok((socket, peer)) => return socket.set_nonblocking(true).map(|()| Some((socket, peer))),
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
                Err(error)
                    if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::ConnectionAborted) => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Closing alone would not do: a child process that is being started holds a copy of the descriptor.
    pub(super) fn stop(&mut self) {
        let _ = match std::mem::replace(self, Self::No) {
            Self::No => return,
            Self::Unregistered(socket) => socket.shutdown(Shutdown::Both),
            Self::Registered(listener) => SockRef::from(&listener).shutdown(Shutdown::Both),
        };
    }

    pub(super) fn registered(
        &mut self,
        register: fn(socket2::Socket) -> io::Result<T>,
    ) -> io::Result<Option<&T>> {
        *self = match std::mem::replace(self, Self::No) {
            Self::Unregistered(socket) => Self::Registered(register(socket)?),
            other => other,
        };
        Ok(if let Self::Registered(listener) = self { Some(listener) } else { None })
    }
}
