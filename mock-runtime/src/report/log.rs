//! Records one connection's events in bounded memory.

use std::time::Duration;

use super::transcript::{Event, EventKind};

const FIRST_ENTRIES: usize = 64;
const LAST_ENTRIES: usize = 64;
const FIRST_BYTES: usize = 4096;
const LAST_BYTES: usize = 1024;

/// The beginning and the end of one connection's conversation.
pub(crate) struct Log {
    connection: usize,
    /// The first entries, followed by a ring of the last ones.
    entries: Vec<Entry>,
    recorded: usize,
    newest: usize,
    omitted_bytes: u64,
    /// Whether more bytes of the same kind continue the newest entry.
    open: bool,
}

struct Entry {
    order: u64,
    time: Duration,
    kind: EventKind,
    length: usize,
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Log {
    pub(crate) fn new(connection: usize) -> Self {
        Self { connection, entries: Vec::new(), recorded: 0, newest: 0, omitted_bytes: 0, open: false }
    }

    /// Makes the next bytes begin an event of their own.
    pub(crate) fn seal(&mut self) {
        self.open = false;
    }

    /// Adds an event, or continues the newest. `time` is asked only for a new one.
    pub(crate) fn record(&mut self, order: u64, time: &dyn Fn() -> Duration, kind: EventKind, bytes: &[u8]) {
        if !(self.open && self.entries[self.newest].kind == kind) {
            self.begin(order, time(), kind);
        }
        self.open = !bytes.is_empty();
        self.entries[self.newest].extend(bytes);
    }

    fn begin(&mut self, order: u64, time: Duration, kind: EventKind) {
        self.newest = slot(self.recorded);
        self.recorded += 1;
        if self.recorded <= FIRST_ENTRIES + LAST_ENTRIES {
            self.entries.push(Entry { order, time, kind, length: 0, head: Vec::new(), tail: Vec::new() });
            return;
        }
        let entry = &mut self.entries[self.newest];
        self.omitted_bytes += entry.length as u64;
        (entry.order, entry.time, entry.kind, entry.length) = (order, time, kind, 0);
        entry.head.clear();
        entry.tail.clear();
    }

    pub(crate) fn copy_events(&self, events: &mut Vec<Event>) {
        let omitted = self.recorded - self.entries.len();
        for position in 0..self.entries.len() {
            let skipped = if position < FIRST_ENTRIES { 0 } else { omitted };
            let entry = &self.entries[slot(position + skipped)];
            let event = entry.event(self.connection, EventKind::Omitted, &[]);
            if position == FIRST_ENTRIES && omitted > 0 {
                let (omitted_events, omitted_bytes) = (omitted as u64, self.omitted_bytes);
                events.push(Event { omitted_events, omitted_bytes, ..event.clone() });
            }
            let mut first = entry.event(self.connection, entry.kind, &entry.head);
            match entry.length - entry.head.len() - entry.tail.len() {
                0 => {
                    first.bytes.extend_from_slice(&entry.tail);
                    events.push(first);
                }
                gap => {
                    let last =
                        Event { is_end: true, ..entry.event(self.connection, entry.kind, &entry.tail) };
                    events.extend([first, Event { omitted_bytes: gap as u64, ..event }, last]);
                }
            }
        }
    }

    /// One event as a line of the live trace.
    pub(crate) fn trace_line(&self, time: Duration, kind: EventKind, bytes: &[u8]) -> String {
        let entry = Entry { order: 0, time, kind, length: 0, head: Vec::new(), tail: Vec::new() };
        entry.event(self.connection, kind, bytes).to_string()
    }
}

/// Where the nth entry of a conversation is stored.
fn slot(nth: usize) -> usize {
    if nth < FIRST_ENTRIES { nth } else { FIRST_ENTRIES + (nth - FIRST_ENTRIES) % LAST_ENTRIES }
}

impl Entry {
    fn extend(&mut self, bytes: &[u8]) {
        self.length += bytes.len();
        if self.length <= FIRST_BYTES {
            self.head.extend_from_slice(bytes);
            return;
        }
        let (head, rest) = bytes.split_at(FIRST_BYTES - self.head.len());
        self.head.extend_from_slice(head);
        self.tail.extend_from_slice(&rest[rest.len().saturating_sub(LAST_BYTES)..]);
        let excess = self.tail.len().saturating_sub(LAST_BYTES);
        self.tail.copy_within(excess.., 0);
        self.tail.truncate(LAST_BYTES);
    }

    fn event(&self, connection: usize, kind: EventKind, bytes: &[u8]) -> Event {
        let (order, time, bytes) = (self.order, self.time, bytes.to_vec());
        Event { order, time, connection, kind, bytes, is_end: false, omitted_bytes: 0, omitted_events: 0 }
    }
}
