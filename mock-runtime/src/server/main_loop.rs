//! The server's main loop. Each pass rings the timers that are due, polls the connections that were woken,
//! accepts, asks the judge, and sets the timer.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use super::acceptor::Acceptor;
use super::open::OpenConnections;
use super::outstanding::report;
use super::reuse::suspect_reuse;
use super::schedule::{Admission, Schedule};
use super::tasks::Tasks;
use crate::limits::{Judge, Moment, OpenRange, Port, Ruling, Stage, Summary, TIME_PER_POLL};
use crate::report::Problem;
use crate::script::{Body, Given, play};
use crate::shared::{Outlook, Shared};
use crate::sync::BoxFuture;
use crate::transport::{Carrier, LONGEST_QUEUE, Peer};

/// Busy connections go back to the runtime after this many passes, for its timers and sockets.
const PASSES_PER_POLL: u32 = 32;
const ACCEPTS_PER_PASS: u32 = 64;

/// A server that is listening, and that only needs the Rust of its blocks to run.
#[derive(Clone)]
pub struct Server {
    pub(crate) shared: Arc<Shared>,
    pub(crate) acceptor: Arc<Acceptor>,
    /// The plain values of each block, up to the last that has any.
    pub(crate) given: Vec<Arc<Given>>,
}

impl Server {
    /// Runs until the verdict is in. `bodies` has an entry for each block, or none at all.
    pub fn run<'v>(self, bodies: Box<[Body<'v>]>) -> BoxFuture<'v, ()> {
        Box::pin(async move {
            let Self { shared, acceptor, given } = &self;
            let table = &Body::Table(None);
            let explain = &|problem: Problem| suspect_reuse(problem, acceptor, given);
            let tasks = Tasks::new();
            let waker: Waker = tasks.server_waker();
            shared.lifecycle.set_server(waker.clone());
            let mut main = Loop {
                shared,
                acceptor,
                given,
                explain,
                bodies: &bodies,
                table,
                tasks,
                judge: Judge::default(),
                outlook: Outlook::default(),
                port: Port::default(),
                accepts_in_a_row: 0,
                open: shared.settings.max_open.map(|most| OpenConnections::new(most, waker.clone())),
                waker,
            };
            poll_fn(|cx| main.poll(cx)).await;
            acceptor.close();
        })
    }
}

struct Loop<'a, 'v> {
    shared: &'a Arc<Shared>,
    acceptor: &'a Acceptor,
    given: &'a [Arc<Given>],
    explain: &'a (dyn Fn(Problem) -> Problem + Sync),
    bodies: &'a [Body<'v>],
    table: &'a Body<'v>,
    tasks: Tasks<'a>,
    judge: Judge,
    /// What the connections have been told.
    outlook: Outlook,
    port: Port,
    accepts_in_a_row: usize,
    /// With the option `max_open`.
    open: Option<OpenConnections>,
    /// For the listener, the timer and other threads.
    waker: Waker,
}

