//! The handle's methods that every transport has.

use std::fmt;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::control::Control;
use crate::report::{Failure, Transcript};
use crate::shared::{Interceptor, Shared};
use crate::transport::{Connector, MockStream, tcp};

/// A running server, made by [`mock_server!`](crate::mock_server). It is listening already.
///
/// End the test with [`verify`](Self::verify), or [`verify_async`](Self::verify_async) in async code.
/// Dropping it judges as `verify` does, so a forgotten call cannot pass silently. If the thread is
/// already panicking, drop instead prints the failure, or where each script stood.
///
/// After any verdict the port is closed, and the server's thread and descriptors are gone.
///
/// `T` is the transport: [`Tcp`], [`Udp`], [`Unix`] or [`Memory`].
#[must_use = "keep the server in a variable and end the test with `server.verify()`; \
              dropping it asks for the verdict at once"]
pub struct MockServer<T = Tcp> {
    control: Control,
    transport: T,
}

/// The transport of a [`MockServer`] that listens on a TCP port, which is the default.
#[derive(Debug)]
pub struct Tcp {
    pub(super) address: SocketAddr,
}

/// The transport of a [`MockServer`] with `transport = udp`.
#[derive(Debug)]
pub struct Udp {
    pub(super) address: SocketAddr,
}

/// The transports that have an IP address and a port: [`Tcp`] and [`Udp`]. No other type can implement it.
///
/// ```
/// use mock_runtime::{HasAddress, MockServer, mock_server};
///
/// fn flag<T: HasAddress>(server: &MockServer<T>) -> String {
///     format!("--port={}", server.port())
/// }
/// assert!(flag(&mock_server! {}).starts_with("--port="));
/// assert!(flag(&mock_server! { transport = udp; }).starts_with("--port="));
/// ```
pub trait HasAddress: Bound {}

impl HasAddress for Tcp {}
impl HasAddress for Udp {}

/// Seals [`HasAddress`], since it is not exported.
pub trait Bound {
    /// The address as it is bound.
    fn address(&self) -> SocketAddr;
}

impl Bound for Tcp {
    fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Bound for Udp {
    fn address(&self) -> SocketAddr {
        self.address
    }
}

/// The transport of a [`MockServer`] with `transport = unix`.
#[derive(Debug)]
pub struct Unix {
    pub(super) path: PathBuf,
}

/// The transport of a [`MockServer`] with `transport = memory`. It runs on the calling tokio runtime
/// and its clock, which may be paused.
#[derive(Debug)]
pub struct Memory {
    pub(super) connector: Connector,
}

impl<T> MockServer<T> {
    pub(super) fn new(control: Control, transport: T) -> Self {
        Self { control, transport }
    }

    /// No client may have connected yet.
    pub(crate) fn intercept(&self, interceptor: Arc<dyn Interceptor>) -> Arc<Shared> {
        self.control.shared().interceptor.get_or_init(|| interceptor);
        self.control.shared().clone()
    }

    /// Blocks until the scripts have ended, and returns the conversation.
    ///
    /// All that has reached the server's sockets or accept queue by now is judged. On `memory` it
    /// runs only what needs no waiting, so prefer [`verify_async`](Self::verify_async) there.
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
        self.control.verdict()
    }

    /// As [`verify`](Self::verify), without blocking. It works on any executor.
    ///
    /// Cancelling it drops the server, which judges as `verify` does.
    ///
    /// # Panics
    ///
    /// With the report and the line of this call, if a script was not followed.
    #[track_caller]
    pub fn verify_async(self) -> impl Future<Output = Transcript> {
        let caller: &Location<'_> = Location::caller();
        async move { or_panic_for(self.try_verify_async().await, "verify_async", caller) }
    }

    /// As [`try_verify`](Self::try_verify), without blocking. It works on any executor.
    ///
    /// Cancelling it drops the server, which judges as `verify` does.
    ///
    /// # Errors
    ///
    /// The first failure.
    pub async fn try_verify_async(mut self) -> Result<Transcript, Failure> {
        self.control.verdict_async().await
    }

    /// Another name for [`try_verify_async`](Self::try_verify_async).
    ///
    /// # Errors
    ///
    /// The first failure.
    pub async fn finished(self) -> Result<Transcript, Failure> {
        self.try_verify_async().await
    }

