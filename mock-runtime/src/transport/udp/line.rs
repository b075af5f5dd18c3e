//! Lets connections begin in the order of their first datagrams.
//!
//! A datagram that waits for a script begins a connection if that script ends. So a later one is held back
//! until the scripts have run as far as they can. Time is counted in passes of the server's loop, each of
//! which asks for a connection and polls the scripts that can run.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

/// After this many passes in which no script ran, all of them are waiting for something.
const IDLE_PASSES: u32 = 3;
/// A script that never waits, and takes no earlier datagram, must not keep other peers out.
const MOST_PASSES: u32 = 1000;

#[derive(Default)]
pub(super) struct Line {
    arrived: u64,
    /// The numbers of the datagrams that no script has taken.
    waiting: BTreeSet<u64>,
    /// The senders to accept, by the number of the datagram that begins the connection.
    unaccepted: BTreeMap<u64, SocketAddr>,
    /// For how long the first of them has been held back with no earlier datagram taken.
    held_passes: u32,
    idle_passes: u32,
}

impl Line {
    /// Gives the datagram's number.
    pub(super) fn add_datagram(&mut self) -> u64 {
        self.arrived += 1;
        self.waiting.insert(self.arrived);
        self.arrived
    }

    pub(super) fn remove_datagram(&mut self, number: u64) {
        self.waiting.remove(&number);
        if self.unaccepted.keys().next().is_some_and(|&next| number < next) {
            self.held_passes = 0;
        }
    }

    pub(super) fn add_connection(&mut self, opening: u64, sender: SocketAddr) {
        self.unaccepted.insert(opening, sender);
    }

    pub(super) fn note_script_ran(&mut self) {
        self.idle_passes = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.unaccepted.is_empty()
    }

    /// The sender to accept in this pass.
    pub(super) fn next_connection(&mut self) -> Option<SocketAddr> {
        let next = self.unaccepted.first_entry()?;
        let is_oldest: bool = self.waiting.first() == Some(next.key());
        if !is_oldest && self.idle_passes < IDLE_PASSES && self.held_passes < MOST_PASSES {
            self.idle_passes += 1;
            self.held_passes += 1;
            return None;
        }
        self.idle_passes = 0;
        self.held_passes = 0;
        Some(next.remove())
    }
}
