//! The conversation, as the test reads it.

use std::fmt;
use std::time::Duration;

use crate::text::{count, excerpt, excerpt_of_end};

/// What happened in an [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// The server accepted the connection.
    Accepted,
    /// The server read bytes. What one step reads is one event, however it was split.
    Received,
    /// The server wrote bytes.
    Sent,
    /// The script sent bytes, but the client had left.
    Dropped,
    /// The server half-closed the connection.
    Shutdown,
    /// The server closed the connection.
    Closed,
    /// The server reset the connection.
    Reset,
    /// The client closed its side cleanly.
    ClientClosed,
    /// The client reset the connection, or left TLS without close_notify.
    ClientReset,
    /// A TLS handshake completed. Later events hold the decrypted bytes.
    TlsStarted,
    /// The connection went back to plain text.
    TlsStopped,
    /// Bytes, events or whole connections were left out here to bound the transcript's size. For
    /// connections, the event has the number of the last one before the gap.
    Omitted,
}

/// One entry of a [`Transcript`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// The time, and a number that orders the events of one instant on a paused clock.
    when: (Duration, u64),
    connection: usize,
    kind: EventKind,
    bytes: Vec<u8>,
    /// The bytes are the end of a message whose middle was left out.
    is_end: bool,
    omitted: Omitted,
    /// The offset from which the bytes are WebSocket frames.
    frames_from: Option<usize>,
    /// What is displayed in place of the bytes.
    caption: Option<String>,
}

/// How much was left out at an event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Omitted {
    connections: usize,
    events: usize,
    bytes: usize,
}

impl Event {
    pub(crate) fn new(when: (Duration, u64), connection: usize, kind: EventKind, bytes: &[u8]) -> Self {
        Self {
            when,
            connection,
            kind,
            bytes: bytes.to_vec(),
            is_end: false,
            omitted: Omitted::default(),
            frames_from: None,
            caption: None,
        }
    }

    /// A mark, at the time of this event, for what was left out.
    pub(super) fn omission(&self, events: usize, bytes: usize) -> Self {
        self.mark(self.connection, Omitted { connections: 0, events, bytes })
    }

    fn mark(&self, connection: usize, omitted: Omitted) -> Self {
        Self { omitted, ..Self::new(self.when, connection, EventKind::Omitted, &[]) }
    }

    /// The last bytes of this event, after a gap.
    pub(super) fn end(&self, bytes: &[u8]) -> Self {
        Self { is_end: true, ..Self::new(self.when, self.connection, self.kind, bytes) }
    }

    pub(super) fn with_frames(self, frames_from: Option<usize>) -> Self {
        Self { frames_from, ..self }
    }

    pub(super) fn frames_from(&self) -> Option<usize> {
        self.frames_from
    }

    pub(super) fn with_bytes(&self, bytes: &[u8]) -> Self {
        Self { is_end: self.is_end, ..Self::new(self.when, self.connection, self.kind, bytes) }
    }

    pub(super) fn captioned(&self, caption: String) -> Self {
        Self { caption: Some(caption), ..Self::new(self.when, self.connection, self.kind, &[]) }
    }

    /// The bytes that were left out here from the middle of the event before.
    pub(super) fn gap(&self) -> usize {
        if self.omitted.events == 0 { self.omitted.bytes } else { 0 }
    }

    /// The time since the server started, on the server's clock.
    #[must_use]
    pub fn time(&self) -> Duration {
        self.when.0
    }

    /// The connection, from 0 in accept order.
    #[must_use]
    pub fn connection(&self) -> usize {
        self.connection
    }

    /// What happened.
    #[must_use]
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The bytes that were received, sent or dropped. Empty for the other kinds.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn marks_connections(&self) -> bool {
        self.omitted.connections > 0
    }

    /// How many events of the whole conversation this one counts as.
    pub(super) fn stands_for(&self) -> usize {
        if self.kind == EventKind::Omitted { self.omitted.events } else { usize::from(!self.is_end) }
    }

    /// Its line with all of its bytes.
    pub(crate) fn uncut(&self) -> String {
        let mut line = String::new();
        let _ = self.write(&mut line, true, usize::MAX);
        line
    }

