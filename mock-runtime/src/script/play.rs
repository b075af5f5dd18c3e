//! Plays one connection from accept to close, catching panics, missed deadlines and endless steps.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use super::closure::Closure;
use super::conn::Views;
use super::ending::poll_linger;
use super::given::Given;
use super::inject::Turns;
use super::interpreter::Interpreter;
use super::sieve::Sieve;
use super::stop::{Ending, Step, Stop};
use super::values::Values;
use crate::buffered::Connection;
use crate::limits::{Cause, Check, Limit, Timer};
use crate::program::Block;
use crate::report::{Awaited, EventKind, Problem, Result};
use crate::shared::{Reporter, Running, Shared, Status};
use crate::sync::{BoxFuture, catch, lock};
use crate::transport::{Carrier, Link, Peer, Stream};

// The last parameter proves to the compiler that the user's variables outlive each call.
type Once<'v> =
    Box<dyn for<'a> FnOnce(&'a mut Interpreter, &'a mut Views, &'a &'v ()) -> Step<'a, ()> + Send + 'v>;
type Many<'v> =
    Box<dyn for<'a> Fn(&'a mut Interpreter, &'a mut Views, &'a &'v ()) -> Step<'a, ()> + Send + Sync + 'v>;

/// The Rust of one block, which borrows the user's variables.
pub enum Body<'v> {
    /// The block has none, or only what a closure evaluates for its table.
    Table(Option<Closure>),
    /// Of a plain `conn`, which may mutate or consume them.
    Once(Mutex<Option<Once<'v>>>),
    /// Of a `conn * n`.
    Many(Many<'v>),
}

impl<'v> Body<'v> {
    /// The body of a plain `conn`.
    pub fn once(rust: Once<'v>) -> Self {
        Self::Once(Mutex::new(Some(rust)))
    }

    async fn run(&self, interpreter: &mut Interpreter, views: &mut Views) -> std::result::Result<(), Stop> {
        let once = if let Self::Once(rust) = self { lock(rust).take() } else { None };
        match (once, self) {
            (Some(rust), _) => rust(interpreter, views, &&()).await?,
            (None, Self::Many(rust)) => rust(interpreter, views, &&()).await?,
            (None, _) => return interpreter.run_table(views).await,
        }
        interpreter.check_end().map(drop)
    }
}

/// Adds a connection to the server at once, and returns the task that plays it.
///
/// `explain` adds what only the whole server knows about a problem.
pub(crate) fn play<'a>(
    shared: &Arc<Shared>,
    carrier: Arc<dyn Carrier>,
    (block, given): (&'static Block, Option<Arc<Given>>),
    body: &'a Body<'_>,
    explain: &'a (dyn Fn(Problem) -> Problem + Sync),
) -> (Arc<Status>, BoxFuture<'a, ()>) {
    let turns: Option<Turns> = Turns::new(&carrier).filter(|_| block.may_inject());
    let link = Link::new(carrier);
    let reporter = Reporter::new(shared, block, link.gauge(), link.carrier().connected_at());
    reporter.record(EventKind::Accepted, &[]);
    let peer: Option<Arc<Peer>> = link.peer();
    let mut stream = Stream::new(link);
    if let Some(interceptor) = shared.interceptor.get() {
        stream.add(interceptor.clone().layer(shared, &reporter.status));
    }
    // The connection outlives a failure, so that the report is there before the client sees a close.
    let mut views = Views::new(Connection::new(stream, reporter.clone()));
    let status: Arc<Status> = reporter.status.clone();
    let task = Box::pin(async move {
        let closure: Option<Closure> = if let Body::Table(closure) = body { closure.clone() } else { None };
        let values = Values::new(given, closure);
        let interpreter = Interpreter::new(block.states(), values, views.connection());
        let mut life = pin!(live(interpreter, &mut views, body));
        let mut supervisor =
            Supervisor { reporter: &reporter, cause: Cause::Turn, long_step: Timer::default(), turns, peer };
        if let Err(problem) = poll_fn(|cx| supervisor.poll(cx, life.as_mut())).await {
            reporter.fail(&explain(*problem));
        }
        reporter.shared.connections.remove(reporter.status.index);
        reporter.status.gauge.note_closed();
    });
    (status, task)
}

async fn live(mut interpreter: Interpreter, views: &mut Views, body: &Body<'_>) -> Result<()> {
    let ending: Ending =
        body.run(&mut interpreter, views).await.err().map_or(Ok(Ending::Watch), Stop::into_ending)?;
    let connection: &mut Connection = views.connection();
    if let Ending::Watch | Ending::Drain | Ending::Ignore = ending {
        poll_fn(|cx| connection.writer.poll_owed(cx.waker(), &mut connection.stream)).await?;
    }
    // A UDP peer cannot see that the verdict has ended its `serve`, so its next datagram is no new connection.
    let is_unaware: bool =
        connection.reader.has_datagrams() && connection.reporter.status.gauge.is_as_served();
    let ending: Ending = if is_unaware { Ending::Ignore } else { ending };
    interpreter.finish(ending);
    let mut sieve: Sieve = interpreter.sieve(connection, &[]);
    poll_fn(|cx| poll_linger(connection, &mut sieve, ending, cx.waker())).await
}

/// Applies the limits that hold whatever a step is waiting for.
struct Supervisor<'a> {
    reporter: &'a Reporter,
    /// What the script has been waiting for since the last poll.
    cause: Cause,
    long_step: Timer,
    turns: Option<Turns>,
    peer: Option<Arc<Peer>>,
}

