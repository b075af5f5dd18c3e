//! How a client finds the server, on each transport.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};

use super::mock_server::{MockServer, Tcp};
use crate::transport::{Connector, MockStream};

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

impl MockServer<Tcp> {
    /// The address to connect to. For a wildcard host it is on loopback.
    #[must_use]
    pub fn addr(&self) -> SocketAddr {
        SocketAddr::new(self.host(), self.port())
    }

    /// The IP address to connect to. For a wildcard host it is loopback.
    #[must_use]
    pub fn host(&self) -> IpAddr {
        match self.transport.address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            host => host,
        }
    }

    /// The port.
    #[must_use]
    pub fn port(&self) -> u16 {
        self.transport.address.port()
    }

    /// `127.0.0.1:4000`, or `[::1]:4000`.
    #[must_use]
    pub fn connect_string(&self) -> String {
        self.addr().to_string()
    }

    /// `redis://127.0.0.1:4000` for the scheme `redis`, with no trailing slash.
    #[must_use]
    pub fn url(&self, scheme: &str) -> String {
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
