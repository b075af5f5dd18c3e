//! The listener, opened and closed as the schedule says.
//!
//! The test's thread shares it, so that the port is open by the time `signal` returns.

use std::io;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use super::schedule::{Admission, Schedule};
use crate::program::Barrier;
use crate::report::{Instead, Message, Place, Problem, Syscall};
use crate::shared::Shared;
use crate::sync::lock;
use crate::transport::{Carrier, Listener, Peer};

pub(crate) struct Acceptor(Mutex<Port>);

struct Port {
    listener: Option<Box<dyn Listener>>,
    schedule: Schedule,
}

impl Port {
    fn advance(&mut self, shared: &Shared) -> io::Result<()> {
        let Some(listener) = &mut self.listener else { return Ok(()) };
        match self.schedule.advance(shared) {
            None => return listener.listen(),
            Some(Barrier::Blackhole) => return listener.blackhole(),
            Some(Barrier::Refuse) => listener.refuse(),
        }
        Ok(())
    }
}

impl Acceptor {
    pub(crate) fn new(listener: Box<dyn Listener>, schedule: Schedule, shared: &Shared) -> io::Result<Self> {
        let mut port = Port { listener: Some(listener), schedule };
        port.advance(shared)?;
        Ok(Self(Mutex::new(port)))
    }

    pub(crate) fn close(&self) {
        lock(&self.0).listener = None;
    }

    pub(super) fn with_schedule<T>(&self, read: impl FnOnce(&Schedule) -> T) -> T {
        read(&lock(&self.0).schedule)
    }

    /// Listens or refuses as the next block says, and fails the server if the port cannot be had back.
    pub(crate) fn advance(&self, shared: &Shared) {
        let result = lock(&self.0).advance(shared);
        if let Err(error) = result {
            shared.fail(&Problem::Io(Syscall::ListenAgain, error), self.with_schedule(Schedule::place));
        }
    }

    /// The next connection and its block. `None` if the server has failed or lost the connection instead, or has
    /// to ask again.
    ///
    /// Once the server `is_closing`, a new connection is taken only if a block lacks it.
    pub(super) fn accept(
        &self,
        shared: &Shared,
        is_closing: bool,
        waker: &Waker,
    ) -> Poll<Option<(Arc<dyn Carrier>, Admission)>> {
        let mut port = lock(&self.0);
        let wants_new: bool = !is_closing || port.schedule.missing().is_some();
        let Some(listener) = &mut port.listener else { return Poll::Pending };
        let Poll::Ready(accepted) =
            (if wants_new { listener.accept(waker) } else { listener.accept_earlier(waker) })
        else {
            return if listener.holds_back() { Poll::Ready(None) } else { Poll::Pending };
        };
        let accepted = match (accepted, shared.interceptor.get()) {
            (Ok(carrier), Some(interceptor)) => {
                let Some(carrier) = interceptor.divert(carrier, port.schedule.next_block().is_some()) else {
                    waker.wake_by_ref();
                    return Poll::Ready(None);
                };
                Ok(carrier)
            }
            (accepted, _) => accepted,
        };
        let place: Place = port.schedule.place();
        let admission: Option<Admission> = port.schedule.admit();
        drop(port);
        match (accepted, admission) {
            (Ok(carrier), Some(admission)) => return Poll::Ready(Some((carrier, admission))),
            (Ok(open_until_reported), None) => {
                match Peer::of(&*open_until_reported).and_then(Peer::earlier_end) {
                    Some((place, datagram)) => {
                        shared.fail(&Problem::Unexpected(Message(datagram, 0), Instead::NextBlock), place);
                    }
                    None => {
                        let allowed: usize = shared.connections.accepted();
                        shared.fail(
                            &Problem::ExtraConnection(allowed),
                            Place { connection: Some(allowed), ..place },
                        );
                    }
                }
            }
            (Err(error), _) => shared.fail(&Problem::Io(Syscall::Accept, error), place),
        }
        Poll::Ready(None)
    }
}
