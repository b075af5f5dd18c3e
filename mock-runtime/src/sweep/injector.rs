//! The layer that notes what a script sends, or puts a fault into it.
//!
//! Offsets count the bytes that a connection's script sends, so under TLS they are of the plain text.

use std::future::poll_fn;
use std::io::ErrorKind;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::{Duration, Instant};

use super::copies::Route;
use super::fault::{Case, Fault};
use super::offsets::Outputs;
use super::waiters::Waiters;
use crate::limits::later;
use crate::program::Op;
use crate::shared::{Interceptor, Mode, Shared, Status};
use crate::sync::lock;
use crate::transport::{Below, Blocked, Carrier, Layer, Link};

/// The fault of one run, and what follows it.
pub(super) struct Injection {
    pub(super) case: Case,
    /// How long the rest is held back. With none, the connection is cut.
    pub(super) delay: Option<Duration>,
    /// Where later connections go. With none, they are refused.
    pub(super) copies: Option<Route>,
    /// When connections that are left waiting are closed at the latest.
    pub(super) give_up: Instant,
}

/// What one run does to its server.
pub(super) struct Injector {
    /// With none, it fills `outputs`.
    injection: Option<Injection>,
    outputs: Mutex<Outputs>,
    reached: AtomicBool,
    stops_at_fault: AtomicBool,
}

impl Injector {
    pub(super) fn new(injection: Option<Injection>) -> Self {
        Self { injection, outputs: Mutex::default(), reached: false.into(), stops_at_fault: false.into() }
    }

    pub(super) fn take_outputs(&self) -> Outputs {
        std::mem::take(&mut *lock(&self.outputs))
    }

    /// Whether the script got as far as the fault.
    pub(super) fn was_reached(&self) -> bool {
        self.reached.load(SeqCst)
    }

    /// Whether it has, and that fault is one after which the script is not judged.
    pub(super) fn has_broken(&self) -> bool {
        self.was_reached() && self.injection.as_ref().is_some_and(|it| it.case.fault != Fault::Split)
    }

    /// Makes the server stop if it comes to such a fault from now on, since it then has no verdict to give.
    pub(super) fn stop_at_fault(&self) {
        self.stops_at_fault.store(true, SeqCst);
    }

    fn copies(&self) -> Option<&Route> {
        self.injection.as_ref()?.copies.as_ref().filter(|_| self.has_broken())
    }
}

impl Interceptor for Injector {
    fn layer(self: Arc<Self>, shared: &Arc<Shared>, status: &Arc<Status>) -> Box<dyn Layer> {
        let (shared, status) = (shared.clone(), status.clone());
        Box::new(FaultLayer { injector: self, shared, status, sent: 0, reached: None, unfinished: None })
    }

    fn mode(&self) -> Mode {
        match self.has_broken() {
            false => Mode::Judged,
            true if self.copies().is_some() => Mode::Listening,
            true => Mode::Refusing,
        }
    }

    fn divert(&self, carrier: Arc<dyn Carrier>, _: bool) -> Option<Arc<dyn Carrier>> {
        let Some(copies) = self.copies() else { return Some(carrier) };
        copies.send(carrier);
        None
    }
}

struct FaultLayer {
    injector: Arc<Injector>,
    shared: Arc<Shared>,
    status: Arc<Status>,
    sent: usize,
    /// When the script reached the fault.
    reached: Option<Instant>,
    /// The step of the last write, unless that was Rust and took all its bytes.
    unfinished: Option<u64>,
}

impl FaultLayer {
    /// Succeeds once the rest may be sent. After a cut, the script sees a client that has left.
    fn inject(&mut self, injection: &Injection, below: &mut Below<'_>) -> Result<(), Blocked> {
        let now: Instant = self.shared.clock.now().time;
        let Some(reached) = self.reached else {
            self.reached = Some(now);
            self.announce(injection);
            // The server's loop gets a turn first, so that the port refuses before the client sees a cut.
            return Err(Blocked::Until(now));
        };
        match injection.delay.map(|delay| later(reached, delay)) {
            Some(end) if now >= end => Ok(()),
            Some(end) => Err(Blocked::Until(end)),
            None => cut(injection.case.fault, below).and(Err(Blocked::Failed(ErrorKind::BrokenPipe.into()))),
        }
    }

    fn announce(&self, Injection { delay, give_up, .. }: &Injection) {
        // An enclosing `within` must not blame the client for a pause.
        self.status.timing.change_deadlines(&mut |deadline| deadline.postpone(delay.unwrap_or_default()));
        self.injector.reached.store(true, SeqCst);
        self.shared.lifecycle.wake_server();
        if !self.injector.has_broken() {
            return;
        }
        if self.injector.stops_at_fault.load(SeqCst) {
            self.shared.lifecycle.stop();
        }
        let spared: Option<usize> = delay.is_none().then_some(self.status.index);
        tokio::spawn(
            Waiters { shared: self.shared.clone(), accepts: false, give_up: *give_up, spared }.watch(),
        );
    }

    fn note(&mut self, bytes: &[u8], written: usize, is_encrypted: bool) {
        let (step, position) = (self.status.position.steps(), &self.status.position);
        let mut outputs = lock(&self.injector.outputs);
        let output = outputs.entry(self.status.index).or_default();
        output.add(
            self.status.standing().site,
            &bytes[..written],
            self.unfinished == Some(step),
            is_encrypted,
        );
        let is_send: bool = position.state().is_some_and(|state| matches!(state.op, Op::Send(..)));
        self.unfinished = (is_send || written < bytes.len()).then_some(step);
    }
}

/// Takes the socket from the script, so that nothing which that does next reaches the client.
fn cut(fault: Fault, below: &mut Below<'_>) -> Result<(), Blocked> {
    below.flush(fault == Fault::CloseNotify)?;
    let link: Link = below.link.take();
    if fault == Fault::Reset {
        link.carrier().arm_reset();
        return Ok(());
    }
    if fault != Fault::Stall {
        link.half_close();
    }
    // It stays open until the server stops, since a close would answer the client's writes with a reset.
    tokio::spawn(poll_fn(move |cx| {
        if fault != Fault::Stall {
            link.discard_input(cx.waker());
        }
        Poll::<()>::Pending
    }));
    Ok(())
}

impl Layer for FaultLayer {
    fn write(&mut self, below: &mut Below<'_>, bytes: &[u8]) -> Result<usize, Blocked> {
        let (injector, mut allowed): (Arc<Injector>, usize) = (self.injector.clone(), bytes.len());
        match injector.injection.as_ref().filter(|it| it.case.connection == self.status.index) {
            Some(it) if it.case.offset > self.sent => allowed = allowed.min(it.case.offset - self.sent),
            Some(it) if it.case.offset == self.sent => self.inject(it, below)?,
            _ => {}
        }
        let written: usize = below.write(&bytes[..allowed])?;
        self.sent += written;
        if injector.injection.is_none() && written > 0 {
            self.note(bytes, written, below.is_encrypted());
        }
        Ok(written)
    }
}
