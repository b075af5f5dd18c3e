//! The layer that puts a fault into what a script sends.

use std::future::poll_fn;
use std::io::ErrorKind;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use super::case::{Case, Change, Kind, RecordPart};
use super::hold::{Hold, ReadAhead};
use super::injector::Injector;
use super::options::PAUSE;
use super::record_pause::RecordPause;
use super::turns::{Turns, is_receiving};
use super::waiters::Waiters;
use crate::limits::later;
use crate::shared::{Interceptor, Mode, Shared, Status};
use crate::transport::{Below, Blocked, Carrier, Layer, Link};

impl Interceptor for Injector {
    fn layer(self: Arc<Self>, shared: &Arc<Shared>, status: &Arc<Status>) -> Box<dyn Layer> {
        Box::new(FaultLayer {
            injector: self,
            shared: shared.clone(),
            status: status.clone(),
            phase: Phase::Before,
            sent: 0,
            turns: Turns::default(),
            input: ReadAhead::default(),
        })
    }

    fn mode(&self) -> Mode {
        self.mode()
    }

    fn divert(&self, carrier: Arc<dyn Carrier>, _: bool) -> Option<Arc<dyn Carrier>> {
        self.divert(carrier)
    }
}

struct FaultLayer {
    injector: Arc<Injector>,
    shared: Arc<Shared>,
    status: Arc<Status>,
    phase: Phase,
    /// How many of the script's bytes have been written.
    sent: usize,
    turns: Turns,
    input: ReadAhead,
}

/// Where a connection stands with the fault, and what its next write does.
enum Phase {
    Before,
    /// So many bytes of this one of the user's messages have been written.
    Unasked {
        message: usize,
        written: usize,
    },
    PauseUntil(Instant),
    BeginRecord(RecordPart),
    InRecord(RecordPause),
    Hold,
    Cut,
    Corrupt(Change),
    /// The connection closes after this turn.
    Corrupted(usize),
    After,
}

impl FaultLayer {
    /// How many more bytes come before the fault, if this connection is to meet it.
    fn bytes_before_fault(&self, below: &Below<'_>, turn: usize) -> Option<usize> {
        let Case { kind, offset, .. } = self.injector.case;
        if !self.injector.aims_at(&self.status) || (kind.needs_tls() && !below.is_encrypted()) {
            return None;
        }
        match kind {
            // Not by offset, which is inside a message if an earlier turn has another length this time.
            Kind::Unasked(_) => (turn == self.injector.turn.number).then_some(0),
            _ => offset.checked_sub(self.sent),
        }
    }

    fn begin(&mut self, below: &mut Below<'_>, now: Instant) {
        let injector: &Injector = &self.injector;
        let kind: Kind = injector.case.kind;
        self.phase = match kind {
            Kind::Unasked(message) => Phase::Unasked { message, written: 0 },
            Kind::Split => Phase::PauseUntil(later(now, PAUSE)),
            Kind::SplitRecord(part) => Phase::BeginRecord(part),
            Kind::Late | Kind::Held => Phase::Hold,
            Kind::Stall | Kind::Reset | Kind::CloseNotify | Kind::Close => Phase::Cut,
            Kind::Corrupt(change) => Phase::Corrupt(change),
        };
        if let Phase::Hold = self.phase {
            *injector.hold() = Some(self.input.begin(below, now));
        }
        let longest_pause: Duration = match kind {
            Kind::Split | Kind::SplitRecord(_) => PAUSE,
            Kind::Late => injector.options.late_by,
            Kind::Held => injector.options.limit,
            _ => Duration::ZERO,
        };
        // An enclosing `within` must not blame the client for a pause.
        self.status.timing.change_deadlines(&mut |deadline| deadline.postpone(longest_pause));
        injector.note_struck(self.status.index);
        self.shared.lifecycle.wake_server();
        if injector.has_broken() && injector.stops_at_fault() {
            self.shared.lifecycle.stop();
        }
        // A script that is only held can still raise its signals.
        if injector.has_broken() && kind != Kind::Held {
            self.close_waiters(injector.give_up);
        }
    }

    fn close_waiters(&self, give_up: Instant) {
        let spared: Option<usize> = matches!(self.phase, Phase::Cut).then_some(self.status.index);
        tokio::spawn(Waiters { shared: self.shared.clone(), accepts: false, give_up, spared }.watch());
    }

    /// Succeeds once the rest may be sent.
    fn hold(&mut self, below: &mut Below<'_>, now: Instant) -> Result<(), Blocked> {
        let mut guard = self.injector.hold();
        let Some(hold): Option<&mut Hold> = guard.as_mut() else { return Ok(()) };
        self.input.look(below, hold, now);
        if self.injector.case.kind == Kind::Late {
            wait_until(later(hold.began, self.injector.options.late_by), now)?;
        } else if hold.sent.or(hold.closed).is_some() {
            self.close_waiters(later(now, self.injector.options.limit / 2));
        } else {
            // Input wakes this write, unless the script's Rust also reads, with a waker of its own.
            return Err(Blocked::Until(later(now, PAUSE)));
        }
        hold.ended = Some(now);
        Ok(())
    }