    /// Stops the server with no verdict.
    pub fn abort(mut self) {
        self.control.abort();
    }

    /// The conversation so far, with no verdict.
    #[must_use]
    pub fn transcript(&self) -> Transcript {
        self.control.shared().connections.transcript(None)
    }

    /// Raises a signal for one `wait` to use up, now or later.
    ///
    /// If it ends a `refuse until` or `blackhole until`, a connect succeeds as soon as this has returned.
    pub fn signal(&self, name: impl AsRef<str>) {
        self.control.signal(name.as_ref());
    }

    /// Blocks until a signal has been raised, and uses it up.
    ///
    /// # Panics
    ///
    /// With the report, if the server fails or stands still first.
    #[track_caller]
    pub fn wait(&self, name: impl AsRef<str>) {
        or_panic(self.try_wait(name));
    }

    /// As [`wait`](Self::wait), without the panic.
    ///
    /// # Errors
    ///
    /// The failure, if the server fails or stands still first. The verdict gives it again.
    pub fn try_wait(&self, name: impl AsRef<str>) -> Result<(), Failure> {
        self.control.wait(name.as_ref())
    }

    /// As [`wait`](Self::wait), without blocking. It works on any executor, and is cancel safe.
    ///
    /// # Panics
    ///
    /// With the report and the line of this call, if the server fails or stands still first.
    #[track_caller]
    pub fn wait_async(&self, name: impl AsRef<str>) -> impl Future<Output = ()> {
        let caller: &Location<'_> = Location::caller();
        async move { or_panic_for(self.control.wait_async(name.as_ref()).await, "wait_async", caller) }
    }
}

/// For [`Tcp`] and [`Udp`].
impl<T: HasAddress> MockServer<T> {
    /// The address to connect to. For a wildcard host it is on loopback.
    #[must_use]
    pub fn addr(&self) -> SocketAddr {
        SocketAddr::new(self.host(), self.port())
    }

    /// The IP address to connect to. For a wildcard host it is loopback.
    #[must_use]
    pub fn host(&self) -> IpAddr {
        tcp::reachable(self.transport.address()).ip()
    }

    /// The port.
    #[must_use]
    pub fn port(&self) -> u16 {
        self.transport.address().port()
    }

    /// `127.0.0.1:4000`, or `[::1]:4000`.
    #[must_use]
    pub fn connect_string(&self) -> String {
        self.addr().to_string()
    }

    /// `redis://127.0.0.1:4000` for the scheme `redis`, with no trailing slash.
    ///
    /// # Panics
    ///
    /// If it is given a path in place of a scheme.
    #[must_use]
    #[track_caller]
    pub fn url(&self, scheme: &str) -> String {
        assert!(
            !scheme.starts_with('/'),
            "`url` takes a scheme, not a path: write `server.url(\"http\") + {scheme:?}`"
        );
        format!("{scheme}://{}", self.addr())
    }
}

impl MockServer<Unix> {
    /// The socket's file, which is removed when the server stops.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.transport.path
    }
}

impl MockServer<Memory> {
    /// Opens a connection.
    ///
    /// # Errors
    ///
    /// `ConnectionRefused` during a `refuse` block, and once the server has failed.
    pub async fn connect(&self) -> io::Result<MockStream> {
        self.transport.connector.connect().await
    }

    /// A value that opens connections without borrowing the server.
    #[must_use]
    pub fn connector(&self) -> Connector {
        self.transport.connector.clone()
    }
}

#[track_caller]
fn or_panic<T>(result: Result<T, Failure>) -> T {
    match result {
        Ok(value) => value,
        Err(failure) => panic!("{failure}"),
    }
}

/// A panic in a future has no caller to blame, so its message names one.
fn or_panic_for<T>(result: Result<T, Failure>, method: &str, caller: &Location<'_>) -> T {
    result.unwrap_or_else(|failure| panic!("{failure}\n\n`{method}` was called at {caller}"))
}

impl<T: fmt::Debug> fmt::Debug for MockServer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MockServer").field(&self.transport).finish()
    }
}

// All that it shares is behind locks that are meant to be read after a panic.
impl<T> UnwindSafe for MockServer<T> {}
impl<T> RefUnwindSafe for MockServer<T> {}
