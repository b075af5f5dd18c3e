//! Tries the standing arms on the first bytes of a step, and takes their messages out before the step sees them.

use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::scan::{prepare, scan};
use super::standing::Standing;
use super::taken::Taken;
use crate::buffered::{Connection, Input, Waiter};
use crate::limits::{Cause, Expiry, Stage, Wait, earliest};
use crate::program::{Arm, Op, Times};
use crate::report::{ArmState, Awaited, Message, Problem, Result};
use crate::transport::Side;
use crate::wire::{Arg, Halt, Matcher, Term, matches_only_nothing};

/// A flood lets the other connections run after this many messages.
const MESSAGES_PER_POLL: usize = 16;
/// More filler than this is not kept for a later pattern.
const MOST_FILLER: usize = 4096;

/// How the step that looks for input would wait if there were none.
#[derive(Clone, Copy)]
pub(super) struct Looking<'a> {
    pub(super) wait: Wait,
    pub(super) patience: Patience,
    /// The step's own values.
    pub(super) args: &'a [Arg<'a>],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    /// The timeout applies throughout.
    None,
    /// It applies only once a message has begun.
    BetweenMessages,
    /// The step does not receive, so half a message can stay.
    Unlimited,
}

/// It belongs to one step, or one round of a choice. With no standing arms it lets everything through.
#[derive(Default)]
pub(super) struct Sieve(Option<Box<Sifting>>);

struct Sifting {
    standing: Arc<Standing>,
    /// All arms are ruled out, so the input is the step's.
    is_through: bool,
    /// The first arm that is not ruled out for the pending bytes, and its matcher once it has seen some.
    arm: usize,
    matcher: Option<Matcher<'static>>,
    /// When the server began on those bytes.
    began: Option<Instant>,
    /// Times a message that is not yet whole.
    waiter: Waiter,
    /// When the server first saw that the step's timeout had run out.
    last_look: Option<Instant>,
    /// To finish a message it has read input that came too late, so that message is the last.
    has_overrun: bool,
}

enum Decision {
    Taken,
    NeedMore,
    RuledOut,
}

impl Sieve {
    pub(super) fn new(standing: Option<&Arc<Standing>>, connection: &Connection, args: &[Arg<'_>]) -> Self {
        let Some(standing) = standing else { return Self(None) };
        let is_through: bool = own_patterns(connection).iter().any(|terms| matches_only_nothing(terms, args));
        let waiter = Waiter::new(Side::Write);
        let standing: Arc<Standing> = standing.clone();
        Self(Some(Box::new(Sifting {
            standing,
            is_through,
            arm: 0,
            matcher: None,
            began: None,
            waiter,
            last_look: None,
            has_overrun: false,
        })))
    }

    /// Whether the step has to leave the pending bytes, and their end, alone.
    pub(super) fn is_sifting(&self) -> bool {
        matches!(&self.0, Some(sifting) if !sifting.is_through)
    }

    /// Whether it is sifting, and has not begun on the next message.
    pub(super) fn is_between_messages(&self) -> bool {
        matches!(&self.0, Some(sifting) if !sifting.is_through && sifting.matcher.is_none())
    }

    /// Tries to get input for the step. To the step, the messages of standing arms are silence.
    pub(super) fn look(
        &mut self,
        waker: &Waker,
        connection: &mut Connection,
        looking: Looking<'_>,
    ) -> Result<Input> {
        match self.sift(waker, connection, looking)? {
            Some(input) => Ok(input),
            None => connection.reader.look(waker, &mut connection.stream, looking.wait.until),
        }
    }

    /// Runs the standing arms. `None` if they have nothing more to do with the input.
    pub(super) fn sift(
        &mut self,
        waker: &Waker,
        connection: &mut Connection,
        looking: Looking<'_>,
    ) -> Result<Option<Input>> {
        let Some(sifting) = &mut self.0 else { return Ok(None) };
        let before: u64 = connection.reporter.status.gauge.moved();
        let consumed: u64 = connection.reader.consumed();
        let input: Result<Option<Input>> = sifting.run(waker, connection, looking);
        connection.reader.note_sifted(consumed);
        let status = &connection.reporter.status;
        status.discount(status.gauge.moved() - before);
        input
    }

    /// Waits for more input for a step that has the usual timeout, or else gives the limit that ran out.
    pub(super) fn poll_more(
        &mut self,
        waker: &Waker,
        connection: &mut Connection,
        args: &[Arg<'_>],
    ) -> Poll<Result<Option<Expiry>>> {
        let input: Input = self.look(waker, connection, Looking::timed(args))?;
        connection.reader.poll_after(waker, input).map(Ok)
    }
}

impl<'a> Looking<'a> {
    pub(super) fn timed(args: &'a [Arg<'a>]) -> Self {
        Self { wait: Wait { cause: Cause::Input, until: None }, patience: Patience::None, args }
    }
}

fn own_patterns(connection: &Connection) -> Vec<&'static [Term]> {
    let position = &connection.reporter.status.position;
    position.state().filter(|_| !position.is_finished()).map_or_else(Vec::new, |state| state.op.patterns())
}

