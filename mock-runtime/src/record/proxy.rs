//! Accepts clients, connects each to the real server, and decides when the conversation is over.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::relay::{arm_reset, relay};
use super::tape::Tape;
use crate::sync::lock;

const CONNECT_LIMIT: Duration = Duration::from_secs(5);

/// The last wait is counted in ticks, so that time in which the thread did not run counts for little.
const TICK: Duration = Duration::from_millis(10);
/// Of silence, after which an open connection is taken to be idle.
const QUIET_TICKS: u32 = 20;
/// Of silence, after which a server is taken not to follow its client's close.
const CLOSING_TICKS: u32 = 100;
const MOST_TICKS: u32 = 300;

pub(super) struct Proxy {
    pub(super) listener: TcpListener,
    pub(super) server: Vec<SocketAddr>,
    pub(super) tape: Arc<Mutex<Tape>>,
}

impl Proxy {
    /// Runs until it is told to finish, or stops at once if the sender is dropped.
    pub(super) async fn run(self, mut finish: oneshot::Receiver<()>) {
        loop {
            let next = poll_fn(|cx| match Pin::new(&mut finish).poll(cx) {
                Poll::Ready(order) => Poll::Ready(Err(order.is_ok())),
                Poll::Pending => self.listener.poll_accept(cx).map(Ok),
            });
            match next.await {
                Ok(accepted) => self.admit(accepted).await,
                Err(true) => return self.settle().await,
                Err(false) => return,
            }
        }
    }

    /// Takes in what is still on its way, such as a goodbye and the closes after it.
    async fn settle(&self) {
        let (mut seen, mut quiet) = (0, 0);
        for _ in 0..MOST_TICKS {
            if let Ok(accepted) = timeout(TICK, self.listener.accept()).await {
                self.admit(accepted).await;
                continue;
            }
            let tape = lock(&self.tape);
            quiet = if std::mem::replace(&mut seen, tape.activity) == tape.activity { quiet + 1 } else { 0 };
            let enough = if tape.closing > 0 { CLOSING_TICKS } else { QUIET_TICKS };
            if tape.open == 0 || quiet >= enough || tape.error.is_some() {
                return;
            }
        }
    }

    /// Connects before the next client is accepted, so that the server sees them in the same order.
    async fn admit(&self, accepted: io::Result<(TcpStream, SocketAddr)>) {
        let client = match accepted {
            Ok((client, _)) => client,
            Err(error) => {
                lock(&self.tape).fail(error.kind(), &format!("could not accept a connection: {error}"));
                // The cause may last, and must not make this spin.
                return tokio::time::sleep(TICK).await;
            }
        };
        let connected = timeout(CONNECT_LIMIT, TcpStream::connect(&self.server[..])).await;
        match connected.unwrap_or_else(|_| Err(ErrorKind::TimedOut.into())) {
            Ok(server) => {
                let (tape, connection) = (self.tape.clone(), lock(&self.tape).begin());
                tokio::spawn(async move { relay(&tape, connection, client, server).await });
            }
            Err(error) => {
                let addresses: Vec<String> = self.server.iter().map(SocketAddr::to_string).collect();
                let cause = format!("could not reach the server at {}: {error}", addresses.join(" or "));
                lock(&self.tape).fail(error.kind(), &cause);
                arm_reset(&client);
            }
        }
    }
}
