//! The one socket that all connections share.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use socket2::{SockRef, Type};
use tokio::io::Interest;

use super::peer::Peer;
use super::sorter::Sorter;
use crate::platform::is_about_earlier_datagram;
use crate::sync::lock;
use crate::text::count;
use crate::transport::carrier::{Carrier, Listener};
use crate::transport::overlap::forbid_overlap;
use crate::transport::tables::count_drops;

/// What the server asks the system for, so that it seldom drops a datagram.
const BUFFER_SIZE: usize = 8 << 20;
/// More than that buffer holds, so only a client that is still sending reaches it.
const MOST_PER_TURN: usize = 32 * 1024;
const LONGEST_DATAGRAM: usize = 64 * 1024;
/// About what a datagram takes of that buffer besides its bytes.
const OVERHEAD: usize = 2048;

pub(super) struct Port {
    socket: UdpSocket,
    /// A second handle, to wait with, and the waker of the server's loop. It is made on the server's runtime.
    watched: OnceLock<(tokio::net::UdpSocket, Waker)>,
    inbox: Mutex<(Sorter, Vec<u8>)>,
    /// The size of the receive buffer, as the system has granted it.
    room: usize,
    /// How many datagrams the system had dropped when that was first noticed.
    dropped: OnceLock<usize>,
}

/// Takes the port. Datagrams wait in it until the server runs.
pub(crate) fn listen_for_datagrams(address: SocketAddr) -> io::Result<(Box<dyn Listener>, SocketAddr)> {
    forbid_overlap(address, Type::DGRAM)?;
    let socket = UdpSocket::bind(address)?;
    socket.set_nonblocking(true)?;
    // Linux grants what it can, and other systems refuse a size that is too large.
    let options = SockRef::from(&socket);
    (0..8).any(|halvings| options.set_recv_buffer_size(BUFFER_SIZE >> halvings).is_ok());
    let _ = options.set_send_buffer_size(4 * LONGEST_DATAGRAM);
    let room: usize = options.recv_buffer_size()?;
    let address: SocketAddr = socket.local_addr()?;
    let inbox = Mutex::new((Sorter::default(), vec![0; LONGEST_DATAGRAM]));
    let port = Port { socket, watched: OnceLock::new(), inbox, room, dropped: OnceLock::new() };
    Ok((Box::new(Arc::new(port)), address))
}

impl Port {
    pub(super) fn socket(&self) -> &UdpSocket {
        &self.socket
    }

    /// Wakes the server's loop if a connection is left waiting to be accepted.
    pub(super) fn with_sorter<T>(&self, work: impl FnOnce(&mut Sorter) -> T) -> T {
        let sorter: &mut Sorter = &mut lock(&self.inbox).0;
        let result: T = work(sorter);
        if let (Some((_, server)), true) = (self.watched.get(), sorter.has_unaccepted()) {
            server.wake_by_ref();
        }
        result
    }

    /// Sorts all that has arrived, and fails from the time when any was lost. The server's loop is woken when
    /// more comes.
    pub(super) fn read_all(&self) -> io::Result<()> {
        let Some((watched, server)) = self.watched.get() else { return Ok(()) };
        // Asking is slow, so it is done only if the buffer can have been full, with a wide margin.
        if self.drain(watched, server)? > self.room / 4
            && !self.with_sorter(|sorter| sorter.is_closing())
            && let Some(dropped @ 1..) = count_drops(self.socket.local_addr()?)
        {
            self.dropped.get_or_init(|| dropped);
            server.wake_by_ref();
        }
        let Some(&dropped) = self.dropped.get() else { return Ok(()) };
        Err(io::Error::other(format!(
            "the system dropped {} unseen, since the receive buffer of {} bytes was full; let the client \
             wait for replies, or raise the sysctl `net.core.rmem_max`",
            count(dropped, "datagram"),
            self.room
        )))
    }

    /// Empties the receive buffer, and gives about how much of it the datagrams took.
    fn drain(&self, watched: &tokio::net::UdpSocket, server: &Waker) -> io::Result<usize> {
        let (sorter, buffer) = &mut *lock(&self.inbox);
        let mut taken: usize = 0;
        for _ in 0..MOST_PER_TURN {
            match self.socket.recv_from(buffer) {
                Ok((size, sender)) => {
                    sorter.add(sender, &buffer[..size]);
                    taken += size + OVERHEAD;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    let _ = watched.try_io(Interest::READABLE, || Err::<(), io::Error>(error));
                    if watched.poll_recv_ready(&mut Context::from_waker(server))?.is_pending() {
                        return Ok(taken);
                    }
                    break;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted || is_about_earlier_datagram(&error) => {
                }
                Err(error) => return Err(error),
            }
        }
        server.wake_by_ref();
        Ok(taken)
    }
}

impl Listener for Arc<Port> {
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        if self.watched.get().is_none() {
            let watched = tokio::net::UdpSocket::from_std(self.socket.try_clone()?)?;
            self.watched.get_or_init(|| (watched, waker.clone()));
        }
        self.read_all()?;
        let Some(sender) = self.with_sorter(Sorter::accept) else { return Poll::Pending };
        Poll::Ready(Ok(Arc::new(Peer::new(self.clone(), sender))))
    }

    fn accept_earlier(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        self.with_sorter(Sorter::close);
        self.accept(waker)
    }

    fn holds_back(&self) -> bool {
        self.with_sorter(|sorter| sorter.has_unaccepted())
    }

    fn refuse(&mut self) {}

    fn listen(&mut self) -> io::Result<()> {
        Ok(())
    }
}