fn is_last_look(connection: &Connection) -> bool {
    connection.reporter.shared.lifecycle.outlook().stage == Stage::LastLook
}

impl Sifting {
    fn run(
        &mut self,
        waker: &Waker,
        connection: &mut Connection,
        looking: Looking<'_>,
    ) -> Result<Option<Input>> {
        self.standing.take_turns(connection)?;
        let timeout: Option<Instant> =
            (looking.patience == Patience::None).then(|| connection.reader.silence_end()).flatten();
        let has_timed_out: bool = timeout.is_some_and(|end| connection.reporter.has_passed(end));
        self.last_look =
            has_timed_out.then(|| self.last_look.unwrap_or(connection.reporter.shared.lifecycle.pass_time()));
        let until: Option<Instant> = earliest(looking.wait.until, self.last_look);
        let is_due: bool = until.is_some_and(|time| connection.reporter.has_passed(time));
        self.has_overrun &= is_due;
        let mut messages: usize = 0;
        loop {
            let is_owing: bool = connection.writer.poll_owed(waker, &mut connection.stream)?.is_pending();
            let can_end: bool = matches!(looking.wait.cause, Cause::Verdict { .. });
            match self.matcher {
                _ if self.is_through => return Ok(None),
                _ if is_owing => return Ok(Some(Input::Yielded)),
                None if self.has_overrun || (can_end && connection.reader.is_late()) => {
                    return Ok(Some(Input::Silent));
                }
                None if messages == MESSAGES_PER_POLL => break,
                _ => {}
            }
            match self.decide(connection, looking.args, false)? {
                Decision::Taken => {
                    messages += 1;
                    continue;
                }
                Decision::RuledOut => return Ok(Some(Input::More)),
                Decision::NeedMore => {}
            }
            let must_finish: bool = self.matcher.is_some() && !Self::lets_half_stay(connection, looking);
            let mut input: Input = connection.reader.look(waker, &mut connection.stream, until)?;
            if let (Input::Silent, true) = (&input, must_finish && is_due) {
                input = connection.reader.look(waker, &mut connection.stream, None)?;
                self.has_overrun = true;
            }
            match input {
                Input::More | Input::Ended => {}
                Input::Yielded => break,
                Input::Silent if must_finish && self.poll_rest(waker, connection, looking)?.is_ready() => {}
                Input::Silent if must_finish => return Ok(Some(Input::Yielded)),
                other => return Ok(Some(other)),
            }
        }
        // To the rest of the server, the step is waiting as usual. Past a deadline, that would miss it.
        let reporter = &connection.reporter;
        let cause: Cause = if reporter.is_past_deadline() { Cause::Turn } else { looking.wait.cause };
        let _ = reporter.wait::<()>(cause, earliest(until, timeout));
        waker.wake_by_ref();
        Ok(Some(Input::Yielded))
    }

    fn lets_half_stay(connection: &Connection, looking: Looking<'_>) -> bool {
        let is_idle: bool = matches!(looking.wait.cause, Cause::Verdict { .. });
        looking.patience == Patience::Unlimited || (is_idle && !connection.writer.is_open())
    }

    /// Waits for the rest of a message. Ready if there is a point in looking again.
    fn poll_rest(
        &mut self,
        waker: &Waker,
        connection: &mut Connection,
        looking: Looking<'_>,
    ) -> Poll<Result<()>> {
        let Connection { reader, reporter, .. } = &*connection;
        let Poll::Ready(expiry) = self.waiter.poll_expiry(waker, reporter, reader.received()) else {
            // Only a step with a timer of its own is a timed step meanwhile, or split pings would hold a verdict back.
            let status = &reporter.status;
            if looking.wait.until.is_none() && looking.patience != Patience::None {
                status
                    .wait
                    .take(status.position.steps())
                    .again
                    .into_iter()
                    .for_each(|time| status.wait.wake_at(time));
            }
            let lifecycle = &reporter.shared.lifecycle;
            let began: Instant = *self.began.get_or_insert(lifecycle.pass_time());
            if lifecycle.overdue().is_none_or(|overdue| began <= overdue) {
                status.wait.note_undecided();
            }
            return reporter.wait(looking.wait.cause, None);
        };
        if let (Decision::NeedMore, Some(matcher)) =
            (self.decide(connection, looking.args, true)?, self.matcher.take())
        {
            let matcher: Matcher<'_> = matcher.with_args(self.standing.args());
            let arm = (&self.standing.arms()[self.arm].site, ArmState::Needs(matcher.wants()));
            self.matcher = Some(matcher.with_args(&[]));
            connection
                .reporter
                .time_out(expiry, Awaited::Choice(Message::whole(connection.reader.pending()), vec![arm]))?;
        }
        Poll::Ready(Ok(()))
    }

