//! Plays a timeline against a real server, on a paused clock.

use std::future::poll_fn;
use std::io;
use std::panic::AssertUnwindSafe;
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::{Context, Poll};

use mock_runtime::{Connector, Event, EventKind, FailureKind, Memory, MockServer, MockStream, Transcript};
use tokio::io::{AsyncRead, AsyncWriteExt, ReadBuf};
use tokio::task::coop::unconstrained;
use tokio::task::yield_now;
use tokio::time::{Instant, advance, sleep};

use crate::compiled::ms;
use crate::failures::Failures;
use crate::grammar::tree::{CAPACITY, Time};
use crate::outcome::{Observation, Outcome, Verdict};
use crate::panics;
use crate::timeline::{Action, CLIENTS, PATIENCE};

/// Turns of the scheduler after which the server has surely run as far as it can.
const TURNS_TO_SETTLE: usize = 6;

type Call<T> = Pin<Box<dyn Future<Output = T>>>;

/// `failures` must be the server's `on_error`, and no time may have passed since the server started.
pub(crate) async fn play(server: MockServer<Memory>, failures: &Failures, timeline: &[Action]) -> Outcome {
    let player = Player {
        start: Instant::now(),
        failures,
        connector: server.connector(),
        server: Some(Rc::new(server)),
        streams: Default::default(),
        connects: Vec::new(),
        wait: None,
        verdict: None,
        answer: None,
        observations: Vec::new(),
    };
    // Tokio's budget would let the server run in the middle of the actions.
    unconstrained(player.play(timeline)).await
}

async fn settle() {
    for _ in 0..TURNS_TO_SETTLE {
        yield_now().await;
    }
}

/// How the verdict ended, or a wait that failed.
enum Answer {
    Passed(Transcript),
    Failed(FailureKind),
    WaitPanicked,
}

struct Player<'a> {
    start: Instant,
    failures: &'a Failures,
    connector: Connector,
    /// Until the verdict takes it.
    server: Option<Rc<MockServer<Memory>>>,
    streams: [Option<MockStream>; CLIENTS],
    connects: Vec<(usize, Call<io::Result<MockStream>>)>,
    wait: Option<Call<()>>,
    verdict: Option<Call<Answer>>,
    answer: Option<(Answer, Time)>,
    observations: Vec<(Time, Observation)>,
}

