//! Records one connection's events in bounded memory.

use std::time::Duration;

use super::transcript::{Event, EventKind, lossy_reset};

const FIRST_ENTRIES: usize = 64;
const LAST_ENTRIES: usize = 64;
const FIRST_BYTES: usize = 4096;
const LAST_BYTES: usize = 1024;

/// The beginning and the end of one connection's conversation.
#[derive(Default)]
pub(crate) struct Log {
    /// The first entries, followed by a ring of the last ones.
    entries: Vec<Entry>,
    recorded: usize,
    omitted_bytes: usize,
    /// The step and kind whose further bytes continue the newest entry.
    open_for: Option<(u64, EventKind)>,
    has_frames: bool,
    /// The bytes that its reset destroyed.
    lost: usize,
}

struct Entry {
    when: (Duration, u64),
    kind: EventKind,
    length: usize,
    /// The first bytes, followed by the last ones.
    bytes: Vec<u8>,
    frames_from: Option<usize>,
}

impl Log {
    /// Adds an event of the nth `step`, or continues the newest. `when` is asked only for a new one.
    pub(crate) fn record(
        &mut self,
        step: u64,
        when: &dyn Fn() -> (Duration, u64),
        kind: EventKind,
        bytes: &[u8],
    ) {
        let is_new: bool = !matches!(self.open_for, Some((open, newest)) if open == step && newest == kind);
        self.open_for = if bytes.is_empty() { None } else { Some((step, kind)) };
        if is_new {
            self.recorded += 1;
            if self.recorded <= FIRST_ENTRIES + LAST_ENTRIES {
                self.entries.push(Entry {
                    when: (Duration::ZERO, 0),
                    kind,
                    length: 0,
                    bytes: Vec::new(),
                    frames_from: None,
                });
            }
        }
        let newest: &mut Entry = &mut self.entries[slot(self.recorded - 1)];
        if is_new {
            self.omitted_bytes += newest.reuse(when(), kind);
            newest.frames_from = if self.has_frames { Some(0) } else { None };
        }
        newest.extend(bytes);
    }

    pub(crate) fn note_lost(&mut self, bytes: usize) {
        self.lost = bytes;
    }

    pub(crate) fn end_event(&mut self) {
        self.open_for = None;
    }

    /// Notes that all further bytes are WebSocket frames, as are the last `pending` ones that were received.
    pub(crate) fn begin_frames(&mut self, mut pending: usize) {
        self.has_frames = true;
        self.end_event();
        for nth in (0..self.recorded).rev().take(LAST_ENTRIES) {
            let entry: &mut Entry = &mut self.entries[slot(nth)];
            if pending > 0 && entry.kind == EventKind::Received {
                entry.frames_from = Some(entry.length.saturating_sub(pending));
                pending = pending.saturating_sub(entry.length);
            }
        }
    }

    pub(crate) fn copy_events(&self, connection: usize, events: &mut Vec<Event>) {
        let omitted = self.recorded - self.entries.len();
        for position in 0..self.entries.len() {
            let entry = &self.entries[slot(position + if position < FIRST_ENTRIES { 0 } else { omitted })];
            let gap = entry.length - entry.bytes.len();
            let (head, tail) = entry.bytes.split_at(if gap > 0 { FIRST_BYTES } else { entry.length });
            let event = Event::new(entry.when, connection, entry.kind, head).with_frames(entry.frames_from);
            if position == FIRST_ENTRIES && omitted > 0 {
                events.push(event.omission(omitted, self.omitted_bytes));
            }
            let in_tail: Option<usize> = entry.frames_from.map(|from| from.saturating_sub(head.len() + gap));
            let rest = (gap > 0).then(|| [event.omission(0, gap), event.end(tail).with_frames(in_tail)]);
            let has_lost: bool = entry.kind == EventKind::Reset && self.lost > 0;
            events.push(if has_lost { event.captioned(lossy_reset(self.lost)) } else { event });
            if let Some([omission, end]) = rest {
                events.push(omission);
                events.push(end);
            }
        }
    }
}

/// Where the nth entry of a conversation is stored.
fn slot(nth: usize) -> usize {
    if nth < FIRST_ENTRIES { nth } else { FIRST_ENTRIES + (nth - FIRST_ENTRIES) % LAST_ENTRIES }
}

impl Entry {
    /// Empties it for a new event, and gives the length of the old one.
    fn reuse(&mut self, when: (Duration, u64), kind: EventKind) -> usize {
        (self.when, self.kind) = (when, kind);
        self.bytes.clear();
        std::mem::replace(&mut self.length, 0)
    }

    fn extend(&mut self, bytes: &[u8]) {
        self.length += bytes.len();
        if self.length <= FIRST_BYTES + LAST_BYTES {
            return self.bytes.extend_from_slice(bytes);
        }
        let (head, rest) = bytes.split_at(FIRST_BYTES.saturating_sub(self.bytes.len()));
        self.bytes.extend_from_slice(head);
        self.bytes.extend_from_slice(&rest[rest.len().saturating_sub(LAST_BYTES)..]);
        let last = self.bytes.len() - LAST_BYTES;
        self.bytes.copy_within(last.., FIRST_BYTES);
        self.bytes.truncate(FIRST_BYTES + LAST_BYTES);
    }
}
