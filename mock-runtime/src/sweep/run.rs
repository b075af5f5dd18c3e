//! Makes one run: a new server with an interceptor, and the client on a thread that can be left behind.

use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::baseline::Answer;
use super::case::{Case, Kind};
use super::clean_layer::Notes;
use super::client::Client;
use super::copies::Copies;
use super::hold::Hold;
use super::injector::{Aim, Injector};
use super::offsets::Outputs;
use super::options::{Options, PAUSE};
use super::panics::{Panic, catch_panic};
use super::trial::Trial;
use crate::handle::MockServer;
use crate::limits::later;
use crate::shared::Shared;
use crate::transport::tcp;

/// The least time for which a port is opened to see whether a client keeps connecting.
const LEAST_WATCH: Duration = Duration::from_secs(1);

/// The client's answer, and a panic that it outlived.
type Outcome = (Answer, Option<Panic>);

/// What a run is made of. Its methods fail if the run could not be set up, which says nothing about the client.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub(super) options: &'a Options,
    pub(super) client: &'a Client,
    pub(super) limit: Duration,
    /// Whether panics only go into the report.
    pub(super) is_quiet: bool,
    /// Whether to spend time on finding out if a client that gives no answer keeps connecting.
    pub(super) watches_connects: bool,
}

impl Run<'_> {
    pub(super) fn clean(self) -> Result<(Trial, Outputs), String> {
        let server: MockServer = self.start_server()?;
        let notes: Arc<Notes> = Arc::default();
        let shared: Arc<Shared> = server.intercept(notes.clone());
        let trial: Trial = self.call_client(server, &shared, None)?;
        Ok((trial, notes.take()))
    }

    /// A pool may use another of its connections this time, so a run that never meets its fault is repeated.
    pub(super) fn with_fault(self, case: Case, clean: &Outputs) -> Result<Trial, String> {
        let trial: Trial = self.aimed(case, Aim::Connection, clean)?;
        if trial.struck.is_some() || !trial.is_allowed(case.kind) {
            return Ok(trial);
        }
        self.aimed(case, Aim::Block, clean)
    }

    fn aimed(self, case: Case, aim: Aim, clean: &Outputs) -> Result<Trial, String> {
        let server: MockServer = self.start_server()?;
        // The other half of the limit is the client's, to answer in.
        let give_up: Instant = later(Instant::now(), self.limit - self.options.limit.min(self.limit) / 2);
        let needs_copies: bool = self.options.reconnects && !case.kind.is_legal();
        let copies = needs_copies.then(|| Copies::start(self.options.server.clone(), server.addr(), give_up));
        let copies: Option<Copies> = match copies.transpose() {
            Ok(copies) => copies,
            Err(error) => return Err(no_thread(server, &error)),
        };
        let route = copies.as_ref().map(Copies::route);
        let injector =
            Arc::new(Injector::new(case, aim, &clean[&case.connection], self.options, route, give_up));
        let shared: Arc<Shared> = server.intercept(injector.clone());
        let trial: Result<Trial, String> = self.call_client(server, &shared, Some(&injector));
        let unanswered = copies.map_or(Ok(None), Copies::stop)?;
        Ok(Trial { unanswered, ..trial? })
    }

    fn start_server(self) -> Result<MockServer, String> {
        catch_panic(self.is_quiet, &*self.options.server).0.map_err(|panic| format!("its server {panic}"))
    }

    fn call_client(
        self,
        server: MockServer,
        shared: &Shared,
        injector: Option<&Injector>,
    ) -> Result<Trial, String> {
        let address: SocketAddr = server.addr();
        let (answer, answered) = mpsc::sync_channel::<Outcome>(1);
        let (cancel, cancelled) = oneshot::channel();
        let reservation = Arc::new(OnceLock::new());
        let held = reservation.clone();
        let client: Client = self.client.clone();
        let is_quiet: bool = self.is_quiet;
        let spawned = thread::Builder::new().name("mock-sweep-client".to_owned()).spawn(move || {
            let _held = held;
            let (outcome, caught) = catch_panic(is_quiet, || client.call(address, cancelled));
            let _ = answer.send((outcome.unwrap_or_else(Answer::Panic), caught));
        });
        let thread: JoinHandle<()> = match spawned {
            Ok(thread) => thread,
            Err(error) => return Err(no_thread(server, &error)),
        };
        let mut trial: Trial = self.await_answer(&answered, injector, address.port());
        if trial.is_missing() {
            trial.keeps_connecting =
                injector.is_some_and(|it| self.sees_connect(it, &trial, shared, &answered));
            drop(cancel);
            server.abort();
            // No other server may take the port while a client that may still be connecting to it lives.
            reservation.get_or_init(|| tcp::reserve(address));
            trial.left_running = Some(thread);
        } else {
            let _ = thread.join();
            injector.inspect(|injector| injector.stop_at_fault());
            if injector.is_some_and(Injector::has_broken) {
                server.abort()
            } else {
                drop(server.try_verify())
            }
        }
        Ok(Trial { failure: shared.failure(), struck: injector.and_then(Injector::struck), ..trial })
    }

    /// Gives a trial that knows only the client's side.
    fn await_answer(self, answered: &Receiver<Outcome>, injector: Option<&Injector>, port: u16) -> Trial {
        let mut outcome: Option<Outcome> = answered.recv_timeout(self.limit).ok();
        let hold: Option<Hold> = injector.and_then(|injector| *injector.hold());
        // The time for which `Held` kept the client waiting is not the client's.
        if outcome.is_none()
            && injector.is_some_and(|injector| injector.case.kind == Kind::Held)
            && let Some(ended) = hold.and_then(|hold| hold.ended)
        {
            outcome = answered.recv_timeout(self.limit.saturating_sub(ended.elapsed())).ok();
        }
        let (answer, caught) = outcome.unwrap_or((Answer::Missing, None));
        Trial {
            answer,
            ended: Instant::now(),
            caught,
            failure: None,
            port,
            struck: None,
            hold,
            unanswered: None,
            keeps_connecting: false,
            left_running: None,
        }
    }

    /// A client that doubles its pause between tries makes the next one within another limit.
    fn sees_connect(
        self,
        injector: &Injector,
        trial: &Trial,
        shared: &Shared,
        answered: &Receiver<Outcome>,
    ) -> bool {
        let was_refused: bool = injector.has_broken() && !self.options.reconnects;
        if !self.watches_connects || !was_refused || trial.is_unjudged(injector.case.kind) {
            return false;
        }
        injector.watch_connects();
        shared.lifecycle.wake_server();
        let end: Instant = later(Instant::now(), self.options.limit.max(LEAST_WATCH));
        while !injector.saw_connect()
            && Instant::now() < end
            && answered.recv_timeout(PAUSE).is_err_and(|error| error == mpsc::RecvTimeoutError::Timeout)
        {
        }
        injector.saw_connect()
    }
}

fn no_thread(server: MockServer, error: &io::Error) -> String {
    server.abort();
    format!("it got no thread: {error}")
}
