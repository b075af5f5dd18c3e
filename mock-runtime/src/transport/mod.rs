//! TCP, Unix sockets, memory and TLS behind one stream type and one listener type.

mod link;
mod listener;
mod memory;
mod pipe;
mod platform;
mod socket;
mod stream;
mod tcp;
#[cfg(feature = "__tls")]
pub(crate) mod tls;

pub(crate) use listener::{Accepted, Listener};
pub(crate) use memory::listen_in_memory;
pub use memory::{Connector, MockStream};
pub use pipe::Side;
pub(crate) use platform::listen_on_path;
pub(crate) use platform::sockets::is_out_of_descriptors;
pub(crate) use socket::Severer;
pub(crate) use stream::Stream;
pub(crate) use tcp::listen_on_port;
