//! One sender's connection.

use std::any::Any;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Shutdown, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::port::Port;
use crate::report::Place;
use crate::transport::carrier::Carrier;
use crate::transport::tcp::reachable;

pub(crate) struct Peer {
    port: Arc<Port>,
    address: SocketAddr,
}

impl Peer {
    pub(super) fn new(port: Arc<Port>, address: SocketAddr) -> Self {
        Self { port, address }
    }

    /// The peer that a carrier is, on UDP.
    pub(crate) fn of(carrier: &dyn Carrier) -> Option<&Self> {
        (carrier as &dyn Any).downcast_ref()
    }

    /// The size of the largest datagram, which is what the headers leave of 65,535 bytes.
    pub(crate) fn largest(&self) -> usize {
        if self.address.ip().to_canonical().is_ipv4() { 65_507 } else { 65_527 }
    }

    /// A copy of the oldest datagram, which stays until it is [removed](Self::remove).
    pub(crate) fn first(&self) -> io::Result<Option<Vec<u8>>> {
        let first = || self.port.with_sorter(|sorter| sorter.first(self.address).map(<[u8]>::to_vec));
        first().map_or_else(|| self.port.read_all().map(|()| first()), |first| Ok(Some(first)))
    }

    /// When the oldest datagram came. It may have waited since then behind the peer's earlier ones.
    pub(crate) fn first_read_at(&self) -> Option<Instant> {
        self.port.with_sorter(|sorter| sorter.first_read_at(self.address))
    }

    pub(crate) fn remove(&self) {
        self.port.with_sorter(|sorter| sorter.remove(self.address));
    }

    /// The size of the datagrams that wait. The task is woken when another comes.
    pub(crate) fn watch(&self, waker: &Waker) -> usize {
        self.port.with_sorter(|sorter| sorter.watch(self.address, waker))
    }

    /// How many datagrams have arrived.
    pub(crate) fn arrived(&self) -> io::Result<u64> {
        self.port.read_all().map(|()| self.port.with_sorter(|sorter| sorter.arrived(self.address)))
    }

    /// Ends the connection at this place, so that the peer's next datagram begins another.
    pub(crate) fn end(&self, place: Place) {
        self.port.with_sorter(|sorter| sorter.end(self.address, place));
    }

    /// If this connection follows another of the same peer: where that ended, and the datagram that began this.
    pub(crate) fn earlier_end(&self) -> Option<(Place, Vec<u8>)> {
        self.port.with_sorter(|sorter| sorter.ended(self.address)).zip(self.first().ok()?)
    }
}

impl Carrier for Peer {
    fn read(&self, _: &Waker, _: &mut [u8]) -> Poll<io::Result<usize>> {
        Poll::Ready(Err(ErrorKind::Unsupported.into()))
    }

    /// Sends one datagram.
    fn write(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self.port.socket().send_to(bytes, self.address) {
            // No reader holds a datagram up, so there is room again at once.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                waker.wake_by_ref();
                Poll::Pending
            }
            result => Poll::Ready(result),
        }
    }

    fn unread(&self, most: usize) -> io::Result<usize> {
        self.port.read_all().map(|()| self.port.with_sorter(|sorter| sorter.unread(self.address)).min(most))
    }

    fn has_client_closed(&self) -> bool {
        false
    }

    fn shutdown(&self, _: Shutdown) {}

    fn arm_reset(&self) -> bool {
        false
    }

    fn addresses(&self) -> Option<(SocketAddr, SocketAddr)> {
        let mut local: SocketAddr = self.port.socket().local_addr().ok()?;
        // Which address a datagram was sent to is known only through an option that socket2 cannot set.
        if local.ip().is_unspecified() {
            local.set_ip(source_towards(self.address, local.ip()).unwrap_or(reachable(local).ip()));
        }
        Some((local, self.address))
    }
}

/// The address from which a socket on this wildcard answers a peer. Nothing is sent.
fn source_towards(peer: SocketAddr, wildcard: IpAddr) -> io::Result<IpAddr> {
    let probe = UdpSocket::bind((wildcard, 0))?;
    probe.connect(peer)?;
    Ok(probe.local_addr()?.ip().to_canonical())
}
