//! Accepts clients, connects each to the real server, and decides when the conversation is over.

use std::cell::Cell;
use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout, timeout_at};

use super::log::{Log, Pending};
use super::relay::{arm_reset, relay};
use crate::platform::is_reset_before_accept;
use crate::sync::lock;

const CONNECT_LIMIT: Duration = Duration::from_secs(5);
/// A younger connect at the deadline only shows that clients are still coming.
const SLOW_CONNECT: Duration = Duration::from_millis(500);

/// How many clients are accepted while an earlier one waits for the server.
const MOST_WAITING: usize = 256;

/// Silence is counted in ticks, so that time in which the thread did not run counts for little.
const TICK: Duration = Duration::from_millis(10);
/// Of silence, after which an open connection is taken to be idle.
const QUIET_TICKS: u32 = 20;
/// Of silence, after which a server is taken not to follow its client's close.
const CLOSING_TICKS: u32 = 100;

/// A client that has connected, unless it reset before it was accepted.
type Arrival = Option<TcpStream>;

/// Runs until `finish` gives a deadline, and no longer than that. Stops at once if the sender is dropped.
pub(super) async fn run(
    listener: TcpListener,
    server: Vec<SocketAddr>,
    log: Arc<Mutex<Log>>,
    finish: oneshot::Receiver<Instant>,
) {
    let proxy: Proxy = Proxy { listener, server, log, connecting_since: Cell::new(None) };
    let (arrivals, arrived) = mpsc::channel::<Arrival>(MOST_WAITING);
    let mut accepting: Pin<&mut _> = pin!(proxy.accept_all(arrivals));
    let mut admitting: Pin<&mut _> = pin!(proxy.admit_all(arrived));
    let mut finishing: Pin<&mut _> = pin!(proxy.finish(finish));
    poll_fn(|cx| {
        // First, so that a client that is waiting to be accepted counts.
        let _ = accepting.as_mut().poll(cx);
        let _ = admitting.as_mut().poll(cx);
        finishing.as_mut().poll(cx)
    })
    .await;
}

struct Proxy {
    listener: TcpListener,
    server: Vec<SocketAddr>,
    log: Arc<Mutex<Log>>,
    connecting_since: Cell<Option<Instant>>,
}

impl Proxy {
    /// It never waits for the server, so the log knows which clients had connected before another one sent.
    async fn accept_all(&self, arrivals: mpsc::Sender<Arrival>) {
        while let Ok(room) = arrivals.reserve().await {
            let client: Arrival = match self.listener.accept().await {
                Ok((client, _)) => Some(client),
                Err(error) if is_reset_before_accept(&error) => None,
                Err(error) => {
                    lock(&self.log).fail(error.kind(), &format!("could not accept a connection: {error}"));
                    // The cause may last, and must not make this spin.
                    sleep(TICK).await;
                    continue;
                }
            };
            lock(&self.log).note_arrival();
            room.send(client);
        }
    }

    /// Connects for one client at a time, so that the server sees them in the same order.
    async fn admit_all(&self, mut arrived: mpsc::Receiver<Arrival>) {
        while let Some(client) = arrived.recv().await {
            match client {
                Some(client) => self.admit(client).await,
                None => lock(&self.log).reset_unaccepted(),
            }
        }
    }

    async fn admit(&self, client: TcpStream) {
        self.connecting_since.set(Some(Instant::now()));
        let connected: io::Result<TcpStream> = timeout(CONNECT_LIMIT, TcpStream::connect(&self.server[..]))
            .await
            .unwrap_or_else(|_| Err(ErrorKind::TimedOut.into()));
        self.connecting_since.set(None);
        match connected {
            Ok(server) => {
                let connection: usize = lock(&self.log).begin();
                let log: Arc<Mutex<Log>> = self.log.clone();
                tokio::spawn(async move { relay(&log, connection, client, server).await });
            }
            Err(error) => {
                self.fail_to_reach(&error);
                arm_reset(&client);
            }
        }
    }

    fn fail_to_reach(&self, error: &io::Error) {
        let addresses: Vec<String> = self.server.iter().map(SocketAddr::to_string).collect();
        let cause: String = format!("could not reach the server at {}: {error}", addresses.join(" or "));
        lock(&self.log).fail(error.kind(), &cause);
    }

    async fn finish(&self, order: oneshot::Receiver<Instant>) {
        let Ok(deadline) = order.await else { return };
        let _ = timeout_at(deadline.into(), self.settle()).await;
        if self.connecting_since.get().is_some_and(|since| since.elapsed() >= SLOW_CONNECT) {
            self.fail_to_reach(&ErrorKind::TimedOut.into());
        }
    }

    /// Waits for what is still on its way, such as a goodbye and the closes after it.
    async fn settle(&self) {
        let mut seen: u64 = 0;
        let mut quiet: u32 = 0;
        loop {
            sleep(TICK).await;
            let log: MutexGuard<Log> = lock(&self.log);
            quiet = if std::mem::replace(&mut seen, log.activity()) == seen { quiet + 1 } else { 0 };
            let is_over: bool = match log.pending() {
                Pending::Failure => true,
                _ if self.connecting_since.get().is_some() => false,
                Pending::Nothing => true,
                Pending::Bytes => quiet >= QUIET_TICKS,
                Pending::Close => quiet >= CLOSING_TICKS,
            };
            if is_over {
                return;
            }
        }
    }
}
