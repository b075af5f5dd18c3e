//! The bytes of one connection.

use crate::grammar::tree::{CAPACITY, PING, Time};

#[derive(Clone, Copy, Hash, PartialEq)]
pub(super) enum Input {
    Byte(u8),
    Eof,
}

#[derive(Clone, Default, Hash)]
pub(super) struct Link {
    /// All that the client has done, with the time at which it did.
    input: Vec<(Input, Time)>,
    /// Input from this position on may be the client's reaction to the verdict.
    late_from: Option<usize>,
    /// Bytes that the client has yet to read.
    unread: usize,
    /// The client has written the first byte of a ping.
    is_in_ping: bool,
    has_client_left: bool,
    has_server_closed: bool,
    half_closed_at: Option<Time>,
}

impl Link {
    pub(super) fn write(&mut self, text: &str, now: Time) {
        if std::mem::take(&mut self.is_in_ping) || text.starts_with(&PING[..1]) {
            self.is_in_ping = text == &PING[..1];
        } else if !self.has_client_closed() {
            self.input.extend(text.bytes().map(|byte| (Input::Byte(byte), now)));
            assert!(self.input.len() <= CAPACITY, "the model has no writes that block");
        }
    }

    pub(super) fn shut_down(&mut self, now: Time) {
        if !self.has_client_closed() {
            self.input.push((Input::Eof, now));
        }
    }

    pub(super) fn leave(&mut self, now: Time) {
        self.shut_down(now);
        self.has_client_left = true;
    }

    pub(super) fn unread(&self) -> usize {
        self.unread
    }

    pub(super) fn read_all(&mut self) -> usize {
        std::mem::take(&mut self.unread)
    }

    pub(super) fn input_at(&self, position: usize) -> Option<(Input, Time)> {
        self.input.get(position).copied()
    }

    pub(super) fn has_byte_at(&self, position: usize) -> bool {
        position < self.bytes_written()
    }

    pub(super) fn bytes_written(&self) -> usize {
        self.input.len() - usize::from(self.has_client_closed())
    }

    pub(super) fn mark_late_from(&mut self, position: usize) {
        self.late_from = Some(self.late_from.map_or(position, |first| first.min(position)));
    }

    pub(super) fn is_late(&self, position: usize) -> bool {
        self.late_from.is_some_and(|first| position >= first)
    }

    pub(super) fn is_flushed(&self) -> bool {
        self.unread == 0 || self.has_client_left
    }

    pub(super) fn room(&self) -> usize {
        CAPACITY - self.unread
    }

    pub(super) fn send(&mut self, bytes: usize) {
        self.unread += bytes;
    }

    pub(super) fn half_close(&mut self, now: Time) {
        self.has_server_closed = true;
        self.half_closed_at.get_or_insert(now);
    }

    pub(super) fn half_closed_at(&self) -> Option<Time> {
        self.half_closed_at
    }

    pub(super) fn close(&mut self) {
        self.has_server_closed = true;
    }

    pub(super) fn has_server_closed(&self) -> bool {
        self.has_server_closed
    }

    pub(super) fn has_client_left(&self) -> bool {
        self.has_client_left
    }

    /// As `max_open` counts it.
    pub(super) fn is_open(&self) -> bool {
        !self.has_server_closed && !self.has_client_closed()
    }

    pub(super) fn has_client_closed(&self) -> bool {
        matches!(self.input.last(), Some((Input::Eof, _)))
    }
}