impl Supervisor<'_> {
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        life: Pin<&mut impl Future<Output = Result<()>>>,
    ) -> Poll<Result<()>> {
        let reporter: &Reporter = self.reporter;
        let heartbeat = &reporter.shared.heartbeat;
        let status: &Status = &reporter.status;
        let step: u64 = status.position.steps();
        let activity: u64 = status.activity();
        if let Some(turns) = &mut self.turns {
            turns.before_poll(cx.waker());
        }
        status.begin_poll();
        reporter.resume(self.cause);
        heartbeat.set_running(Running::Connection(status.index));
        let polled = catch(|| life.poll(cx));
        heartbeat.set_running(Running::Nothing);
        match polled {
            Err(panic) => return Poll::Ready(Err(Problem::Panic(panic).into())),
            Ok(Poll::Pending) if !status.position.is_finished() => {}
            // A flood that is being drained must not keep a stalled server looking busy.
            Ok(polled) => {
                self.turns = None;
                return polled;
            }
        }
        let moved: bool = status.activity() != activity;
        if let Some(turns) = &mut self.turns {
            turns.after_poll(moved, cx.waker());
        }
        self.check_datagrams(moved, cx.waker())?;
        if moved {
            heartbeat.note_progress();
        }
        if let Some(deadline) = reporter.deadline_missed_by_waiting().filter(|deadline| !deadline.has_else())
        {
            reporter.miss(&deadline)?;
            cx.waker().wake_by_ref();
        }
        if moved
            && status.position.steps() == step
            && status.timing.deadline().is_none_or(|it| it.holds_clock())
        {
            self.check_long_step()?;
        }
        self.cause = reporter.suspend();
        Poll::Pending
    }

    /// The server reads datagrams at all times, so those that the script is not getting through are limited.
    fn check_datagrams(&self, moved: bool, waker: &Waker) -> Result<()> {
        let Some(peer) = &self.peer else { return Ok(()) };
        match peer.watch(waker) {
            waiting if waiting <= self.reporter.shared.settings.max_buffer => {}
            _ if moved => waker.wake_by_ref(),
            waiting => return Err(Problem::Backlog(waiting).into()),
        }
        Ok(())
    }

    /// A step that keeps moving bytes never stands still and starts no rounds, so no other limit ends it.
    fn check_long_step(&mut self) -> Result<()> {
        let reporter: &Reporter = self.reporter;
        let status: &Status = &self.reporter.status;
        let Some(waited) = reporter.shared.waits.since() else { return Ok(()) };
        if status.position.state().is_some_and(|state| state.op.is_open_ended()) {
            let now = reporter.now();
            self.long_step.observe(status.position.steps(), now);
            if let Check::Expired(expiry) =
                self.long_step.check(Limit::LongStep, status.timing.timeout(), waited, now)
            {
                self.long_step.restart();
                reporter.time_out(expiry, Awaited::Step)?;
            }
        }
        Ok(())
    }
}
