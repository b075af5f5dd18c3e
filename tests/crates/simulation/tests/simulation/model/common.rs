//! The state that the scripts, the judge and the test all use.

use super::counts::Counts;
use super::link::Link;
use super::port::Port;
use super::run::{At, limit};
use super::signals::{Raised, Signals};
use crate::grammar::tree::{Server, Time, Word};
use crate::timeline::CLIENTS;

#[derive(Clone, Hash)]
pub(super) struct Common<'a> {
    pub(super) options: At<'a, Server>,
    /// The clock's time.
    pub(super) now: Time,
    pub(super) port: Port<'a>,
    /// One for each client.
    pub(super) links: [Link; CLIENTS],
    pub(super) signals: Signals,
    pub(super) counts: Counts<'a>,
    /// When the test began to wait, if it is in a `wait` or the verdict.
    pub(super) waiting_since: Option<Time>,
    /// The signal that the test is in `wait` for.
    pub(super) awaited: Option<Word>,
    /// When the test asked for the verdict.
    pub(super) asked_at: Option<Time>,
    /// When the verdict ended the idle `serve` steps.
    pub(super) serves_ended_at: Option<Time>,
    /// Whether something has happened, in the manual's sense, since the judge last looked.
    pub(super) has_happened: bool,
}

impl<'a> Common<'a> {
    pub(super) fn new(server: &'a Server) -> Self {
        Self {
            options: At(server),
            now: 0,
            port: Port::new(&server.blocks),
            links: Default::default(),
            signals: Signals::default(),
            counts: Counts::new(&server.blocks),
            waiting_since: None,
            awaited: None,
            asked_at: None,
            serves_ended_at: None,
            has_happened: false,
        }
    }

    pub(super) fn timeout(&self) -> Time {
        limit(self.options.timeout)
    }

    pub(super) fn something_happens(&mut self) {
        self.has_happened = true;
    }

    pub(super) fn raise(&mut self, name: Word, raised: Raised) {
        self.signals.raise(name, raised);
        self.something_happens();
    }

    pub(super) fn has_awaited_signal(&self) -> bool {
        self.awaited.is_some_and(|name| self.signals.oldest(name).is_some())
    }

    /// Whether a connection or a counted message is missing.
    pub(super) fn lacks_anything(&self) -> bool {
        self.port.lacks_connection() || self.counts.is_any_missing()
    }

    pub(super) fn verdict_awaits_message(&self) -> bool {
        self.asked_at.is_some() && self.counts.is_any_missing()
    }
}