impl Player<'_> {
    async fn play(mut self, timeline: &[Action]) -> Outcome {
        for &action in timeline {
            if self.answer.is_some() || self.failures.first().is_some() {
                break;
            }
            self.act(action).await;
        }
        let is_waiting: bool = self.answer.is_some() || self.verdict.is_some() || self.wait.is_some();
        let waiting_since: Time = if is_waiting { 0 } else { self.now() };
        // A failure must end a wait too.
        if self.failures.first().is_some() {
            self.stay(PATIENCE, |this, _| this.wait.is_none()).await;
        }
        if self.answer.is_none() {
            self.ask();
        }
        self.stay(PATIENCE, |_, _| false).await;
        let verdict: Verdict = self.judge(waiting_since);
        let outcome =
            Outcome::new(verdict, self.observations.iter().copied().chain(self.half_closes()).collect());
        // A server that is dropped before its verdict panics.
        panics::expect(AssertUnwindSafe(|| drop(self)));
        outcome
    }

    fn half_closes(&self) -> impl Iterator<Item = (Time, Observation)> {
        let events: &[Event] = match (&self.answer, self.failures.first()) {
            (_, Some((failure, _))) => failure.transcript().events(),
            (Some((Answer::Passed(transcript), _)), _) => transcript.events(),
            _ => &[],
        };
        events.iter().filter(|event| event.kind() == EventKind::Shutdown).map(|event| {
            (
                self.time_of(self.start + event.time()),
                Observation::HalfClosed { connection: event.connection() },
            )
        })
    }

    /// `waiting_since` matters only if the server failed while the test was not waiting.
    fn judge(&self, waiting_since: Time) -> Verdict {
        let Some((failure, instant)) = self.failures.first() else {
            return match self.answer {
                None => Verdict::Never,
                Some((Answer::Passed(_), time)) => Verdict::Pass(time),
                Some(_) => panic!("the test was told of a failure, and `on_error` was not"),
            };
        };
        let failed: Time = self.time_of(*instant);
        let is_reported: bool = match self.answer {
            None | Some((Answer::Passed(_), _)) => false,
            Some((Answer::Failed(kind), _)) if kind != failure.kind() => false,
            Some((_, time)) => time == failed.max(waiting_since),
        };
        if is_reported {
            Verdict::Fail(failure.kind(), failed)
        } else {
            Verdict::Unreported(failure.kind(), failed)
        }
    }

    async fn act(&mut self, action: Action) {
        match action {
            Action::Sleep(time) => self.stay(time, |_, _| false).await,
            Action::Advance(time) => {
                advance(ms(time)).await;
                self.stay(0, |_, _| true).await;
            }
            Action::Settle => {
                for _ in 0..TURNS_TO_SETTLE {
                    yield_now().await;
                    self.stay(0, |_, _| true).await;
                }
            }
            Action::Connect { client, patience } => {
                let connector: Connector = self.connector.clone();
                self.connects.push((client, Box::pin(async move { connector.connect().await })));
                self.stay(patience, |this, _| this.connects.iter().all(|connect| connect.0 != client)).await;
            }
            Action::Write { client, text } => {
                if let Some(stream) = &mut self.streams[client] {
                    tokio::select! {
                        biased;
                        // An error only says that the server has closed, which a read shows.
                        _ = stream.write_all(text.as_bytes()) => {}
                        // A write may wait for its script, and a connection that is never accepted has none.
                        () = settle() => {}
                    }
                }
            }
            Action::Read { client, patience } => self.stay(patience, |this, cx| this.read(client, cx)).await,
            Action::Shutdown { client } => {
                if let Some(stream) = &mut self.streams[client] {
                    let _ = stream.shutdown().await;
                }
            }
            Action::Close { client } => {
                self.streams[client] = None;
                self.connects.retain(|connect| connect.0 != client);
            }
            Action::Signal(name) => {
                if let Some(server) = &self.server {
                    server.signal(name);
                }
            }
            Action::Wait { name, patience } => {
                if let Some(server) = self.server.clone() {
                    self.wait = Some(Box::pin(async move { server.wait_async(name).await }));
                    self.stay(patience, |this, _| this.wait.is_none()).await;
                }
            }
            Action::StopWaiting => self.wait = None,
            Action::Verdict => {
                self.ask();
                self.stay(0, |_, _| true).await;
            }
        }
    }

    fn ask(&mut self) {
        self.wait = None;
        if let Some(server) = self.server.take() {
            let server: MockServer<Memory> = Rc::into_inner(server).expect("only the wait shared it");
            self.verdict = Some(Box::pin(async {
                server.finished().await.map_or_else(|failure| Answer::Failed(failure.kind()), Answer::Passed)
            }));
        }
    }

    /// Polls the calls that are under way until `is_done`, an answer, or the end of `patience`.
    async fn stay(&mut self, patience: Time, mut is_done: impl FnMut(&mut Self, &mut Context) -> bool) {
        let mut timer = pin!((patience > 0).then(|| sleep(ms(patience))));
        poll_fn(|cx| {
            self.poll_calls(cx);
            let is_over: bool = self.answer.is_some()
                || is_done(self, cx)
                || timer.as_mut().as_pin_mut().is_none_or(|timer| timer.poll(cx).is_ready());
            if is_over { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }

    fn poll_calls(&mut self, cx: &mut Context) {
        let now: Time = self.now();
        self.connects.retain_mut(|(client, connect)| {
            let Poll::Ready(result) = connect.as_mut().poll(cx) else { return true };
            let client: usize = *client;
            let observation = if result.is_ok() {
                Observation::Connected { client }
            } else {
                Observation::Refused { client }
            };
            self.observations.push((now, observation));
            self.streams[client] = result.ok();
            false
        });
        if let Some(wait) = &mut self.wait {
            let poll: Option<Poll<()>> = panics::expect(AssertUnwindSafe(|| wait.as_mut().poll(cx)));
            match poll {
                Some(Poll::Pending) => return,
                Some(Poll::Ready(())) => self.observations.push((now, Observation::WaitReturned)),
                None => self.answer = Some((Answer::WaitPanicked, now)),
            }
            self.wait = None;
        }
        if let Some(verdict) = &mut self.verdict
            && let Poll::Ready(answer) = verdict.as_mut().poll(cx)
        {
            self.answer = Some((answer, now));
            self.verdict = None;
        }
    }

    /// Whether the read is over.
    fn read(&mut self, client: usize, cx: &mut Context) -> bool {
        let Some(stream) = &mut self.streams[client] else { return true };
        let mut space = [0; 2 * CAPACITY];
        let mut buffer = ReadBuf::new(&mut space);
        let observation: Observation = loop {
            let bytes: usize = buffer.filled().len();
            match Pin::new(&mut *stream).poll_read(cx, &mut buffer) {
                Poll::Pending if bytes == 0 => return false,
                Poll::Pending => break Observation::Read { client, bytes },
                Poll::Ready(_) if buffer.filled().len() == bytes => break Observation::Closed { client },
                Poll::Ready(_) => {}
            }
        };
        self.observations.push((self.now(), observation));
        true
    }

    fn now(&self) -> Time {
        self.time_of(Instant::now())
    }

    fn time_of(&self, instant: Instant) -> Time {
        (instant - self.start).as_millis().try_into().expect("a case lasts for seconds")
    }
}
