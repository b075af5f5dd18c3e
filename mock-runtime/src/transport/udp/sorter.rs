//! Gives each datagram to the connection of its sender, or begins one with it.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::task::Waker;
use std::time::Instant;

use super::line::Line;
use crate::report::Place;

#[derive(Default)]
pub(super) struct Sorter {
    senders: BTreeMap<SocketAddr, Sender>,
    line: Line,
    /// The server wants no new connection, so a datagram counts only for one that is under way.
    is_closing: bool,
}

struct Datagram {
    bytes: Vec<u8>,
    /// Its place in the order of arrival, over all senders.
    number: u64,
    /// When the server took it from the system.
    read_at: Instant,
    /// It came after the server began to close.
    is_late: bool,
}

#[derive(Default)]
struct Sender {
    waiting: VecDeque<Datagram>,
    /// Their size, in which an empty one counts as a byte.
    size: usize,
    arrived: u64,
    has_connection: bool,
    script: Option<Waker>,
    /// Where its last script ended.
    ended: Option<Place>,
}

impl Sorter {
    fn sender(&mut self, address: SocketAddr) -> &mut Sender {
        self.senders.entry(address).or_default()
    }

    pub(super) fn add(&mut self, address: SocketAddr, datagram: &[u8]) {
        let is_late: bool = self.is_closing;
        let sender: &mut Sender = self.senders.entry(address).or_default();
        if !sender.has_connection && is_late {
            return;
        }
        let number: u64 = self.line.add_datagram();
        sender.waiting.push_back(Datagram {
            bytes: datagram.to_vec(),
            number,
            read_at: Instant::now(),
            is_late,
        });
        sender.size += datagram.len().max(1);
        sender.arrived += 1;
        sender.script.take().into_iter().for_each(Waker::wake);
        if !std::mem::replace(&mut sender.has_connection, true) {
            self.line.add_connection(number, address);
        }
    }

    pub(super) fn close(&mut self) {
        self.is_closing = true;
    }

    pub(super) fn is_closing(&self) -> bool {
        self.is_closing
    }

    pub(super) fn has_unaccepted(&self) -> bool {
        !self.line.is_empty()
    }

    pub(super) fn accept(&mut self) -> Option<SocketAddr> {
        self.line.next_connection()
    }

    /// The oldest datagram of a sender, which stays until it is [removed](Self::remove).
    pub(super) fn first(&mut self, address: SocketAddr) -> Option<&[u8]> {
        self.sender(address).waiting.front().map(|datagram| &datagram.bytes[..])
    }

    /// When the server took that datagram from the system.
    pub(super) fn first_read_at(&mut self, address: SocketAddr) -> Option<Instant> {
        self.sender(address).waiting.front().map(|datagram| datagram.read_at)
    }

    pub(super) fn remove(&mut self, address: SocketAddr) {
        let sender: &mut Sender = self.sender(address);
        let Some(datagram) = sender.waiting.pop_front() else { return };
        sender.size -= datagram.bytes.len().max(1);
        self.line.remove_datagram(datagram.number);
    }

    /// The size of what waits for a sender's script, which is woken when more comes.
    pub(super) fn watch(&mut self, address: SocketAddr, waker: &Waker) -> usize {
        self.line.note_script_ran();
        let sender: &mut Sender = self.sender(address);
        sender.script = Some(waker.clone());
        sender.size
    }

    pub(super) fn unread(&mut self, address: SocketAddr) -> usize {
        self.sender(address).waiting.len()
    }

    /// How many datagrams a sender has sent.
    pub(super) fn arrived(&mut self, address: SocketAddr) -> u64 {
        self.sender(address).arrived
    }

    /// Ends a sender's connection. What is still waiting begins the next.
    pub(super) fn end(&mut self, address: SocketAddr, place: Place) {
        let sender: &mut Sender = self.senders.entry(address).or_default();
        while let Some(Datagram { bytes, number, is_late: true, .. }) = sender.waiting.back() {
            sender.size -= bytes.len().max(1);
            self.line.remove_datagram(*number);
            sender.waiting.pop_back();
        }
        sender.ended = Some(place);
        sender.script = None;
        sender.has_connection = !sender.waiting.is_empty();
        if let Some(opening) = sender.waiting.front() {
            self.line.add_connection(opening.number, address);
        }
    }

    pub(super) fn ended(&mut self, address: SocketAddr) -> Option<Place> {
        self.sender(address).ended.clone()
    }
}
