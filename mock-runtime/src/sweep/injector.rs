//! What one run does to its server, and what it learns there.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::Instant;

use super::case::Case;
use super::copies::Route;
use super::hold::Hold;
use super::offsets::{Output, Turn};
use super::options::Options;
use crate::program::Site;
use crate::shared::{Mode, Status};
use crate::sync::lock;
use crate::transport::Carrier;

/// Which connections a fault may strike.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// The one with the same number as in the clean run.
    Connection,
    /// Whichever of the same block first sends that far.
    Block,
}

/// The fault of one run, and what follows it. Its open fields are constant.
pub(super) struct Injector {
    pub(super) case: Case,
    /// The turn of the clean run that has the case's offset.
    pub(super) turn: Turn,
    pub(super) options: Options,
    /// When connections that are left waiting are closed at the latest.
    pub(super) give_up: Instant,
    aim: Aim,
    block: &'static Site,
    /// Where later connections go. With none, they are refused.
    copies: Option<Route>,
    /// The connection that has come to the fault.
    struck: OnceLock<usize>,
    hold: Mutex<Option<Hold>>,
    stops_at_fault: AtomicBool,
    watches_connects: AtomicBool,
    saw_connect: AtomicBool,
}

impl Injector {
    /// `clean` is what the case's connection sent in the clean run.
    pub(super) fn new(
        case: Case,
        aim: Aim,
        clean: &Output,
        options: &Options,
        copies: Option<Route>,
        give_up: Instant,
    ) -> Self {
        Self {
            case,
            turn: clean.turn_at(case.offset),
            options: options.clone(),
            give_up,
            aim,
            block: clean.block(),
            copies,
            struck: OnceLock::new(),
            hold: Mutex::default(),
            stops_at_fault: false.into(),
            watches_connects: false.into(),
            saw_connect: false.into(),
        }
    }

    /// Whether this connection meets the fault if it sends that far now.
    pub(super) fn aims_at(&self, status: &Status) -> bool {
        let is_target: bool = match self.aim {
            Aim::Connection => status.index == self.case.connection,
            Aim::Block => std::ptr::eq(status.block, self.block),
        };
        is_target && self.struck().is_none() && !self.options.spares(self.case.kind, status.index)
    }

    pub(super) fn note_struck(&self, connection: usize) {
        let _ = self.struck.set(connection);
    }

    /// The connection that got as far as the fault.
    pub(super) fn struck(&self) -> Option<usize> {
        self.struck.get().copied()
    }

    /// Whether one has, and that fault is one after which the script is not judged.
    pub(super) fn has_broken(&self) -> bool {
        self.struck().is_some() && !self.case.kind.is_legal()
    }

    /// What has happened since `Late` or `Held` began.
    pub(super) fn hold(&self) -> MutexGuard<'_, Option<Hold>> {
        lock(&self.hold)
    }

    /// Makes the server stop if it comes to such a fault from now on, since it then has no verdict to give.
    pub(super) fn stop_at_fault(&self) {
        self.stops_at_fault.store(true, SeqCst);
    }

    pub(super) fn stops_at_fault(&self) -> bool {
        self.stops_at_fault.load(SeqCst)
    }

    /// Has a port that refuses listen again, only to see whether the client is trying to connect.
    pub(super) fn watch_connects(&self) {
        self.watches_connects.store(true, SeqCst);
    }

    pub(super) fn saw_connect(&self) -> bool {
        self.saw_connect.load(SeqCst)
    }

    pub(super) fn mode(&self) -> Mode {
        match self.has_broken() {
            false => Mode::Judged,
            true if self.copies.is_some() || self.watches_connects.load(SeqCst) => Mode::Listening,
            true => Mode::Refusing,
        }
    }

    /// Takes the connections that follow the fault, and gives the others back.
    pub(super) fn divert(&self, carrier: Arc<dyn Carrier>) -> Option<Arc<dyn Carrier>> {
        if self.mode() != Mode::Listening {
            return Some(carrier);
        }
        match &self.copies {
            Some(copies) => copies.send(carrier),
            None => self.saw_connect.store(true, SeqCst),
        }
        if let Some(hold) = &mut *self.hold() {
            hold.reconnected.get_or_insert_with(Instant::now);
        }
        None
    }
}