    /// Does what the phase asks for, and writes some of the script's bytes if that lets it.
    fn inject(&mut self, below: &mut Below<'_>, bytes: &[u8], turn: usize) -> Result<usize, Blocked> {
        let now: Instant = self.shared.clock.now().time;
        match &mut self.phase {
            Phase::Before => {
                let allowed: usize = self.bytes_before_fault(below, turn).unwrap_or(usize::MAX);
                if allowed > 0 {
                    return below.write(&bytes[..allowed.min(bytes.len())]);
                }
                self.begin(below, now);
                // The server's loop gets a turn first, so that the port refuses before the client sees a cut.
                return Err(Blocked::Until(now));
            }
            Phase::Unasked { message, written } => {
                let message: &[u8] = &self.injector.options.unasked[*message];
                while *written < message.len() {
                    *written += below.write(&message[*written..])?;
                }
            }
            Phase::PauseUntil(end) => wait_until(*end, now)?,
            Phase::BeginRecord(part) => {
                self.phase = Phase::InRecord(RecordPause::new(below, bytes, *part, self.sent)?);
                return self.inject(below, bytes, turn);
            }
            Phase::InRecord(record) => {
                let taken: usize = record.write(below, now)?;
                self.phase = Phase::After;
                return Ok(taken.min(bytes.len()));
            }
            Phase::Hold => self.hold(below, now)?,
            Phase::Corrupt(change) => {
                // In one write, so that the fault is not also a split.
                let written: usize = below.write(&[&[change.apply(bytes[0])], &bytes[1..]].concat())?;
                self.phase = Phase::Corrupted(turn);
                return Ok(written);
            }
            Phase::Corrupted(own) if *own == turn => return below.write(bytes),
            Phase::Cut | Phase::Corrupted(_) => {
                self.cut(below)?;
                // The script sees a client that has left.
                return Err(Blocked::Failed(ErrorKind::BrokenPipe.into()));
            }
            Phase::After => {}
        }
        self.phase = Phase::After;
        below.write(bytes)
    }

    /// Takes the socket from the script, so that nothing which that does next reaches the client.
    fn cut(&mut self, below: &mut Below<'_>) -> Result<(), Blocked> {
        let kind: Kind = self.injector.case.kind;
        below.flush(kind == Kind::CloseNotify)?;
        self.phase = Phase::After;
        let link: Link = below.link.take();
        if kind == Kind::Reset {
            link.carrier().arm_reset();
            return Ok(());
        }
        if kind != Kind::Stall {
            link.half_close();
        }
        // It stays open until the server stops, since a close would answer the client's writes with a reset.
        tokio::spawn(poll_fn(move |cx| {
            if kind != Kind::Stall {
                link.discard_input(cx.waker());
            }
            Poll::<()>::Pending
        }));
        Ok(())
    }

    /// A script may neither send nor receive after a corrupted turn, so the clean run says where that ends.
    fn close_if_turn_is_sent(&mut self, below: &mut Below<'_>) -> Result<(), Blocked> {
        let is_sent: bool =
            matches!(self.phase, Phase::Corrupted(_)) && self.sent >= self.injector.turn.offsets.end;
        if is_sent { self.cut(below) } else { Ok(()) }
    }
}

fn wait_until(end: Instant, now: Instant) -> Result<(), Blocked> {
    if now < end { Err(Blocked::Until(end)) } else { Ok(()) }
}

impl Layer for FaultLayer {
    fn read(&mut self, below: &mut Below<'_>, buffer: &mut [u8]) -> Result<usize, Blocked> {
        match self.phase {
            Phase::Corrupted(_) if is_receiving(&self.status) => self.cut(below)?,
            Phase::Hold => {
                if let Some(hold) = &mut *self.injector.hold() {
                    self.input.look(below, hold, self.shared.clock.now().time);
                }
            }
            _ => {}
        }
        self.input.read(below, buffer)
    }

    fn write(&mut self, below: &mut Below<'_>, bytes: &[u8]) -> Result<usize, Blocked> {
        if bytes.is_empty() {
            return below.write(bytes);
        }
        let turn: usize = self.turns.note_write(&self.status);
        let written: usize = self.inject(below, bytes, turn)?;
        self.sent += written;
        // If it has to wait, the next flush or read tries again.
        let _ = self.close_if_turn_is_sent(below);
        Ok(written)
    }

    fn flush(&mut self, below: &mut Below<'_>, is_last: bool) -> Result<(), Blocked> {
        self.close_if_turn_is_sent(below)?;
        below.flush(is_last)
    }
}
