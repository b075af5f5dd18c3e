//! Carries bytes over TCP, UDP, Unix sockets or memory, through layers such as TLS and throttling.

mod arrivals;
mod carrier;
mod departed;
mod gauge;
mod link;
mod memory;
mod overlap;
mod pipe;
mod socket;
mod stamps;
mod stream;
mod tables;
pub(crate) mod tcp;
mod throttle;
#[cfg(feature = "__tls")]
pub(crate) mod tls;
mod udp;
#[cfg(all(unix, not(mock_portable)))]
mod unix;

pub use carrier::Side;
pub(crate) use carrier::{BACKLOG_LIMIT, Carrier, LONGEST_QUEUE, Listener, Unregistered};
pub(crate) use gauge::Gauge;
pub(crate) use link::{Blocked, Link};
pub(crate) use memory::listen_in_memory;
pub use memory::{Connector, MockStream};
pub(crate) use pipe::{Injected, Lockstep, PipeEnd};
pub(crate) use stream::{Below, Layer, Stream};
pub(crate) use tables::count_queued;
pub(crate) use throttle::Throttle;
pub(crate) use udp::{Peer, listen_for_datagrams};
#[cfg(all(unix, not(mock_portable)))]
pub(crate) use unix::listen_on_path;

#[cfg(not(all(unix, not(mock_portable))))]
pub(crate) fn listen_on_path(
    _: Option<&std::path::Path>,
    _: Option<usize>,
) -> std::io::Result<(Box<dyn Listener>, std::path::PathBuf)> {
    Err(std::io::Error::new(std::io::ErrorKind::Unsupported, "this system has no Unix sockets"))
}