    /// Goes through the arms in written order, with the bytes that are pending.
    fn decide(
        &mut self,
        connection: &mut Connection,
        own_args: &[Arg<'_>],
        decisive: bool,
    ) -> Result<Decision> {
        if connection.reader.filler_length() > MOST_FILLER {
            connection.reader.skip_filler();
        }
        let skipped: usize = connection.reader.filler_length();
        let has_ended: bool = connection.reader.end().is_some();
        let is_empty: bool =
            !connection.reader.has_input() || (skipped > 0 && skipped == connection.reader.pending().len());
        if is_empty && !has_ended {
            return Ok(Decision::NeedMore);
        }
        let standing: Arc<Standing> = self.standing.clone();
        while let (Some(arm), false) = (standing.arms().get(self.arm), is_empty) {
            if let Some(terms) = arm.pattern() {
                let mut matcher: Matcher<'_> = match self.matcher.take() {
                    Some(matcher) => matcher.with_args(standing.args()),
                    None => prepare(connection, terms, standing.args(), false)?,
                };
                match scan(&mut matcher, connection, &connection.reader.pending()[skipped..], 0, decisive) {
                    Ok(length) if self.take(arm, &mut matcher, length, connection, own_args)? => {
                        return Ok(Decision::Taken);
                    }
                    Err(Halt::NeedMore)
                        if matcher.is_in_other_message() && (has_ended || is_last_look(connection)) => {}
                    Err(Halt::NeedMore) if !has_ended => {
                        self.matcher = Some(matcher.with_args(&[]));
                        return Ok(Decision::NeedMore);
                    }
                    // After the script's end, the start of such a message means as little as the whole.
                    Err(Halt::NeedMore) if connection.reporter.status.position.is_finished() => {
                        connection.reader.consume(connection.reader.pending().len());
                        break;
                    }
                    Err(Halt::TooLong(promised)) => {
                        return Err(Problem::TooLong(
                            Message::whole(connection.reader.pending()),
                            promised,
                            Some(&arm.site),
                        )
                        .into());
                    }
                    Err(Halt::Unusable(value)) => return Err(value.into()),
                    _ => {}
                }
            }
            self.arm += 1;
        }
        self.is_through = true;
        // A `wait` leaves the message for a later step.
        let status = &connection.reporter.status;
        if !status.position.state().is_some_and(|state| matches!(state.op, Op::Wait(..))) {
            status.note_activity();
        }
        Ok(Decision::RuledOut)
    }

    /// Consumes and answers a match, unless the arm's guard or count turns it down.
    fn take(
        &mut self,
        arm: &'static Arm,
        matcher: &mut Matcher<'_>,
        length: usize,
        connection: &mut Connection,
        own_args: &[Arg<'_>],
    ) -> Result<bool> {
        let Connection { reader, reporter, .. } = &*connection;
        reporter.status.position.stand_at(Some(&arm.site));
        // A match of nothing could be taken for ever.
        let fits: bool = (length > 0 || reader.has_datagrams())
            && self.standing.guard_holds(&Taken::new(Some(self.arm), matcher.take_captures()))?;
        reporter.status.position.stand_at(None);
        match arm
            .times
            .filter(|_| fits)
            .map_or(Ok(false), |Times { number, .. }| reporter.shared.take_arm(number))
        {
            Ok(true) => reporter.status.note_activity(),
            Ok(false) if fits => {}
            _ => return Ok(false),
        }
        // Fragments before a ping are no traffic of its arm.
        if matcher.bookmark().is_some_and(|left| left.offset > reader.bookmark().offset) {
            reporter.status.note_activity();
        }
        let own: Vec<&'static [Term]> = own_patterns(connection);
        connection.reader.skip_filler();
        for terms in
            if connection.reporter.status.position.shadowing_arm().is_none() { &own[..] } else { &[] }
        {
            let mut own: Matcher<'_> = prepare(connection, terms, own_args, false)?;
            if scan(&mut own, connection, &connection.reader.pending()[..length], 0, true).is_ok() {
                connection.reporter.status.position.note_shadowing_arm(&arm.site);
            }
        }
        connection.reader.consume_match(length, matcher);
        own.iter().for_each(|terms| connection.reader.show_filler_to(terms, own_args));
        self.began = None;
        self.standing.answer(std::mem::take(&mut self.arm), connection)?;
        Ok(true)
    }
}
