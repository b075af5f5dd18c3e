//! The handle's methods that every transport has.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::server::Server;
use crate::report::{Failure, Transcript};

/// A running server, made by [`mock_server!`](crate::mock_server). It is listening already.
///
/// End the test with [`verify`](Self::verify), or with [`finished`](Self::finished) in async code.
/// Dropping it judges as `verify` does, so a forgotten call cannot pass silently. If the thread is
/// already panicking, drop instead prints the failure, or where each script stood.
///
/// After any verdict the port is closed, and the server's thread and descriptors are gone.
///
/// `T` is the transport: [`Tcp`], [`Unix`](crate::Unix) or [`Memory`](crate::Memory).
#[must_use = "keep the server in a variable and end the test with `server.verify()`; dropping it asks for the verdict at once"]
pub struct MockServer<T = Tcp> {
    pub(super) server: Server,
    pub(super) transport: T,
}

/// The transport of a [`MockServer`] that listens on a TCP port, which is the default.
#[derive(Debug)]
pub struct Tcp {
    pub(super) address: std::net::SocketAddr,
}

impl<T> MockServer<T> {
    pub(super) fn new(server: Server, transport: T) -> Self {
        Self { server, transport }
    }

    /// Lets a sweep watch or disturb what is sent. No client may have connected yet.
    #[cfg(feature = "sweep")]
    pub(crate) fn attach(&self, probe: std::sync::Arc<crate::board::Probe>) {
        self.server.board.probe.get_or_init(|| probe);
    }

    /// Blocks until the scripts have ended, and returns the conversation.
    ///
    /// All that has reached the server's sockets or accept queue by now is judged. On `memory` it
    /// runs only what needs no waiting, so prefer [`finished`](Self::finished) there.
    ///
    /// # Panics
    ///
    /// With the report, if a script was not followed.
    #[track_caller]
    pub fn verify(self) -> Transcript {
        or_panic(self.try_verify())
    }

    /// As [`verify`](Self::verify), without the panic.
    ///
    /// # Errors
    ///
    /// The first failure.
    pub fn try_verify(mut self) -> Result<Transcript, Failure> {
        self.server.verdict()
    }

    /// As [`try_verify`](Self::try_verify), without blocking. It works on any executor.
    ///
    /// Cancelling it drops the server, which judges as `verify` does.
    ///
    /// # Errors
    ///
    /// The first failure.
    pub async fn finished(mut self) -> Result<Transcript, Failure> {
        self.server.verdict_async().await
    }

    /// Stops the server with no verdict.
    pub fn abort(mut self) {
        self.server.abort();
    }

    /// The conversation so far, with no verdict.
    #[must_use]
    pub fn transcript(&self) -> Transcript {
        self.server.transcript()
    }

    /// Raises a signal for one `wait` to use up, now or later.
    ///
    /// If it ends a `refuse until`, a connect succeeds as soon as this has returned.
    pub fn signal(&self, name: impl AsRef<str>) {
        self.server.signal(name.as_ref());
    }

    /// Blocks until a signal has been raised, and uses it up.
    ///
    /// # Panics
    ///
    /// With the report, if the server fails or stands still first.
    #[track_caller]
    pub fn wait(&self, name: impl AsRef<str>) {
        or_panic(self.server.wait(name.as_ref()));
    }

    /// As [`wait`](Self::wait), without blocking. It works on any executor, and is cancel safe.
    ///
    /// # Panics
    ///
    /// With the report, if the server fails or stands still first.
    pub async fn wait_async(&self, name: impl AsRef<str>) {
        or_panic(self.server.wait_async(name.as_ref()).await);
    }
}

#[track_caller]
fn or_panic<T>(result: Result<T, Failure>) -> T {
    match result {
        Ok(value) => value,
        Err(failure) => panic!("{failure}"),
    }
}

impl<T: fmt::Debug> fmt::Debug for MockServer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MockServer").field(&self.transport).finish()
    }
}

// All that it shares is behind locks that are meant to be read after a panic.
impl<T> UnwindSafe for MockServer<T> {}
impl<T> RefUnwindSafe for MockServer<T> {}
