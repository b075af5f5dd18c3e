//! Datagrams, sorted by their senders into connections.

mod line;
mod peer;
mod port;
mod sorter;

pub(crate) use peer::Peer;
pub(crate) use port::listen_for_datagrams;