impl Loop<'_, '_> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let shared: &Shared = self.shared;
        let began: Moment = shared.clock.now();
        let go_on = || {
            shared.heartbeat.beat();
            !shared.lifecycle.is_stopping()
        };
        let mut now: Moment = began;
        let mut passes: u32 = 0;
        loop {
            shared.lifecycle.begin_pass(now.time);
            self.tasks.ring(now.time);
            self.tasks.poll_woken(&go_on);
            if matches!(self.outlook.stage, Stage::LastLook) || !go_on() {
                return Poll::Ready(());
            }
            now = shared.clock.now();
            let was_called: bool = self.tasks.take_server_call();
            if was_called {
                self.look_at_port();
            }
            let ruling: Ruling = self.ask_judge(now);
            self.follow(ruling);
            self.tasks.arm_timer(&self.waker, was_called, now.time);
            if self.tasks.park(cx.waker()) {
                return Poll::Pending;
            }
            passes += 1;
            if passes == PASSES_PER_POLL || now.real - began.real > TIME_PER_POLL {
                cx.waker().wake_by_ref();
                return Poll::Pending;
            }
        }
    }

    fn ask_judge(&mut self, now: Moment) -> Ruling {
        let shared: &Shared = self.shared;
        let mut has_too_many_open: bool = false;
        if let Some(open) = &mut self.open {
            if self.judge.is_counting_open(now.time) {
                open.recount();
            }
            has_too_many_open = open.are_too_many();
        }
        let unmet = if self.port.asked.is_some() { shared.injections.unmet(&self.waker) } else { None };
        let summary = Summary {
            scripts: self.tasks.scripts(),
            port: &self.port,
            progress: shared.heartbeat.progress(),
            lacks_message: shared.counts.is_short(),
            unmet_error: unmet.map(|unmet| !unmet.is_final),
            has_too_many_open,
            waited: shared.waits.since(),
            is_out_of_time: shared.lifecycle.take_out_of_time(),
            has_test_panicked: shared.lifecycle.has_test_panicked(),
            timeout: shared.settings.timeout,
            deadline: shared.deadline(),
        };
        let ruling: Ruling = self.judge.rule(&summary, now);
        if summary.waited.is_some() {
            shared.lifecycle.set_overdue(self.judge.overdue());
        }
        ruling
    }

    fn follow(&mut self, ruling: Ruling) {
        match ruling {
            Ruling::Wait(time) => {
                if let Some(time) = time {
                    self.tasks.call_server_at(time);
                }
                return self.publish(self.outlook.stage);
            }
            Ruling::LookAgain => self.tasks.wake_all(),
            Ruling::Move(stage) => {
                self.publish(stage);
                if let Stage::Closing = stage {
                    // This tells the listener too that what comes from now on is late.
                    self.accept_queued();
                    self.shared.connections.all_open().iter().for_each(|status| status.gauge.mark());
                }
            }
            Ruling::Fail(finding) => {
                report(self.shared, self.acceptor, finding, self.tasks.scripts().all_idle())
            }
        }
        // Only `Wait` says when to ask again.
        self.waker.wake_by_ref();
    }

    /// Tells the connections what has changed. Until the test asks for the verdict, none has to act on it.
    fn publish(&mut self, stage: Stage) {
        let now = || (stage == Stage::Closing).then(|| self.shared.clock.now().time);
        let outlook = Outlook {
            stage,
            closing: self.outlook.closing.or_else(now),
            lacks_connection: self.port.lacks_connection,
            lacks_message: self.shared.counts.is_short(),
            is_blocked: self.shared.lifecycle.is_blocked(),
        };
        if std::mem::replace(&mut self.outlook, outlook) != outlook {
            self.shared.lifecycle.set_outlook(outlook);
            if stage != Stage::Running {
                self.tasks.wake_all();
            }
        }
    }

    fn look_at_port(&mut self) {
        // Read first, so that all who connected before the verdict was asked for are in the queue.
        self.port.asked = self.shared.lifecycle.asked();
        self.port.is_queue_empty = self.accept_queued();
        // A flood never leaves the queue empty.
        if self.port.is_queue_empty || self.accepts_in_a_row > LONGEST_QUEUE {
            self.port.caught_up = Some(Instant::now());
            self.accepts_in_a_row = 0;
        }
        self.acceptor.with_schedule(|schedule: &Schedule| {
            self.port.lacks_connection = schedule.missing().is_some();
            self.port.has_block_left = schedule.next_block().is_some();
            self.port.reopens = schedule.reopens();
        });
    }

    /// Returns whether the queue is empty now.
    fn accept_queued(&mut self) -> bool {
        self.acceptor.advance(self.shared);
        // A lone client is answered before the queue is asked for another.
        for _ in 0..if self.tasks.is_empty() { 1 } else { ACCEPTS_PER_PASS } {
            match self.acceptor.accept(self.shared, matches!(self.outlook.stage, Stage::Closing), &self.waker)
            {
                Poll::Ready(Some((carrier, admission))) => self.start(carrier, &admission),
                Poll::Ready(None) => return false,
                Poll::Pending => return true,
            }
            // A `refuse` begins before the connection ahead of it runs.
            self.acceptor.advance(self.shared);
        }
        self.waker.wake_by_ref();
        false
    }

    fn start(&mut self, carrier: Arc<dyn Carrier>, &Admission { position, block, needed }: &Admission) {
        self.accepts_in_a_row += 1;
        self.port.range = needed.map(|needed| {
            // A datagram may have waited behind its sender's earlier ones.
            let came: Option<Instant> = Peer::of(&*carrier).and_then(Peer::first_read_at);
            let came: Instant = came.unwrap_or_else(Instant::now);
            OpenRange { needed, latest: self.port.range.map_or(came, |range| range.latest.max(came)) }
        });
        let body: &Body<'_> = self.bodies.get(position).unwrap_or(self.table);
        let given: Option<Arc<Given>> = self.given.get(position).cloned();
        let (status, future) = play(self.shared, carrier, (block, given), body, self.explain);
        if let Some(open) = &mut self.open {
            open.add(&status.gauge);
        }
        self.tasks.spawn(status, future);
    }
}
