//! Starts the server of a plan, and makes it look the same on every transport.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use mock_runtime::tls::Tls;
use mock_runtime::{Connector, Failure, Memory, MockServer, Script, Unix, mock_script, mock_server};
use mock_tests::{BRIEF, PATIENCE};
use tokio::net::{TcpSocket, TcpStream, UnixStream};

use crate::actions::Fault;
use crate::grammar::tree::{Count, Transport};
use crate::plan::{Manner, Plan, Source};
use crate::streams::{Choppy, Stream};

/// What a compiled script leaves to each run.
#[derive(Clone, Copy)]
struct Setup {
    host: Ipv4Addr,
    /// The server's timeout, which only a missing connection meets.
    timeout: Duration,
    /// The timeout of each block, and the deadline of each `within`.
    limit: Duration,
    flag: bool,
    shape: usize,
}

/// Shared, since a certificate for each server would take most of the test's time.
static TLS: LazyLock<Tls> = LazyLock::new(Tls::new);

macro_rules! start {
    (Tcp, $setup:ident, $($blocks:tt)*) => {
        Server::Tcp(start!(@ $setup, host = $setup.host; $($blocks)*))
    };
    (Unix, $setup:ident, $($blocks:tt)*) => {
        Server::Unix(start!(@ $setup, transport = unix; $($blocks)*))
    };
    (Memory, $setup:ident, $($blocks:tt)*) => {
        Server::Memory(start!(@ $setup, transport = memory; $($blocks)*))
    };
    (@ $setup:ident, $($rest:tt)*) => {
        mock_server! { timeout = $setup.timeout; tls = TLS.clone(); $($rest)* }
    };
}

#[allow(unused_variables, clippy::reversed_empty_ranges, reason = "the scripts are random")]
mod compiled {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/scripts.rs"));
}

/// The fragment with this index in the corpus.
pub(crate) fn fragment(index: usize, limit: Duration, flag: bool) -> Script {
    compiled::FRAGMENTS[index](Setup { host: Ipv4Addr::LOCALHOST, timeout: limit, limit, flag, shape: 0 })
}

pub(crate) enum Server {
    Tcp(MockServer),
    Unix(MockServer<Unix>),
    Memory(MockServer<Memory>),
}

macro_rules! whichever {
    ($any:expr, $server:ident => $call:expr) => {
        match $any {
            Server::Tcp($server) => $call,
            Server::Unix($server) => $call,
            Server::Memory($server) => $call,
        }
    };
}

impl Server {
    pub(crate) fn start(plan: &Plan, host: Ipv4Addr) -> Self {
        // Only the timeout that has to fire is short, so no load can cause a failure of another kind.
        let brief_for = |fault: Fault| if plan.fault == Some(fault) { BRIEF } else { PATIENCE };
        let (timeout, limit) = (brief_for(Fault::MissingConnection), brief_for(Fault::Silence));
        let setup = Setup { host, timeout, limit, flag: plan.flag, shape: plan.manner.shape };
        match &plan.source {
            Source::Server(index) => compiled::SERVERS[*index](setup),
            Source::Fragments(indices) => {
                let scripts = indices.iter().map(|index| compiled::FRAGMENTS[*index](setup));
                let blocks = plan.blocks.iter().map(|block| block.count).zip(scripts).collect();
                Self::with_fragments(plan.transport, setup, blocks)
            }
        }
    }

    /// Fits up to three blocks into a server that has three, by giving the spare ones no connections.
    fn with_fragments(transport: Transport, setup: Setup, mut blocks: Vec<(Count, Script)>) -> Self {
        while blocks.len() < 3 {
            blocks.insert(0, (Count::Exactly(0), mock_script! { close; }));
        }
        let Ok([(Count::Exactly(m), first), (Count::Exactly(n), second), (count, last)]) =
            <[(Count, Script); 3]>::try_from(blocks)
        else {
            unreachable!("only the last block has a range")
        };
        let limit: Duration = setup.limit;
        macro_rules! on {
            ($transport:ident, $($count:tt)*) => {
                start!($transport, setup,
                    conn * (m) { timeout = (limit); run (first); }
                    conn * (n) { timeout = (limit); run (second); }
                    conn * $($count)* { timeout = (limit); run (last); }
                )
            };
        }
        macro_rules! ending_in {
            ($($count:tt)*) => {
                match transport {
                    Transport::Tcp => on!(Tcp, $($count)*),
                    Transport::Unix => on!(Unix, $($count)*),
                    Transport::Memory => on!(Memory, $($count)*),
                }
            };
        }
        match count {
            Count::Exactly(count) => ending_in!((count)),
            Count::Between(least, most) => ending_in!((least)..=(most)),
            Count::Any => ending_in!(any),
        }
    }

    /// Answers `?` with the number of the first arm that is not used up. Each has these bounds.
    pub(crate) fn counting(
        transport: Transport,
        setup: (Ipv4Addr, Duration),
        bounds: [(usize, usize); 2],
    ) -> Self {
        let (setup, [first, second]) =
            (Setup { host: setup.0, timeout: setup.1, limit: PATIENCE, flag: false, shape: 0 }, bounds);
        macro_rules! on {
            ($transport:ident) => {
                start!($transport, setup, conn * any {
                    serve {
                        line "?" times (first.0)..=(first.1) => { send "0"; }
                        line "?" times (second.0)..=(second.1) => { send "1"; }
                        line "PING";
                    }
                })
            };
        }
        match transport {
            Transport::Tcp => on!(Tcp),
            Transport::Unix => on!(Unix),
            Transport::Memory => on!(Memory),
        }
    }

    pub(crate) fn address(&self) -> Address {
        match self {
            Self::Tcp(server) => Address::Tcp(server.addr()),
            Self::Unix(server) => Address::Unix(server.path().to_owned()),
            Self::Memory(server) => Address::Memory(server.connector()),
        }
    }

    pub(crate) fn signal(&self, name: &str) {
        whichever!(self, server => server.signal(name));
    }

    pub(crate) async fn wait(&self, name: &str) {
        whichever!(self, server => server.wait_async(name).await);
    }

    pub(crate) async fn verdict(self, blocking: bool) -> Option<Failure> {
        if blocking {
            let verify = move || whichever!(self, server => server.try_verify().err());
            tokio::task::spawn_blocking(verify).await.expect("`try_verify` does not panic")
        } else {
            whichever!(self, server => server.finished().await.err())
        }
    }
}

/// Where a server listens, or did.
pub(crate) enum Address {
    Tcp(SocketAddr),
    Unix(PathBuf),
    Memory(Connector),
}

impl Address {
    pub(crate) async fn connect(&self, manner: Manner) -> io::Result<Stream> {
        let stream: Stream = match self {
            Self::Tcp(address) => {
                // The ports that closed connections tie up are then not those of 127.0.0.1.
                let socket = TcpSocket::new_v4()?;
                socket.bind(SocketAddr::new(address.ip(), 0))?;
                let stream: TcpStream = socket.connect(*address).await?;
                stream.set_nodelay(!manner.nagle)?;
                Box::new(stream)
            }
            Self::Unix(path) => Box::new(UnixStream::connect(path).await?),
            Self::Memory(connector) => Box::new(connector.connect().await?),
        };
        Ok(Box::new(Choppy { stream, longest: manner.longest_write }))
    }
}
