//! A bounded connection in memory that ends the ways in which a TCP connection does.

use std::any::Any;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};
use std::time::Instant;

use super::carrier::{Arrival, Carrier, Side};
use super::stamps::Stamps;
use crate::sync::{Wakers, lock};

/// The bytes that flow one way. Readers and writers wait apart, so split halves lose no wake-up.
#[derive(Default)]
struct Direction {
    bytes: VecDeque<u8>,
    /// How many bytes have been read.
    delivered: usize,
    /// Errors for the reader, each due once that many bytes have been read.
    read_errors: Vec<(usize, ErrorKind)>,
    write_errors: Vec<ErrorKind>,
    /// How many injected errors reads and writes have given.
    errors_met: [usize; 2],
    lockstep: Lockstep,
    /// Whoever waits for the writer to ask for its turn, or for an injected error to be met.
    watchers: Wakers,
    writer_done: bool,
    reader_gone: bool,
    /// One more write will succeed although the reader has gone.
    write_in_vain: bool,
    /// The writer reset the connection, and the other end has not been told yet.
    reset: bool,
    /// Of what the client writes, if a script could care.
    stamps: Option<Stamps>,
    readers: Wakers,
    writers: Wakers,
    /// Whoever waits for the writer to be done.
    closers: Wakers,
}

impl Direction {
    fn take_turn(&mut self, waker: &Waker) -> bool {
        let is_granted: bool = self.lockstep == Lockstep::Granted;
        self.lockstep = if is_granted { Lockstep::Idle } else { Lockstep::Asked };
        if !is_granted {
            self.writers.add(waker);
            self.watchers.wake_all();
        }
        is_granted
    }

    fn note_met(&mut self, side: Side) {
        self.errors_met[side as usize] += 1;
        self.watchers.wake_all();
    }
}

/// In lockstep, each write of the client's waits until the script has run as far as it can.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Lockstep {
    #[default]
    Off,
    Idle,
    Asked,
    Granted,
}

/// One end of a connection. Dropping it closes the connection.
pub(crate) struct PipeEnd {
    directions: Arc<Mutex<[Direction; 2]>>,
    is_server: bool,
    capacity: usize,
}

/// The server's end and the client's.
pub(super) fn pair(capacity: usize, in_lockstep: bool, stamps: Option<Stamps>) -> (PipeEnd, PipeEnd) {
    let lockstep: Lockstep = if in_lockstep { Lockstep::Idle } else { Lockstep::Off };
    let directions =
        Arc::new(Mutex::new([Direction { lockstep, stamps, ..Direction::default() }, Direction::default()]));
    let end = |is_server: bool| PipeEnd { directions: directions.clone(), is_server, capacity };
    (end(true), end(false))
}

impl PipeEnd {
    /// The pipe that a carrier is, in memory.
    pub(crate) fn of(carrier: &dyn Carrier) -> Option<&Self> {
        (carrier as &dyn Any).downcast_ref()
    }

    fn with<T>(&self, work: impl FnOnce(&mut Direction, &mut Direction) -> T) -> T {
        let [to_server, to_client] = &mut *lock(&self.directions);
        if self.is_server { work(to_server, to_client) } else { work(to_client, to_server) }
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    /// Whether the client waits to write. The task is woken when it next does.
    pub(crate) fn is_turn_asked(&self, waker: &Waker) -> bool {
        self.with(|incoming, _| {
            incoming.watchers.add(waker);
            incoming.lockstep == Lockstep::Asked
        })
    }

    pub(crate) fn set_lockstep(&self, lockstep: Lockstep) {
        self.with(|incoming, _| {
            incoming.lockstep = lockstep;
            incoming.writers.wake_all();
        });
    }

    /// Makes the client's next write fail, or its next read after what was already written.
    pub(crate) fn inject(&self, side: Side, kind: ErrorKind) -> Injected {
        let number: usize = self.with(|incoming, outgoing| match side {
            Side::Read => {
                outgoing.read_errors.push((outgoing.delivered + outgoing.bytes.len(), kind));
                outgoing.readers.wake_all();
                outgoing.errors_met[side as usize] + outgoing.read_errors.len()
            }
            Side::Write => {
                incoming.write_errors.push(kind);
                incoming.writers.wake_all();
                incoming.errors_met[side as usize] + incoming.write_errors.len()
            }
        });
        Injected { directions: self.directions.clone(), side, number }
    }

    /// Writes as if the connection had this capacity.
    fn fill_to(&self, capacity: usize, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.with(|incoming, outgoing| {
            if outgoing.lockstep != Lockstep::Off && !outgoing.reader_gone && !outgoing.take_turn(waker) {
                return Poll::Pending;
            }
            if !outgoing.write_errors.is_empty() {
                outgoing.note_met(Side::Write);
                return Poll::Ready(Err(outgoing.write_errors.remove(0).into()));
            }
            if std::mem::take(&mut incoming.reset) {
                return Poll::Ready(Err(ErrorKind::ConnectionReset.into()));
            }
            if outgoing.writer_done || (outgoing.reader_gone && !std::mem::take(&mut outgoing.write_in_vain))
            {
                return Poll::Ready(Err(ErrorKind::BrokenPipe.into()));
            }
            let fitting = bytes.len().min(capacity.saturating_sub(outgoing.bytes.len()));
            if fitting == 0 && !bytes.is_empty() {
                outgoing.writers.add(waker);
                return Poll::Pending;
            }
            outgoing.bytes.extend(&bytes[..fitting]);
            if let (Some(stamps), 1..) = (&mut outgoing.stamps, fitting) {
                stamps.add((outgoing.delivered + outgoing.bytes.len()) as u64);
            }
            outgoing.readers.wake_all();
            Poll::Ready(Ok(fitting))
        })
    }
}

impl Carrier for PipeEnd {
    fn read(&self, waker: &Waker, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        self.with(|incoming, _| {
            let mut wanted = buffer.len().min(incoming.bytes.len());
            if let Some(&(due, kind)) = incoming.read_errors.first() {
                if due == incoming.delivered {
                    incoming.read_errors.remove(0);
                    incoming.note_met(Side::Read);
                    return Poll::Ready(Err(kind.into()));
                }
                wanted = wanted.min(due - incoming.delivered);
            }
            if wanted > 0 || buffer.is_empty() {
                incoming.bytes.read_exact(&mut buffer[..wanted])?;
                incoming.delivered += wanted;
                incoming.writers.wake_all();
                Poll::Ready(Ok(wanted))
            } else if std::mem::take(&mut incoming.reset) {
                Poll::Ready(Err(ErrorKind::ConnectionReset.into()))
            } else if incoming.writer_done {
                Poll::Ready(Ok(0))
            } else {
                incoming.readers.add(waker);
                Poll::Pending
            }
        })
    }

