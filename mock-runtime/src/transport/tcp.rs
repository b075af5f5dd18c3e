//! Listens on a TCP port, and keeps it while refusing.

use std::io;
use std::net::SocketAddr;
use std::task::{Context, Poll, ready};

use socket2::{Domain, Type};
use tokio::net::{TcpListener, TcpStream};

use super::link::Link;
use super::listener::{Accepted, Listener};
use super::platform::sockets;
use super::socket::{BACKLOG, Listening, Socket, impl_evented};

impl_evented!(TcpStream);

struct Port {
    address: SocketAddr,
    listening: Listening<TcpListener>,
    /// Bound but not listening, so that no one else can take the port while it refuses.
    reservation: Option<socket2::Socket>,
}

/// Takes the port. One that `will_refuse` is reserved, and listens only when it is told to.
pub(crate) fn listen_on_port(
    address: SocketAddr,
    will_refuse: bool,
) -> io::Result<(Box<dyn Listener>, SocketAddr)> {
    // Reuse gets past old connections in TIME_WAIT. A free port has none.
    let reuse = address.port() != 0;
    let socket = if will_refuse {
        bind(address, false).or_else(|_| bind(address, reuse))
    } else {
        bind(address, reuse)
    }?;
    let address = socket.local_addr()?.as_socket().unwrap_or(address);
    let mut port = Port { address, listening: Listening::No, reservation: None };
    if !will_refuse {
        port.listening = start_listening(socket)?;
    } else if sockets::BOUND_PORT_REFUSES {
        socket.set_reuse_address(false)?;
        port.reservation = Some(socket);
    }
    Ok((Box::new(port), address))
}

fn bind(address: SocketAddr, reuse: bool) -> io::Result<socket2::Socket> {
    let socket = socket2::Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    if reuse && sockets::REUSE_IS_SAFE {
        socket.set_reuse_address(true)?;
    }
    socket.bind(&address.into())?;
    Ok(socket)
}

fn start_listening(socket: socket2::Socket) -> io::Result<Listening<TcpListener>> {
    // Connections inherit this, so that they do not keep a later server off the port.
    socket.set_reuse_address(sockets::REUSE_IS_SAFE)?;
    socket.set_nonblocking(true)?;
    socket.listen(BACKLOG)?;
    Ok(Listening::Unregistered(socket))
}

impl Listener for Port {
    fn poll_accept(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Accepted>> {
        let (stream, peer) = match self.listening.accept_queued()? {
            Some((socket, peer)) => (TcpStream::from_std(socket.into())?, peer.as_socket()),
            None => {
                let Some(listener) =
                    self.listening.registered(|socket| TcpListener::from_std(socket.into()))?
                else {
                    return Poll::Pending;
                };
                let (stream, peer) = ready!(listener.poll_accept(cx))?;
                (stream, Some(peer))
            }
        };
        // This fails on some systems if the client has already gone, which the first step will notice.
        let _ = stream.set_nodelay(true);
        Poll::Ready(Ok(Accepted { link: Link::Tcp(Socket::new(stream)), peer }))
    }

    fn refuse(&mut self) {
        self.listening.stop();
        // Only a sweep refuses unannounced, and the connection that it cuts has held the port until now.
        if self.reservation.is_none() && sockets::BOUND_PORT_REFUSES {
            self.reservation = bind(self.address, true).ok();
        }
    }

    fn listen(&mut self) -> io::Result<()> {
        if !matches!(self.listening, Listening::No) {
            return Ok(());
        }
        // The reservation shares the port for just as long as the listener takes to join it.
        let share =
            |shared| self.reservation.as_ref().map_or(Ok(()), |socket| socket.set_reuse_address(shared));
        share(true)?;
        self.listening = start_listening(bind(self.address, true)?)?;
        share(false)
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.listening.stop();
    }
}
