//! Listens on a TCP port, and keeps it while refusing.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::task::{Poll, Waker};

use socket2::{Domain, Socket, Type};

use super::carrier::{Carrier, Listener};
use super::overlap::forbid_overlap;
use super::socket::Listening;
use crate::platform::{
    BOUND_PORT_HANGS, BOUND_PORT_REFUSES, CAN_DROP_PACKETS, REUSE_IS_SAFE, drop_all_packets,
};

/// Whether this system has a way to leave a connect hanging.
pub(crate) const CAN_BLACKHOLE: bool = CAN_DROP_PACKETS || BOUND_PORT_HANGS;

struct Port {
    address: SocketAddr,
    listening: Option<Listening>,
    /// Bound but not listening, so that no one else can take the port while it refuses.
    reservation: Option<Socket>,
    /// The same during a `blackhole`, on a system where that leaves connects hanging.
    silent: Option<Socket>,
    capacity: Option<usize>,
    is_blackhole: bool,
}

/// Takes the port. One that `has_barrier` is reserved, and listens only when it is told to.
pub(crate) fn listen_on_port(
    address: SocketAddr,
    has_barrier: bool,
    capacity: Option<usize>,
) -> io::Result<(Box<dyn Listener>, SocketAddr)> {
    forbid_overlap(address, Type::STREAM)?;
    // Reuse gets past old connections in TIME_WAIT. A free port has none.
    let reuse = address.port() != 0;
    let socket = bind(address, reuse && !has_barrier).or_else(|_| bind(address, reuse))?;
    let address = socket.local_addr()?.as_socket().unwrap_or(address);
    let mut port =
        Port { address, listening: None, reservation: None, silent: None, capacity, is_blackhole: false };
    if !has_barrier {
        port.listening = Some(start_listening(socket, capacity)?);
    } else if BOUND_PORT_REFUSES {
        socket.set_reuse_address(false)?;
        port.reservation = Some(socket);
    }
    Ok((Box::new(port), address))
}

/// The address at which a client reaches one that is bound, which for a wildcard is on loopback.
pub(crate) fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

fn bind(address: SocketAddr, reuse: bool) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    if reuse && REUSE_IS_SAFE {
        socket.set_reuse_address(true)?;
    }
    socket.bind(&address.into())?;
    Ok(socket)
}

/// Keeps a port that was in use a moment ago from other servers, on systems where it then refuses.
pub(crate) fn reserve(address: SocketAddr) -> Option<Socket> {
    if BOUND_PORT_REFUSES { bind(address, true).ok() } else { None }
}

fn start_listening(socket: Socket, capacity: Option<usize>) -> io::Result<Listening> {
    // Connections inherit this, so that they do not keep a later server off the port.
    socket.set_reuse_address(REUSE_IS_SAFE)?;
    Listening::start(socket, capacity)
}

impl Port {
    fn join_reservation(&mut self) -> io::Result<()> {
        // The reservation shares the port for just as long as the listener takes to join it.
        let share =
            |shared| self.reservation.as_ref().map_or(Ok(()), |socket| socket.set_reuse_address(shared));
        share(true)?;
        let socket: Socket = bind(self.address, true)?;
        // Before it listens, so that there is no moment at which a connect succeeds.
        if self.is_blackhole {
            drop_all_packets(&socket, true)?;
        }
        self.listening = Some(start_listening(socket, self.capacity)?);
        share(false)
    }
}

impl Listener for Port {
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        match &mut self.listening {
            Some(listening) if !self.is_blackhole => listening.accept(waker),
            _ => Poll::Pending,
        }
    }

    fn blackhole(&mut self) -> io::Result<()> {
        if self.is_blackhole {
            return Ok(());
        }
        if BOUND_PORT_HANGS {
            self.listening = None;
            (self.silent, self.is_blackhole) = (Some(bind(self.address, true)?), true);
            return Ok(());
        }
        self.is_blackhole = true;
        match &self.listening {
            Some(listening) => listening.set_silent(true),
            None => self.join_reservation(),
        }
    }

    fn refuse(&mut self) {
        (self.listening, self.silent, self.is_blackhole) = (None, None, false);
        // A port that refuses unannounced has been held by a connection until now.
        self.reservation = self.reservation.take().or_else(|| reserve(self.address));
    }

    fn listen(&mut self) -> io::Result<()> {
        if let Some(listening) = &self.listening {
            return if std::mem::take(&mut self.is_blackhole) { listening.set_silent(false) } else { Ok(()) };
        }
        if let Some(socket) = self.silent.take() {
            (self.listening, self.is_blackhole) = (Some(start_listening(socket, self.capacity)?), false);
            return Ok(());
        }
        self.join_reservation()
    }
}