    fn write(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.fill_to(self.capacity, waker, bytes)
    }

    fn unread(&self, most: usize) -> io::Result<usize> {
        Ok(self.with(|incoming, _| incoming.bytes.len().min(most)))
    }

    fn connected_at(&self) -> Option<Instant> {
        self.with(|incoming, _| incoming.stamps.as_ref().map(Stamps::connected))
    }

    fn poll_arrival(&self, waker: &Waker, offset: u64, time: Instant) -> Poll<Arrival> {
        self.with(|incoming, _| {
            let Some(stamps) = &mut incoming.stamps else {
                return Poll::Ready(Arrival { end: u64::MAX, time });
            };
            stamps.next(offset, time).map(Poll::Ready).unwrap_or_else(|| {
                incoming.readers.add(waker);
                Poll::Pending
            })
        })
    }

    fn unsent(&self, waker: &Waker) -> usize {
        self.with(|_, outgoing| {
            outgoing.writers.add(waker);
            outgoing.bytes.len()
        })
    }

    fn watch_close(&self, waker: &Waker) -> bool {
        self.with(
            |incoming, _| {
                if incoming.writer_done { waker.wake_by_ref() } else { incoming.closers.add(waker) }
            },
        );
        true
    }

    fn has_client_closed(&self) -> bool {
        self.with(|incoming, _| incoming.writer_done)
    }

    fn write_past_capacity(&self, waker: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.fill_to(usize::MAX, waker, bytes)
    }

    fn shutdown(&self, _: Shutdown) {
        self.with(|_, outgoing| {
            outgoing.writer_done = true;
            if let Some(stamps) = &mut outgoing.stamps {
                stamps.add(u64::MAX);
            }
            outgoing.closers.wake_all();
            outgoing.readers.wake_all();
            outgoing.writers.wake_all();
        });
    }

    fn arm_reset(&self) -> bool {
        self.with(|incoming, outgoing| {
            // As on TCP, a reset that follows EOF shows only in writes.
            outgoing.reset = !outgoing.writer_done;
            incoming.reader_gone = true;
        });
        true
    }
}

impl Drop for PipeEnd {
    fn drop(&mut self) {
        self.with(|incoming, outgoing| {
            // As on TCP, closing with input unread is a reset, and otherwise the client learns of
            // the close only from its second write.
            outgoing.reset |= !incoming.bytes.is_empty() && !outgoing.writer_done;
            incoming.write_in_vain = self.is_server && !incoming.reader_gone && incoming.bytes.is_empty();
            incoming.reader_gone = true;
            incoming.bytes = VecDeque::new();
            incoming.writers.wake_all();
            incoming.watchers.wake_all();
            outgoing.watchers.wake_all();
        });
        self.shutdown(Shutdown::Write);
    }
}

/// An error that has been put in the client's way.
pub(crate) struct Injected {
    directions: Arc<Mutex<[Direction; 2]>>,
    side: Side,
    /// Among those of its side, from 1.
    number: usize,
}

impl Injected {
    /// Whether the client has met it, once that is certain.
    pub(crate) fn poll_met(&self, waker: &Waker) -> Poll<bool> {
        let [to_server, to_client] = &mut *lock(&self.directions);
        let is_gone: bool = to_client.reader_gone;
        let direction: &mut Direction = if let Side::Read = self.side { to_client } else { to_server };
        let is_met: bool = direction.errors_met[self.side as usize] >= self.number;
        if is_met || is_gone {
            return Poll::Ready(is_met);
        }
        // A test may read its replies after the verdict, and will then meet an error that lies behind them.
        if direction.read_errors.first().is_some_and(|&(due, _)| due > direction.delivered) {
            return Poll::Ready(true);
        }
        direction.watchers.add(waker);
        Poll::Pending
    }
}
