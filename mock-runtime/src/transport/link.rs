//! A connection's bytes as they are on the wire, whatever carries them.

use std::any::Any;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, SocketAddr};
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::arrivals::Arrivals;
use super::carrier::{BACKLOG_LIMIT, Carrier};
use super::gauge::Gauge;
use super::pipe;
use super::udp::Peer;

/// Why no byte has moved.
pub(crate) enum Blocked {
    /// The client has to send or read first. The task will be woken when it has.
    Client,
    /// A layer holds bytes back until then.
    Until(Instant),
    Failed(io::Error),
}

pub(crate) struct Link {
    carrier: Arc<dyn Carrier>,
    gauge: Arc<Gauge>,
    pub(crate) arrivals: Arrivals,
    /// Input that was taken from the carrier only to count it.
    ahead: VecDeque<u8>,
    is_late: bool,
    /// Those of a carrier that has been taken.
    addresses: Option<(SocketAddr, SocketAddr)>,
}

impl Link {
    pub(crate) fn new(carrier: Arc<dyn Carrier>) -> Self {
        let gauge: Arc<Gauge> = Arc::new(Gauge::new(Arc::downgrade(&carrier)));
        Self {
            carrier,
            gauge,
            arrivals: Arrivals::default(),
            ahead: VecDeque::new(),
            is_late: false,
            addresses: None,
        }
    }

    pub(crate) fn carrier(&self) -> &dyn Carrier {
        &*self.carrier
    }

    /// The server's address and the client's, on TCP and UDP.
    pub(crate) fn addresses(&self) -> Option<(SocketAddr, SocketAddr)> {
        // A dual-stack socket gives the addresses of an IPv4 client in their IPv6 form.
        let canonical = |mut address: SocketAddr| {
            address.set_ip(address.ip().to_canonical());
            address
        };
        self.addresses
            .or_else(|| self.carrier.addresses())
            .map(|(local, peer)| (canonical(local), canonical(peer)))
    }

    /// On UDP, whose carrier has datagrams and no stream.
    pub(crate) fn peer(&self) -> Option<Arc<Peer>> {
        (self.carrier.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub(crate) fn gauge(&self) -> Arc<Gauge> {
        self.gauge.clone()
    }

    /// Whether reading has gone past the gauge's mark. No read has bytes from both sides of that.
    pub(crate) fn is_late(&self) -> bool {
        self.is_late
    }

    /// How much of the next input came in time and on one side of the mark.
    fn readable(&mut self, waker: &Waker) -> Result<u64, Blocked> {
        let offset: u64 = self.gauge.taken() - self.ahead.len() as u64;
        let mark: u64 = self.gauge.marked();
        self.is_late = offset >= mark;
        match self.arrivals.poll_end(&*self.carrier, &self.gauge, waker, offset) {
            Poll::Ready(end) => Ok(if self.is_late { end } else { end.min(mark) } - offset),
            Poll::Pending => Err(Blocked::Client),
        }
    }

    /// `Ok(0)` is a FIN.
    pub(crate) fn read(&mut self, waker: &Waker, buffer: &mut [u8]) -> Result<usize, Blocked> {
        let most: u64 = self.readable(waker)?.min(buffer.len() as u64);
        let buffer: &mut [u8] = &mut buffer[..most as usize];
        if !self.ahead.is_empty() {
            let read: io::Result<usize> = self.ahead.read(buffer);
            return self.count(Poll::Ready(read));
        }
        match self.count(self.carrier.read(waker, buffer))? {
            0 if self.gauge.was_reset() => Err(Blocked::Failed(ErrorKind::ConnectionReset.into())),
            count => {
                self.gauge.add_taken(count);
                Ok(count)
            }
        }
    }

    /// On UDP, counts the next datagram as read, unless it came too late.
    pub(crate) fn admit_datagram(&mut self, waker: &Waker) -> bool {
        self.readable(waker).inspect(|_| self.gauge.add_taken(1)).is_ok()
    }

    /// Empties the carrier, and counts all the bytes that have come. `None` if they do not stop coming.
    pub(crate) fn take_in(&mut self, waker: &Waker) -> Option<u64> {
        let mut piece = [0; 16 * 1024];
        while (self.ahead.len() as u64) < BACKLOG_LIMIT {
            match self.carrier.read(waker, &mut piece) {
                Poll::Ready(Ok(count @ 1..)) => {
                    self.ahead.extend(&piece[..count]);
                    self.gauge.add_taken(count);
                }
                // The next read has to find a reset too.
                Poll::Ready(Err(_)) if !self.gauge.was_reset() => self.gauge.note_reset(),
                _ => return Some(self.gauge.taken()),
            }
        }
        None
    }

    pub(crate) fn write(&mut self, waker: &Waker, bytes: &[u8]) -> Result<usize, Blocked> {
        self.count(self.carrier.write(waker, bytes))
    }

    /// Takes note of what a call of the carrier gave.
    pub(super) fn count(&self, polled: Poll<io::Result<usize>>) -> Result<usize, Blocked> {
        match polled {
            Poll::Pending => Err(Blocked::Client),
            Poll::Ready(Ok(count)) => {
                self.gauge.add_moved(count);
                Ok(count)
            }
            Poll::Ready(Err(error)) => {
                if error.kind() == ErrorKind::ConnectionReset {
                    self.gauge.note_reset();
                }
                Err(Blocked::Failed(error))
            }
        }
    }

    /// Throws away what has arrived. If more is still coming, it wakes the task.
    pub(crate) fn discard_input(&self, waker: &Waker) {
        let mut discarded: u64 = 0;
        let mut scrap = [0; 16 * 1024];
        while let Poll::Ready(Ok(count @ 1..)) = self.carrier.read(waker, &mut scrap) {
            discarded += count as u64;
            if discarded >= BACKLOG_LIMIT {
                return waker.wake_by_ref();
            }
        }
    }

    pub(crate) fn half_close(&self) {
        self.gauge.note_closed();
        self.carrier.shutdown(Shutdown::Write);
    }

    /// Gives up the carrier, which closes when it is dropped. A pipe with no other end takes its place.
    pub(crate) fn close(&mut self) -> Arc<dyn Carrier> {
        std::mem::replace(&mut self.carrier, Arc::new(pipe::pair(0, false, None).0))
    }

    /// Takes the carrier from a script that goes on, and may still ask for its addresses.
    pub(crate) fn take(&mut self) -> Self {
        self.addresses = self.addresses();
        self.ahead.clear();
        Self::new(self.close())
    }
}
