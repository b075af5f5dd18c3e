//! A connection's bytes as they are on the wire, whatever carries them.

use std::io;
use std::net::{Shutdown, SocketAddr};
use std::task::{Context, Poll};

use super::pipe::{PipeEnd, Side};
use super::platform::sockets;
use super::socket::{Severer, Socket};

/// Reads and writes ask the system itself, so `Pending` means that nothing can move right now.
pub(crate) enum Link {
    Tcp(Socket),
    #[allow(dead_code, reason = "some systems have no Unix sockets")]
    Unix(Socket),
    Memory(PipeEnd),
}

impl Link {
    pub(crate) fn poll_read(&self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Tcp(socket) | Self::Unix(socket) => socket.poll_read(cx, buffer),
            Self::Memory(end) => end.poll_read(cx, buffer),
        }
    }

    pub(super) fn poll_write(&self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Tcp(socket) | Self::Unix(socket) => socket.poll_write(cx, bytes),
            Self::Memory(end) => end.poll_write(cx, bytes),
        }
    }

    /// Writes part of a TLS handshake, which in memory may exceed the capacity as it would fit any
    /// kernel's buffer. A client writes before it reads the session tickets, so both ends would block.
    #[cfg(feature = "__tls")]
    pub(super) fn poll_write_flight(&self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Memory(end) => end.poll_fill_to(usize::MAX, cx, bytes),
            _ => self.poll_write(cx, bytes),
        }
    }

    /// Half-closes. That fails only if the client has gone, which is for the next step to judge.
    pub(super) fn shutdown(&self) {
        match self {
            Self::Tcp(socket) | Self::Unix(socket) => drop(socket.raw().shutdown(Shutdown::Write)),
            Self::Memory(end) => end.shutdown(),
        }
    }

    /// Lets small writes through that the client's kernel is holding back.
    pub(crate) fn release_held_writes(&self) {
        if let Self::Tcp(socket) = self {
            sockets::acknowledge_now(&socket.raw());
        }
    }

    /// Makes the close that follows a reset. `false` if the transport has none.
    pub(crate) fn arm_reset(&self) -> bool {
        match self {
            Self::Tcp(socket) => drop(socket.arm_reset()),
            Self::Unix(_) => return false,
            Self::Memory(end) => end.arm_reset(),
        }
        true
    }

    /// `false` if the transport cannot inject errors.
    pub(crate) fn inject(&self, side: Side, kind: io::ErrorKind) -> bool {
        let Self::Memory(end) = self else { return false };
        end.inject(side, kind);
        true
    }

    pub(crate) fn local_addr(&self) -> Option<SocketAddr> {
        let Self::Tcp(socket) = self else { return None };
        socket.raw().local_addr().ok()?.as_socket()
    }

    pub(crate) fn severer(&self) -> Option<Severer> {
        match self {
            Self::Tcp(socket) | Self::Unix(socket) => Some(socket.severer()),
            Self::Memory(_) => None,
        }
    }
}
