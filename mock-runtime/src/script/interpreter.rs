//! Walks the state table. Generated code drives it, with one call for each piece between the user's Rust.
//!
//! Each future is boxed here, so that none of the runtime is compiled again in the user's crate.

use std::any::Any;
use std::future::poll_fn;
use std::sync::{Arc, Mutex};

use super::choice::Choice;
use super::conn::Views;
use super::cursor::Cursor;
use super::ending;
use super::evaluated::Evaluated;
use super::pause;
use super::race::Race;
use super::receive;
use super::serve_code;
use super::sieve::Sieve;
use super::standing::Standing;
use super::stop::{Ending, Step, Stop};
use super::taken::Taken;
use super::values::{Args, Values};
use crate::buffered::Connection;
use crate::limits::{Cause, Deadline, Limit};
use crate::program::{Choosing, Looping, Op, State};
use crate::report::{Misuse, Problem};
use crate::shared::Reporter;
use crate::sync::lock;
use crate::wire::{Arg, encode};

/// What a fragment gives.
pub(super) type Value = Option<Box<dyn Any + Send>>;

/// How control leaves a slice of the table. A jump that ends outside it is for the generated Rust to make.
#[derive(Clone, Copy)]
pub enum Flow {
    /// On to what follows.
    Next,
    /// Out of the innermost loop.
    Break,
    /// On with the innermost loop.
    Continue,
    /// Out of the innermost `loop` or `while`, because a send was dropped.
    Dropped,
    /// Out of the script, by a `return` in the user's Rust.
    Returned,
}

/// A jump that has left a slice of the table: its kind, the loop that it concerns, and its target.
struct Jump {
    flow: Flow,
    head: usize,
    target: usize,
}

/// It is apart from the connection, so that Rust steps can go on while a library borrows `conn`.
pub struct Interpreter {
    cursor: Cursor,
    reporter: Reporter,
    has_datagrams: bool,
    /// The values that generated code has evaluated for the next step.
    pub values: Evaluated,
    /// What the last `recv` has matched.
    pub taken: Taken,
    standing: Option<Arc<Standing>>,
    /// The lock is only there because it need not be `Sync`.
    value: Mutex<Value>,
    reached_end: bool,
}

impl Interpreter {
    pub(super) fn new(table: &'static [State], values: Values, connection: &Connection) -> Self {
        let reporter: Reporter = connection.reporter.clone();
        let cursor = Cursor::new(table, values, reporter.status.clone());
        Self {
            cursor,
            reporter,
            has_datagrams: connection.reader.has_datagrams(),
            values: Evaluated::default(),
            taken: Taken::default(),
            standing: None,
            value: Mutex::default(),
            reached_end: false,
        }
    }

    /// Runs a table that has no Rust in it.
    pub(super) async fn run_table(&mut self, views: &mut Views) -> Result<(), Stop> {
        self.walk(views, 0, self.cursor.table().len(), &[]).await.map(drop)
    }

    /// Fails a generated script that returned without having come to its end, or else gives its value.
    pub(super) fn check_end(&mut self) -> Result<Value, Stop> {
        if std::mem::take(&mut self.reached_end) {
            Ok(lock(&self.value).take())
        } else {
            Err(Box::new(Problem::Returned).into())
        }
    }

    pub(super) fn give(&mut self, value: Box<dyn Any + Send>) {
        *lock(&self.value) = Some(value);
    }

    /// Applies the standing arms to a step with these values.
    pub(super) fn sieve(&self, connection: &Connection, args: &[Arg<'_>]) -> Sieve {
        Sieve::new(self.standing.as_ref(), connection, args)
    }

    pub(super) fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    pub(super) fn finish(&mut self, ending: Ending) {
        self.cursor.finish(matches!(ending, Ending::Drain | Ending::Ignore));
        self.reporter.finish();
    }

    fn record<T>(&self, outcome: Result<T, impl Into<Stop>>) -> Result<T, Stop> {
        outcome.map_err(|stop| stop.into().record(&self.reporter))
    }

    /// Moves to a step that has Rust in it.
    pub fn enter(&mut self, index: usize) {
        self.cursor.enter(index);
        let Reporter { status, shared } = &self.reporter;
        status.timing.change_deadlines(&mut |deadline| deadline.note_outside_rust(shared.clock.now().time));
    }

    /// The nth plain value of a step that has others too.
    pub fn given(&self, nth: usize) -> Arg<'static> {
        self.cursor.given_args().swap_remove(nth)
    }

    /// Ends a Rust step, which may have blocked past a deadline with no timer able to ring.
    pub fn ran(&self, outcome: Result<(), Stop>) -> Result<(), Stop> {
        self.record(outcome)?;
        match self.reporter.status.timing.deadline() {
            Some(deadline) if deadline.passed_in_rust(self.reporter.now().time) => {
                self.record(self.reporter.miss(&deadline))
            }
            _ => Ok(()),
        }
    }

