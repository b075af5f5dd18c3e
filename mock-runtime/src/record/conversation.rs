//! What happened on one connection.

use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Party {
    Client,
    Server,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Event {
    /// A turn of this many bytes, which follow the side's earlier turns in its stream.
    Said(usize),
    Closed,
    Reset,
    /// The request before this led to a push: the connection that got it, and which of its pushes it was.
    Caused(usize, usize),
    /// The turn after this is a push: the connection of the request, and which of this one's pushes it is.
    Pushed(usize, usize),
}

pub(super) struct Conversation {
    events: Vec<(Party, Event)>,
    /// Indexed by [`Party`].
    streams: [Vec<u8>; 2],
    last_event: Instant,
    longest_wait: Duration,
    /// This and the next two are places in the order of all that the recorder saw.
    opened: u64,
    untouched_until: u64,
    quiet_until: u64,
}

impl Conversation {
    pub(super) fn new(opened: u64) -> Self {
        Self {
            events: Vec::new(),
            streams: Default::default(),
            last_event: Instant::now(),
            longest_wait: Duration::ZERO,
            opened,
            untouched_until: u64::MAX,
            quiet_until: u64::MAX,
        }
    }

    pub(super) fn opened(&self) -> u64 {
        self.opened
    }

    /// When anything first happened on it.
    pub(super) fn untouched_until(&self) -> u64 {
        self.untouched_until
    }

    /// When anything but the server's bytes did.
    pub(super) fn quiet_until(&self) -> u64 {
        self.quiet_until
    }

    pub(super) fn note_touched(&mut self, when: u64) {
        self.untouched_until = self.untouched_until.min(when);
    }

    pub(super) fn end_quiet(&mut self, when: u64) {
        self.note_touched(when);
        self.quiet_until = self.quiet_until.min(when);
    }

    /// Whether the server spoke first, and began with these bytes.
    pub(super) fn greets_with(&self, bytes: &[u8]) -> bool {
        matches!(self.events[..], [(Party::Server, Event::Said(_)), ..])
            && self.stream(Party::Server).starts_with(bytes)
    }

    pub(super) fn events(&self) -> &[(Party, Event)] {
        &self.events
    }

    /// All that a side said.
    pub(super) fn stream(&self, side: Party) -> &[u8] {
        &self.streams[side as usize]
    }

    /// Where each of a side's turns begins in its stream.
    pub(super) fn turn_starts(&self, side: Party) -> Vec<usize> {
        let mut end: usize = 0;
        let start = |&(speaker, event): &(Party, Event)| match event {
            Event::Said(length) if speaker == side => {
                end += length;
                Some(end - length)
            }
            _ => None,
        };
        self.events.iter().filter_map(start).collect()
    }

    /// The longest that the client kept the connection waiting.
    pub(super) fn longest_wait(&self) -> Duration {
        self.longest_wait
    }

    pub(super) fn add_bytes(&mut self, side: Party, bytes: &[u8]) {
        self.streams[side as usize].extend_from_slice(bytes);
        let mut length: usize = bytes.len();
        if let Some(&(speaker, Event::Said(earlier))) = self.events.last()
            && speaker == side
        {
            self.events.pop();
            length += earlier;
        }
        self.add(side, Event::Said(length));
    }

    pub(super) fn add(&mut self, side: Party, event: Event) {
        let previous: Instant = std::mem::replace(&mut self.last_event, Instant::now());
        if side == Party::Client {
            self.longest_wait = self.longest_wait.max(previous.elapsed());
        }
        self.events.push((side, event));
    }

    /// Marks the latest request as the cause of a push. That ends its turn, since the client may say
    /// the next bytes only once it has the push.
    pub(super) fn add_cause(&mut self, connection: usize, number: usize) {
        // In the order of connections, so that a recording does not depend on whom the server told first.
        let goes_before = |&(side, event): &(Party, Event)| match event {
            Event::Said(_) => side == Party::Client,
            Event::Caused(other, _) => other <= connection,
            _ => false,
        };
        let position: usize = self.events.iter().rposition(goes_before).map_or(0, |before| before + 1);
        self.events.insert(position, (Party::Client, Event::Caused(connection, number)));
    }
}
