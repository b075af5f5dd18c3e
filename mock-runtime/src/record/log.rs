//! What has passed through the proxy.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};

use super::conversation::{Conversation, Event, Party};
use super::error::failure;
use super::pushes::Pushes;
use super::tls::has_handshake;

/// For all connections together. More would not make source code that anyone could read or compile.
const SIZE_LIMIT: usize = 16 << 20;

/// What may still come.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pending {
    Nothing,
    /// A connection is open.
    Bytes,
    /// A client has closed, so its server is likely to follow.
    Close,
    /// There can be no recording, whatever comes.
    Failure,
}

#[derive(Default)]
pub(super) struct Log {
    conversations: Vec<Conversation>,
    pushes: Pushes,
    /// The first reason why there can be no recording.
    error: Option<io::Error>,
    activity: u64,
    /// For each client that has been accepted and has no conversation yet, the activity at that time.
    arrivals: VecDeque<u64>,
    /// The connections that are being relayed.
    open: Vec<usize>,
    size: usize,
}

impl Log {
    pub(super) fn note_arrival(&mut self) {
        self.activity += 1;
        self.arrivals.push_back(self.activity);
    }

    /// Begins the conversation of the client that has waited longest, and returns its index.
    pub(super) fn begin(&mut self) -> usize {
        let connection: usize = self.conversations.len();
        self.activity += 1;
        self.open.push(connection);
        self.pushes.begin();
        self.conversations.push(Conversation::new(self.arrivals.pop_front().unwrap_or(self.activity)));
        connection
    }

    pub(super) fn end(&mut self, connection: usize) {
        self.open.retain(|&open| open != connection);
    }

    /// A client reset before it was accepted. It would still take a block of the script, so it gets one.
    pub(super) fn reset_unaccepted(&mut self) {
        let connection: usize = self.begin();
        self.note_end(connection, Party::Client, Event::Reset);
        self.end(connection);
    }

    pub(super) fn fail(&mut self, kind: ErrorKind, cause: &str) {
        self.error.get_or_insert_with(|| failure(kind, cause));
    }

    pub(super) fn note_bytes(&mut self, connection: usize, side: Party, bytes: &[u8]) {
        self.activity += 1;
        self.size = self.size.saturating_add(bytes.len());
        if self.size > SIZE_LIMIT {
            self.fail(
                ErrorKind::FileTooLarge,
                "the conversation has more than 16 MiB, which is too much for a script",
            );
        }
        if self.error.is_some() {
            return;
        }
        if side == Party::Server {
            self.conversations[connection].note_touched(self.activity);
        }
        // What the first connection got first is this one's greeting too, whatever request came in between.
        if side == Party::Server
            && self.conversations[connection].events().is_empty()
            && self.conversations[..connection].first().is_some_and(|first| first.greets_with(bytes))
        {
            self.pushes.expect_bytes(connection);
        }
        if let Some((requester, number)) = self.pushes.note(connection, side, bytes.len()) {
            self.conversations[requester].add_cause(connection, number);
            self.conversations[connection].add(side, Event::Pushed(requester, number));
        }
        self.conversations[connection].add_bytes(side, bytes);
    }

    pub(super) fn note_first_request(&mut self, connection: usize) {
        self.activity += 1;
        self.conversations[connection].end_quiet(self.activity);
    }

    /// The latest request came from a client that has left its buffers full. A script reads nothing while it
    /// sends, so it might not come to that request in time for a push.
    pub(super) fn note_backlog(&mut self) {
        self.pushes.forget_request();
    }

    pub(super) fn note_end(&mut self, connection: usize, side: Party, end: Event) {
        self.activity += 1;
        if self.conversations[connection].stream(Party::Client).is_empty() {
            // A client may close and connect again at once, and the accept is then seen first.
            self.conversations[connection].end_quiet(self.arrivals.front().copied().unwrap_or(self.activity));
        }
        self.conversations[connection].add(side, end);
    }

    /// Grows with all that happens, to tell when things have gone quiet.
    pub(super) fn activity(&self) -> u64 {
        self.activity
    }

    pub(super) fn pending(&self) -> Pending {
        let is_closing =
            |&open: &usize| self.conversations[open].events().contains(&(Party::Client, Event::Closed));
        match self.open[..] {
            _ if self.error.is_some() => Pending::Failure,
            [] => Pending::Nothing,
            _ if self.open.iter().any(is_closing) => Pending::Close,
            _ => Pending::Bytes,
        }
    }

    pub(super) fn into_conversations(self) -> io::Result<Vec<Conversation>> {
        // No bytes are kept after an error, so a handshake among them came first.
        if let Some(connection) = self.conversations.iter().position(has_handshake) {
            let cause: String = format!(
                "connection {} began a TLS handshake, and encrypted traffic cannot be replayed: record \
                 without TLS, then add `starttls;` to the script",
                connection + 1
            );
            return Err(failure(ErrorKind::InvalidData, &cause));
        }
        self.error.map_or(Ok(self.conversations), Err)
    }
}