    /// Fails the last `recv` unless its guard `holds`.
    pub fn guard(&mut self, holds: bool, names: &'static [&'static str]) -> Result<(), Stop> {
        if holds {
            return Ok(());
        }
        let problem: Box<Problem> = std::mem::take(&mut self.taken).into_false_guard(names);
        self.record(Err(problem))
    }

    /// The last thing that a generated script does.
    pub fn end(&mut self) -> Result<(), Stop> {
        self.reached_end = true;
        Ok(())
    }

    /// Runs from the state `first` until a transition leaves the states before `end`.
    pub fn run<'a>(&'a mut self, views: &'a mut Views, first: usize, end: usize) -> Step<'a, Flow> {
        self.run_with(views, first, end, &[])
    }

    /// The same for a first state whose values borrow the script's variables.
    pub fn run_with<'a>(
        &'a mut self,
        views: &'a mut Views,
        first: usize,
        end: usize,
        args: &'a [Arg<'a>],
    ) -> Step<'a, Flow> {
        Box::pin(async move {
            match self.walk(views, first, end, args).await {
                Ok(None) => Ok(Flow::Next),
                Ok(Some(jump)) => Ok(jump.flow),
                Err(stop) => Err(stop.record(&self.reporter)),
            }
        })
    }

    /// The values of the first state are those that are `lent` or have just been evaluated, if there are any.
    async fn walk(
        &mut self,
        views: &mut Views,
        first: usize,
        end: usize,
        mut lent: &[Arg<'_>],
    ) -> Result<Option<Jump>, Stop> {
        let mut index: usize = first;
        let mut connection: &mut Connection = views.connection();
        while first <= index && index < end {
            let state: &'static State = self.cursor.enter(index);
            let owned: Option<Args> = match lent {
                [] if self.values.is_empty() => self.cursor.args()?,
                [] => Some(self.values.take().into()),
                _ => None,
            };
            let args: &[Arg<'_>] = if let Some(owned) = &owned { owned } else { std::mem::take(&mut lent) };
            let here: usize = std::mem::replace(&mut index, state.next);
            let mut jump: Option<Jump> = None;
            match state.op {
                Op::Recv(terms) => {
                    let sieve: Sieve = self.sieve(connection, args);
                    self.taken = receive::pattern(connection, sieve, terms, args, state.needs_rust).await?;
                    if let Some(names) = self.cursor.keep(&self.taken)? {
                        self.guard(false, names)?;
                    }
                }
                Op::Send(terms, cuts) => {
                    connection.reader.note_protocol(terms);
                    let bytes = encode(terms, args, connection.reader.last_request())
                        .map_err(Box::<Problem>::from)?;
                    connection.writer.send(&mut connection.stream, &bytes).await?;
                    if let Some(head) = cuts
                        && connection.writer.client_left()
                    {
                        jump =
                            Some(Jump { flow: Flow::Dropped, head, target: self.cursor.table()[head].next });
                    }
                }
                Op::Break(head) => jump = Some(Jump { flow: Flow::Break, head, target: index }),
                Op::Continue(head) => jump = Some(Jump { flow: Flow::Continue, head, target: index }),
                Op::Run => {
                    let script = self.cursor.given_script().expect("the macro gives each `run` its script");
                    script.call(self, views).await?;
                    connection = views.connection();
                }
                Op::WithinElse(_, first_end, otherwise) => {
                    let race: Race = self.race(here, args);
                    let outcome = race.run(self.walk_boxed(views, here + 1, first_end)).await?;
                    self.leave(&race);
                    (index, jump) = outcome.map_or((otherwise, None), |jump| (index, jump));
                    connection = views.connection();
                }
                Op::Choose(Choosing::Standing, arms) => {
                    let standing =
                        Standing::new(self.cursor.table(), here, self.cursor.given(), &self.reporter)?;
                    self.standing = (!arms.is_empty()).then(|| Arc::new(standing));
                }
                // Boxed, so that the common steps do not carry the weight of the others.
                _ => index = Box::pin(self.perform(connection, state, args)).await?,
            }
            match jump {
                Some(Jump { head, .. }) if head < first => return Ok(jump),
                Some(Jump { target, .. }) => index = target,
                None => {}
            }
        }
        Ok(None)
    }

    fn walk_boxed<'a>(
        &'a mut self,
        views: &'a mut Views,
        first: usize,
        end: usize,
    ) -> Step<'a, Option<Jump>> {
        Box::pin(self.walk(views, first, end, &[]))
    }

    /// Begins the `within` with an `else` that has just been entered.
    pub fn race(&mut self, index: usize, args: &[Arg<'_>]) -> Race {
        let state: &State = &self.cursor.table()[index];
        let Op::WithinElse(time, ..) = state.op else { unreachable!("the macro names such a step") };
        let deadline: Deadline = self.reporter.new_deadline(state.site.line, time.get(args));
        let deadline: Deadline = deadline.with_else(self.cursor.precedes_message());
        let depth = self.cursor.depth();
        let scope = self.cursor.open_limit();
        self.reporter.status.timing.add_deadline(scope.clone(), deadline);
        Race::new(self.reporter.clone(), scope, depth)
    }

    /// Ends it, and says whether its first steps were abandoned.
    pub fn end_race(&mut self, race: Race, outcome: Result<Option<()>, Stop>) -> Result<bool, Stop> {
        let is_abandoned: bool = self.record(outcome)?.is_none();
        self.leave(&race);
        Ok(is_abandoned)
    }

    /// Forgets all of the first steps, which may have been abandoned between two values.
    fn leave(&mut self, race: &Race) {
        self.cursor.unwind_to(race.depth());
        self.values.take();
    }

    /// Runs one state, and returns the one that follows.
    async fn perform(
        &mut self,
        connection: &mut Connection,
        state: &State,
        args: &[Arg<'_>],
    ) -> Result<usize, Stop> {
        let Connection { reader, writer, stream, reporter } = connection;
        match state.op {
            _ if reader.has_datagrams() && state.op.needs_stream() => {
                return Err(Stop::misuse(Misuse::NoStream));
            }
            Op::Hang | Op::StopTls if reporter.status.timing.may_be_abandoned() => {
                return Err(Stop::misuse(Misuse::CannotAbandon));
            }
            Op::Choose(_, arms) => {
                let mut choice: Choice<'_> = self.begin_choice(connection, state, args)?;
                loop {
                    let taken: Taken = self.next_offer(connection, &mut choice).await?;
                    if let Some(names) = self.cursor.keep(&taken)? {
                        choice.guard(false, &taken, names);
                    } else if self.take_offer(connection, &mut choice)? {
                        return Ok(taken.arm.map_or(state.next, |arm| arms[arm].body));
                    }
                }
            }
            Op::Loop(looping, body) => {
                if self.cursor.rounds(connection).begin(connection, looping, Some(Limit::Rounds)).await? {
                    return Ok(body);
                }
            }
            Op::Within(time, body) => {
                let deadline: Deadline = reporter.new_deadline(state.site.line, time.get(args));
                reporter.status.timing.add_deadline(self.cursor.open_limit(), deadline);
                return Ok(body);
            }
            Op::Throttle(quota, interval, body) => {
                let Ok(quota @ 1..) = quota.count(args) else {
                    return Err(Stop::misuse(Misuse::EmptyThrottle));
                };
                reader.throttle(stream, self.cursor.open_limit(), quota, interval.get(args));
                return Ok(body);
            }
            Op::RecvEof(clean) => {
                let sieve: Sieve = self.sieve(connection, args);
                receive::eof(connection, sieve, clean).await?;
            }
            Op::Quiet(time) => {
                let sieve: Sieve = self.sieve(connection, args);
                receive::quiet(connection, sieve, time.get(args), self.pause()).await?;
            }
            Op::Sleep(_, false) | Op::Wait(_, false) => {
                let sieve: Sieve = self.sieve(connection, args);
                pause::perform(&state.op, args, &self.reporter, self.pause(), Some((connection, sieve)))
                    .await?;
            }
            Op::Sleep(..) | Op::Wait(..) | Op::Signal(_) => {
                pause::perform(&state.op, args, reporter, self.pause(), None).await?
            }
            Op::Flush => writer.drain(stream).await?,
            Op::SetTimeout(time) => reporter.status.timing.set_timeout(time.get(args)),
            Op::Shutdown => poll_fn(|cx| writer.poll_shutdown(cx.waker(), stream)).await?,
            Op::Close(clean) => return Err(Stop::ended(ending::close(connection, clean).await?)),
            Op::Reset => return Err(Stop::ended(ending::reset(connection)?)),
            Op::Drain => return Err(Stop::ended(Ending::Drain)),
            Op::Ignore => return Err(Stop::ended(Ending::Ignore)),
            Op::Hang => return Err(Stop::ended(Ending::Hang)),
            #[cfg(feature = "__tls")]
            Op::StartTls(rejected) => super::tls::start(connection, None, rejected).await?,
            #[cfg(feature = "__tls")]
            Op::StopTls => super::tls::stop(connection).await?,
            _ => unreachable!("run by the caller or by generated code"),
        }
        Ok(state.next)
    }

    /// Runs a `sleep`, `wait` or `signal` while a `let` may hold the connection.
    pub fn run_alone(&mut self, index: usize) -> Step<'_, ()> {
        let state: &'static State = self.cursor.enter(index);
        let args: Vec<Arg<'static>> =
            if self.values.is_empty() { self.cursor.given_args() } else { self.values.take() };
        Box::pin(async move {
            self.record(pause::perform(&state.op, &args, &self.reporter, self.pause(), None).await)
        })
    }

    /// Runs the Rust of a `serve code`.
    pub fn serve<'a>(&self, rust: Step<'a, ()>) -> Step<'a, ()> {
        serve_code::serve(self.reporter.clone(), rust, self.is_end_visible())
    }

    /// Whether the client could see the verdict end the current step.
    fn is_end_visible(&self) -> bool {
        !(self.has_datagrams && self.cursor.is_last_step())
    }

    fn pause(&self) -> Cause {
        Cause::Time { is_in_loop: self.cursor.is_in_loop() }
    }

    /// Begins a round of a loop, unless the loop is over. A `for` gives the `size_hint` of its iterator.
    pub fn round<'a>(
        &'a mut self,
        views: &'a mut Views,
        index: usize,
        size_hint: Option<(usize, Option<usize>)>,
    ) -> Step<'a, bool> {
        let Op::Loop(looping, _) = self.cursor.enter(index).op else {
            unreachable!("the macro names a loop")
        };
        let connection: &mut Connection = views.connection();
        let limit: Option<Limit> = size_hint.map_or(Some(Limit::Rounds), Limit::of_iterator);
        Box::pin(async move {
            let outcome = self.cursor.rounds(connection).begin(connection, looping, limit).await;
            self.record(outcome)
        })
    }

    /// Begins a round of a choice.
    pub fn choose<'a>(
        &mut self,
        views: &mut Views,
        index: usize,
        args: &'a [Arg<'a>],
    ) -> Result<Choice<'a>, Stop> {
        let state: &State = self.cursor.enter(index);
        if views.connection().reader.has_datagrams() && state.op.needs_stream() {
            return self.record(Err(Stop::misuse(Misuse::NoStream)));
        }
        let outcome = self.begin_choice(views.connection(), state, args);
        self.record(outcome)
    }

    /// Waits for an arm that fits, and that has not been turned down.
    pub fn offer<'a>(&'a mut self, views: &'a mut Views, choice: &'a mut Choice<'_>) -> Step<'a, Taken> {
        Box::pin(async move {
            let outcome = self.next_offer(views.connection(), choice).await;
            let outcome = outcome.and_then(|taken| self.cursor.keep(&taken).map(|_| taken));
            self.record(outcome)
        })
    }

    /// Takes the arm on offer, unless it is used up.
    pub fn accept(&mut self, views: &mut Views, choice: &mut Choice<'_>) -> Result<bool, Stop> {
        let outcome = self.take_offer(views.connection(), choice);
        self.record(outcome)
    }

    fn begin_choice<'a>(
        &mut self,
        connection: &mut Connection,
        state: &State,
        args: &'a [Arg<'a>],
    ) -> Result<Choice<'a>, Stop> {
        let Op::Choose(mode, arms) = state.op else { unreachable!("the macro names a choice") };
        // An arm of an earlier round may have matched `eof`, which only ends the choice.
        let is_repeating: bool = self.cursor.is_repeating();
        let is_visible: bool = self.is_end_visible();
        let sieve: Sieve = self.sieve(connection, args);
        let taken: &[bool] =
            if let Choosing::Unordered = mode { self.cursor.taken_arms(arms.len()) } else { &[] };
        let choice = Choice::new(connection, sieve, (mode, arms), args, taken, is_visible)?;
        if choice.listens() {
            connection.reader.begin().or_else(|problem| if is_repeating { Ok(()) } else { Err(problem) })?;
        }
        Ok(choice)
    }

    async fn next_offer(
        &mut self,
        connection: &mut Connection,
        choice: &mut Choice<'_>,
    ) -> Result<Taken, Stop> {
        if choice.begins_round() {
            self.cursor.rounds(connection).begin(connection, Looping::Receiving, None).await?;
        }
        Ok(choice.offer(connection).await?)
    }

    fn take_offer(&mut self, connection: &mut Connection, choice: &mut Choice<'_>) -> Result<bool, Stop> {
        if let Some(arm) = choice.single_use_arm() {
            self.cursor.taken_arms(0)[arm] = true;
        }
        let is_taken: bool = choice.accept(connection)?;
        // A `serve` may wait for long, so its limit applies at the arm, once a missing message has been counted.
        match choice.uses().filter(|_| is_taken) {
            Some(_) if choice.was_held() => self.cursor.rounds(connection).restart(connection),
            Some(uses) => self.cursor.rounds(connection).check(connection, Limit::Rounds, uses)?,
            None => {}
        }
        Ok(is_taken)
    }
}
