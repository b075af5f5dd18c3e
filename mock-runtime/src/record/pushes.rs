//! Tells what the server pushed unasked from what it replied.
//!
//! A push is tied only to a request that had already passed the proxy. The client cannot have needed
//! the push to make that request, so waiting for it in a replay cannot deadlock.

use super::conversation::Party;

/// The most that is read at once. What follows a read of this size is the rest of the same message.
pub(super) const READ_SIZE: usize = 32 * 1024;

#[derive(Default)]
pub(super) struct Pushes {
    connections: Vec<Connection>,
    /// How many reads of requests there have been, on all connections.
    requests: u64,
    /// The connection of the latest, if a push may wait for it.
    requester: Option<usize>,
}

#[derive(Default)]
struct Connection {
    /// The value of `requests` when either side last spoke.
    requests_seen: u64,
    expects_bytes: bool,
    pushes: usize,
}

impl Pushes {
    pub(super) fn begin(&mut self) {
        self.connections.push(Connection { requests_seen: self.requests, ..Connection::default() });
    }

    /// Notes a read. If it begins a push, gives the connection of the request and the push's number.
    pub(super) fn note(&mut self, index: usize, side: Party, length: usize) -> Option<(usize, usize)> {
        if side == Party::Client {
            (self.requests, self.requester) = (self.requests + 1, Some(index));
        }
        let connection: &mut Connection = &mut self.connections[index];
        let is_unasked: bool = side == Party::Server && !connection.expects_bytes;
        let cause: Option<usize> =
            self.requester.filter(|_| is_unasked && connection.requests_seen < self.requests);
        connection.requests_seen = self.requests;
        connection.pushes += usize::from(cause.is_some());
        connection.expects_bytes = match side {
            // A subscriber may only be acknowledging a push, which asks for nothing.
            Party::Client => connection.pushes == 0,
            Party::Server => length == READ_SIZE,
        };
        cause.map(|requester| (requester, connection.pushes))
    }

    /// Keeps the server's next bytes on this connection from being a push.
    pub(super) fn expect_bytes(&mut self, index: usize) {
        self.connections[index].expects_bytes = true;
    }

    pub(super) fn forget_request(&mut self) {
        self.requester = None;
    }
}
