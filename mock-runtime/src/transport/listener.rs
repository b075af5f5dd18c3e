//! What the driver needs of a place where clients connect.

use std::io;
use std::net::SocketAddr;
use std::task::{Context, Poll};

use super::link::Link;

pub(crate) struct Accepted {
    pub(crate) link: Link,
    /// The client's address, on TCP.
    pub(crate) peer: Option<SocketAddr>,
}

/// Dropping a listener gives up its port or path. Only `poll_accept` needs the server's runtime.
pub(crate) trait Listener: Send {
    /// Asks the system itself, so `Pending` means that the queue is empty right now.
    fn poll_accept(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Accepted>>;

    /// Makes connects fail with `ConnectionRefused`, and resets those that are queued.
    fn refuse(&mut self);

    /// Listens, or does nothing if it already does.
    fn listen(&mut self) -> io::Result<()>;
}