    /// Writes the event on one line, with about `width` columns for its bytes.
    pub(super) fn write(&self, out: &mut dyn fmt::Write, numbered: bool, width: usize) -> fmt::Result {
        write!(out, "{:>8.1}ms  ", self.time().as_secs_f64() * 1000.0)?;
        if numbered {
            write!(out, "#{}  ", self.connection + 1)?;
        }
        let bytes = || match &self.caption {
            Some(caption) => caption.clone(),
            None if self.is_end => excerpt_of_end(&self.bytes, width),
            None => excerpt(&self.bytes, width),
        };
        match self.kind {
            EventKind::Accepted => write!(out, "client  connects"),
            EventKind::Received => write!(out, "client  {}", bytes()),
            EventKind::Sent => write!(out, "server  {}", bytes()),
            EventKind::Dropped => write!(out, "server  {} (dropped: the client had left)", bytes()),
            EventKind::Shutdown => write!(out, "server  half-closes"),
            EventKind::Closed => write!(out, "server  closes"),
            EventKind::Reset => write!(out, "server  {}", self.caption.as_deref().unwrap_or("resets")),
            EventKind::ClientClosed => write!(out, "client  closes"),
            EventKind::ClientReset => write!(out, "client  closes uncleanly"),
            EventKind::TlsStarted => write!(out, "server  starts TLS"),
            EventKind::TlsStopped => write!(out, "server  stops TLS"),
            EventKind::Omitted => match self.omitted {
                Omitted { connections: left_out @ 1.., .. } => {
                    write!(out, "...     {} after this one left out", count(left_out, "connection"))
                }
                Omitted { events: 0, bytes, .. } => write!(out, "...     {bytes} bytes left out"),
                Omitted { events, bytes, .. } => {
                    write!(out, "...     {events} events with {bytes} bytes left out")
                }
            },
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, true, LINE_WIDTH)
    }
}

pub(super) fn lossy_reset(lost: usize) -> String {
    format!(
        "resets, and loses {} that had not left the server; to deliver them, put `flush;` before `reset;`",
        count(lost, "byte")
    )
}

pub(super) const LINE_WIDTH: usize = 240;

/// What was said on a server's connections, in order. It displays as one escaped line an event, or
/// a WebSocket message.
///
/// Its size is bounded. It keeps the first and last 32 connections; of each, the first and last 64
/// events; and of each event, the first 4 KiB and the last 1 KiB. It says what it left out.
#[derive(Clone, Debug, Default)]
pub struct Transcript {
    events: Vec<Event>,
    connections: usize,
    omitted_connections: usize,
}

impl Transcript {
    pub(crate) fn new(mut events: Vec<Event>, connections: usize, omitted_connections: usize) -> Self {
        if connections > 1 {
            events.sort_by_key(|event| event.when);
        }
        if omitted_connections > 0 {
            events = with_gaps_marked(events);
        }
        Self { events, connections, omitted_connections }
    }

    /// The events of all connections, oldest first.
    #[must_use]
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Adds a connection that no block has taken.
    pub(crate) fn add_extra_connection(&mut self, when: (Duration, u64)) {
        self.events.push(Event::new(when, self.connections, EventKind::Accepted, &[]));
        self.connections += 1;
    }

    /// The connection that the server closed last, unless its client had closed first.
    pub(super) fn closed_by_server(&self) -> Option<usize> {
        use EventKind::{ClientClosed, ClientReset, Closed, Shutdown};

        let last: usize = self.events.iter().rposition(|event| matches!(event.kind, Shutdown | Closed))?;
        let connection: usize = self.events[last].connection;
        let mut earlier = self.events[..last].iter().filter(|event| event.connection == connection);
        (!earlier.any(|event| matches!(event.kind, ClientClosed | ClientReset))).then_some(connection)
    }

    /// What a connection received last, unless it has started TLS since.
    pub(super) fn last_plain_message(&self, connection: usize) -> Option<&[u8]> {
        let mut plain = self.latest_of(connection).take_while(|event| event.kind != EventKind::TlsStarted);
        plain.find(|event| event.kind == EventKind::Received).map(Event::bytes)
    }

    /// The events of one connection, newest first.
    pub(super) fn latest_of(&self, connection: usize) -> impl Iterator<Item = &Event> {
        self.events.iter().rev().filter(move |event| event.connection == connection)
    }

    pub(super) fn is_numbered(&self) -> bool {
        self.connections > 1
    }

    pub(super) fn write_omissions(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match self.omitted_connections {
            0 => Ok(()),
            omitted => writeln!(out, "  ({omitted} of {} connections left out)", self.connections),
        }
    }
}

/// Puts a mark before each connection whose predecessor is missing. The events are in the order of time.
fn with_gaps_marked(events: Vec<Event>) -> Vec<Event> {
    let mut marked: Vec<Event> = Vec::new();
    let mut latest: usize = 0;
    for event in events {
        if let connections @ 1.. = event.connection.saturating_sub(latest + 1) {
            marked.push(event.mark(latest, Omitted { connections, ..Omitted::default() }));
        }
        latest = latest.max(event.connection);
        marked.push(event);
    }
    marked
}
