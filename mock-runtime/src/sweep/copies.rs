//! Plays the connections that come after a cut, with fresh copies of the script.

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Once, OnceLock, mpsc};
use std::task::{Context, Poll, Waker, ready};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::options::Factory;
use super::panics::catch_panic;
use super::waiters::Waiters;
use crate::handle::{GIVEN_PORT, MockServer};
use crate::report::{Failure, FailureKind};
use crate::shared::{Interceptor, Mode, Shared, Status};
use crate::transport::{Carrier, Layer, Listener, Unregistered};

/// A connection, and the number of the last copy that had no block for it. `None` ends the thread.
type Message = Option<(Unregistered, usize)>;

/// Takes connections to the copies.
#[derive(Clone)]
pub(super) struct Route {
    messages: mpsc::Sender<Message>,
    /// Copies count from 1, after the server with the fault.
    from: usize,
    /// The first request that a copy had no answer to.
    unanswered: Arc<OnceLock<Failure>>,
}

impl Route {
    pub(super) fn send(&self, carrier: Arc<dyn Carrier>) {
        if let Some(connection) = carrier.unregister() {
            let _ = self.messages.send(Some((connection, self.from)));
        }
    }
}

/// The copies of one run, and the thread that starts each when the one before has no block left.
pub(super) struct Copies {
    route: Route,
    thread: JoinHandle<Result<(), String>>,
}

impl Copies {
    pub(super) fn start(server: Factory, address: SocketAddr, give_up: Instant) -> io::Result<Self> {
        let (messages, received) = mpsc::channel::<Message>();
        let route = Route { messages, from: 0, unanswered: Arc::default() };
        let mut newest: Route = route.clone();
        let work = move || {
            let mut copies: Vec<Copy> = Vec::new();
            while let Ok(Some((connection, tried))) = received.recv() {
                if tried == newest.from {
                    newest.from += 1;
                    copies.retain(|copy| !copy.shared.connections.all_open().is_empty());
                    copies.push(Copy::start(&server, address, newest.clone(), give_up)?);
                }
                let _ = copies.last().map(|copy| copy.queue.send(connection));
            }
            Ok(())
        };
        Ok(Self { route, thread: thread::Builder::new().name("mock-sweep".to_owned()).spawn(work)? })
    }

    pub(super) fn route(&self) -> Route {
        self.route.clone()
    }

    /// Gives the failure of a copy that had no answer to a request. Fails if a copy could not start.
    pub(super) fn stop(self) -> Result<Option<Failure>, String> {
        let _ = self.route.messages.send(None);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(self.route.unanswered.get().cloned())
    }
}

struct Copy {
    server: Option<MockServer>,
    shared: Arc<Shared>,
    queue: UnboundedSender<Unregistered>,
}

impl Copy {
    /// It binds no port, so a script with a fixed one can be copied too.
    fn start(server: &Factory, address: SocketAddr, route: Route, give_up: Instant) -> Result<Self, String> {
        let (queue, queued) = unbounded_channel();
        GIVEN_PORT.set(Some((Box::new(Queue(queued)), address)));
        let server =
            catch_panic(true, &**server).0.map_err(|panic| format!("a copy of its server {panic}"))?;
        let shared: Arc<Shared> =
            server.intercept(Arc::new(Unjudged { route, give_up, watched: Once::new() }));
        let has_address: bool = server.addr() == address;
        let copy = Self { server: Some(server), shared, queue };
        let why: &str = "with `.reconnects()`, the closure must return the first TCP server that it starts";
        if has_address { Ok(copy) } else { Err(why.to_owned()) }
    }
}

impl Drop for Copy {
    fn drop(&mut self) {
        if let Some(server) = self.server.take() {
            server.abort();
        }
    }
}

/// What a copy listens on.
struct Queue(UnboundedReceiver<Unregistered>);

impl Listener for Queue {
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        let queued: Option<Unregistered> = ready!(self.0.poll_recv(&mut Context::from_waker(waker)));
        queued.map_or(Poll::Pending, |register| Poll::Ready(register()))
    }

    fn blackhole(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn refuse(&mut self) {}

    fn listen(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Unjudged {
    route: Route,
    give_up: Instant,
    watched: Once,
}

struct Untouched;

impl Layer for Untouched {}

impl Interceptor for Unjudged {
    fn layer(self: Arc<Self>, shared: &Arc<Shared>, _: &Arc<Status>) -> Box<dyn Layer> {
        let waiters = Waiters { shared: shared.clone(), accepts: true, give_up: self.give_up, spared: None };
        self.watched.call_once(|| drop(tokio::spawn(waiters.watch())));
        Box::new(Untouched)
    }

    fn mode(&self) -> Mode {
        Mode::Listening
    }

    fn divert(&self, carrier: Arc<dyn Carrier>, has_block: bool) -> Option<Arc<dyn Carrier>> {
        if has_block {
            return Some(carrier);
        }
        self.route.send(carrier);
        None
    }

    fn note_failure(&self, failure: Failure) {
        if matches!(failure.kind(), FailureKind::Mismatch | FailureKind::UnexpectedData) {
            let _ = self.route.unanswered.set(failure);
        }
    }
}
