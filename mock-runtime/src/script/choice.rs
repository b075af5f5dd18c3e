//! Picks an arm of `recv { }`, `unordered` or `serve`.

use std::future::poll_fn;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::receive::{prepare, scan};
use super::taken::Taken;
use crate::buffered::{Connection, Input, Reader};
use crate::limits::{Cause, Expiry, Stage, later, length_of};
use crate::program::{Arm, Choosing, Times, Trigger};
use crate::report::{ArmState, Awaited, End, Message, Misuse, Problem, Result};
use crate::shared::{Outlook, Reporter, SignalWait};
use crate::wire::{Arg, Filler, Halt, Matcher};

/// One round of a choice. An arm is offered, and the script accepts it unless its guard is false.
pub struct Choice<'a> {
    mode: Choosing,
    arms: &'static [Arm],
    candidates: Vec<Candidate<'a>>,
    /// The arm on offer, the length of its match, and how many bytes had been consumed at the time.
    offered: Option<(usize, usize, u64)>,
    /// The `after` arm that is due first, and when.
    after: Option<(usize, Instant)>,
    /// Whether the client could see the verdict end it.
    is_visible: bool,
    /// The verdict could have ended this `serve`, and has left it open for the sake of other scripts.
    was_held: bool,
}

enum Candidate<'a> {
    Pattern(Matcher<'a>),
    Signal(SignalWait),
    Other,
    Out(ArmState),
}

enum Decision {
    /// An arm, and the length of its match.
    Take(usize, usize),
    Wait,
    /// A `serve` or `unordered` has ended.
    Finish,
    Expired(Expiry),
}

impl<'a> Choice<'a> {
    /// `taken` has the arms that an `unordered` is done with.
    pub(super) fn new(
        connection: &mut Connection,
        (mode, arms): (Choosing, &'static [Arm]),
        args: &'a [Arg<'a>],
        taken: &[bool],
        is_visible: bool,
    ) -> Result<Self> {
        // What the first pattern would ignore begins no message either, unless another sees it.
        if let (None, Some(terms)) = (connection.reader.filler(), arms.iter().find_map(Arm::pattern)) {
            connection.reader.set_filler(Filler::before(terms));
        }
        let mut candidates: Vec<Candidate<'a>> = Vec::with_capacity(arms.len());
        let mut after: Option<(usize, Instant)> = None;
        for (index, arm) in arms.iter().enumerate() {
            let candidate: Candidate<'a> = match arm.trigger {
                Trigger::Pattern(terms) => Candidate::Pattern(prepare(connection, terms, args, false)?),
                Trigger::Wait(name) => {
                    Candidate::Signal(connection.reporter.shared.signals.wait(name.get(args)))
                }
                Trigger::After(time) => {
                    let due: Instant = later(connection.reporter.script_time(), time.get(args));
                    after = after.filter(|(_, earlier)| *earlier <= due).or(Some((index, due)));
                    Candidate::Other
                }
                Trigger::Otherwise if connection.reader.filler() == Some(Filler::LineBreaks) => {
                    connection.reader.set_filler(None);
                    Candidate::Other
                }
                _ => Candidate::Other,
            };
            let is_taken: bool = index < taken.len() && taken[index];
            candidates.push(if is_taken { Candidate::Out(ArmState::AlreadyTaken) } else { candidate });
        }
        Ok(Self { mode, arms, candidates, offered: None, after, is_visible, was_held: false })
    }

    fn serves(&self) -> bool {
        matches!(self.mode, Choosing::Serve | Choosing::ServeUntilBreak)
    }

    /// Whether the next offer is the first of a round of `serve`.
    pub(super) fn begins_round(&self) -> bool {
        self.serves() && self.offered.is_none()
    }

    pub(super) fn was_held(&self) -> bool {
        self.was_held
    }

    /// Whether the arm on offer would consume bytes.
    pub(super) fn consumes(&self) -> bool {
        matches!(self.offered, Some((_, 1.., _)))
    }

    /// Whether the client's leaving settles the choice. It does not if every arm is `after` or `wait`.
    pub(super) fn listens(&self) -> bool {
        self.serves()
            || self.arms.iter().any(|arm| matches!(arm.trigger, Trigger::Pattern(_) | Trigger::Eof(_)))
    }

    /// Waits for the first arm that fits. Asking again turns the last offer down.
    pub(super) async fn offer(&mut self, connection: &mut Connection) -> Result<Taken> {
        if let Some((arm, _)) = self.on_offer(&connection.reader)?
            && !matches!(self.candidates[arm], Candidate::Out(_))
        {
            self.candidates[arm] = Candidate::Out(ArmState::FalseGuard);
        }
        self.offered = None;
        let mut expired: Option<Expiry> = None;
        let (arm, length) = loop {
            let mut decision: Decision = self.decide(connection, expired.is_some())?;
            if let Decision::Wait = decision {
                if let Some(expiry) = expired.take() {
                    connection.reporter.time_out(expiry, self.awaited(&connection.reader))?;
                }
                decision = poll_fn(|cx| self.poll_wait(cx.waker(), connection)).await?;
            }
            match decision {
                Decision::Take(arm, length) => break (arm, length),
                Decision::Finish => return Ok(Taken::new(None, Vec::new())),
                Decision::Expired(expiry) => expired = Some(expiry),
                Decision::Wait => {}
            }
        };
        self.step_aside();
        self.offered = Some((arm, length, connection.reader.consumed()));
        Ok(match &mut self.candidates[arm] {
            Candidate::Pattern(matcher) => Taken::new(Some(arm), matcher.take_captures()),
            _ => Taken::new(Some(arm), Vec::new()),
        })
    }

    /// Takes the arm on offer and consumes its message, unless its count is used up.
    pub(super) fn accept(&mut self, Connection { reader, reporter, .. }: &mut Connection) -> Result<bool> {
        let Some((arm, length)) = self.on_offer(reader)? else { return Ok(true) };
        if let Some(Times(number, _)) = self.arms[arm].times
            && let Err(taken) = reporter.shared.take_arm(number)
        {
            self.candidates[arm] = Candidate::Out(ArmState::UsedUp(taken));
            return Ok(false);
        }
        match (&mut self.candidates[arm], &self.arms[arm].trigger) {
            (Candidate::Pattern(matcher), _) => reader.consume_match(length, matcher),
            (_, Trigger::Eof(_)) => reader.close(),
            _ => {}
        }
        Ok(true)
    }

    /// The arm on offer, if this is an `unordered`, which is done with it once it is taken.
    pub(super) fn single_use_arm(&self) -> Option<usize> {
        self.offered.filter(|_| matches!(self.mode, Choosing::Unordered)).map(|(arm, ..)| arm)
    }

    fn on_offer(&self, reader: &Reader) -> Result<Option<(usize, usize)>> {
        match self.offered {
            Some((_, _, consumed)) if consumed != reader.consumed() => Err(Misuse::GuardReceived.into()),
            offered => Ok(offered.map(|(arm, length, _)| (arm, length))),
        }
    }

    /// Goes through the arms in written order, with the bytes that are pending.
    fn decide(
        &mut self,
        Connection { reader, reporter, .. }: &mut Connection,
        decisive: bool,
    ) -> Result<Decision> {
        reader.skip_filler();
        let (pending, ended) = (reader.pending(), reader.end());
        if reader.has_input() && reader.is_late() && self.verdict(reporter).is_some() {
            return Ok(Decision::Finish);
        }
        let between_messages: bool = !reader.has_input() && self.serves();
        let hopeless: bool = ended.is_some() && self.listens();
        let (mut waiting, mut otherwise) = (between_messages && !hopeless, None);
        for (index, arm) in self.arms.iter().enumerate() {
            let state: ArmState = match (&mut self.candidates[index], &arm.trigger) {
                (Candidate::Out(_), _) => continue,
                (Candidate::Pattern(_), _) if between_messages => continue,
                (Candidate::Pattern(matcher), _) => match scan(matcher, reader, reporter, 0, decisive) {
                    Ok(length) => return Ok(Decision::Take(index, length)),
                    Err(Halt::NeedMore) if ended.is_none() => return Ok(Decision::Wait),
                    Err(Halt::NeedMore) => ArmState::Closed,
                    Err(Halt::Mismatch(mismatch)) => ArmState::Mismatch(mismatch),
                    Err(Halt::TooLong(promised)) => {
                        return Err(
                            Problem::TooLong(Message::whole(pending), promised, Some(&arm.site)).into()
                        );
                    }
                    Err(Halt::Unusable(value)) => return Err(value.into()),
                },
                (_, Trigger::Otherwise) => {
                    otherwise = otherwise.or(Some(index));
                    continue;
                }
                _ if reader.has_input() => ArmState::BytesCame,
                (_, Trigger::Eof(true)) if ended == Some(End::Unclean) => ArmState::ClosedUncleanly,
                (_, Trigger::Eof(_)) if ended.is_some() => return Ok(Decision::Take(index, 0)),
                (Candidate::Signal(wait), _)
                    if hopeless && reporter.take_signal(wait, Waker::noop(), None).is_ready() =>
                {
                    return Ok(Decision::Take(index, 0));
                }
                _ if hopeless => ArmState::Closed,
                _ => {
                    waiting = true;
                    continue;
                }
            };
            self.candidates[index] = Candidate::Out(state);
        }
        let problem: Problem = match (otherwise, self.mode, ended) {
            _ if waiting => return Ok(Decision::Wait),
            (Some(arm), ..) => return Ok(Decision::Take(arm, 0)),
            (_, Choosing::Serve, _) if between_messages => return Ok(Decision::Finish),
            (_, Choosing::Unordered, _) if !self.any(|state| !matches!(state, ArmState::AlreadyTaken)) => {
                return Ok(Decision::Finish);
            }
            _ if between_messages => Problem::ClosedBeforeBreak(self.awaited(reader)),
            (.., Some(end))
                if self.any(|state| matches!(state, ArmState::Closed | ArmState::ClosedUncleanly)) =>
            {
                Problem::Closed(end, self.awaited(reader))
            }
            _ => Problem::NoArmFits(self.awaited(reader)),
        };
        Err(problem.into())
    }

    /// Whether an arm is out for such a reason.
    fn any(&self, test: fn(&ArmState) -> bool) -> bool {
        self.candidates.iter().any(|candidate| matches!(candidate, Candidate::Out(state) if test(state)))
    }

    /// When the test asked for a verdict that may end this `serve`, and how the server stands.
    fn verdict(&self, reporter: &Reporter) -> Option<(Instant, Outlook)> {
        let asked: Instant = reporter.shared.lifecycle.asked().filter(|_| self.mode == Choosing::Serve)?;
        let outlook: Outlook = reporter.shared.lifecycle.outlook();
        // A `serve` that is meant to be cut at a deadline runs on while the client still has something to do.
        let runs_on: bool = reporter.status.timing.deadline().is_some_and(|deadline| {
            let left = deadline.end().saturating_duration_since(reporter.now().time);
            let is_due: bool =
                outlook.lacks_connection || outlook.lacks_message || deadline.precedes_message();
            deadline.has_else()
                && is_due
                && left < length_of(reporter.status.timing.timeout())
                && !outlook.is_blocked
        });
        (!runs_on).then_some((asked, outlook))
    }

    /// Leaves the signals to other connections, for as long as this one cannot take them.
    fn step_aside(&self) {
        for candidate in &self.candidates {
            if let Candidate::Signal(wait) = candidate {
                wait.step_aside();
            }
        }
    }

    /// Waits for bytes and, while none is pending, for the arms and endings that need none.
    fn poll_wait(&mut self, waker: &Waker, connection: &mut Connection) -> Poll<Result<Decision>> {
        let Connection { reader, stream, reporter, .. } = connection;
        if reader.has_input() {
            self.step_aside();
            return reader
                .poll_more(waker, stream)
                .map_ok(|expiry| expiry.map_or(Decision::Wait, Decision::Expired));
        }
        // This comes before the look, so that the look finds all that was sent before the test asked.
        let verdict: Option<(Instant, Outlook)> = self.verdict(reporter);
        let idle: Option<(Instant, Outlook)> = verdict.filter(|_| !reporter.shared.counts.is_short());
        let after = self.after.filter(|&(_, due)| idle.is_none_or(|(asked, _)| due < asked));
        let until: Option<Instant> = after.map(|(_, due)| due);
        if idle.is_some() {
            stream.link().carrier().release_held_writes();
        }
        match reader.look(waker, stream, until)? {
            Input::Throttled | Input::Yielded => {
                self.step_aside();
                return Poll::Pending;
            }
            Input::More => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended if self.listens() => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended | Input::Silent => {}
        }
        let mut has_timeout: bool = !self.serves() && self.after.is_none();
        for (index, candidate) in self.candidates.iter().enumerate() {
            let Candidate::Signal(wait) = candidate else { continue };
            if reporter.take_signal(wait, waker, until).is_ready() {
                return Poll::Ready(Ok(Decision::Take(index, 0)));
            }
            has_timeout = false;
        }
        if let Some((arm, due)) = after.filter(|&(_, due)| reporter.has_passed(due)) {
            reporter.take_timer(due);
            return Poll::Ready(Ok(Decision::Take(arm, 0)));
        }
        let is_late: bool = reporter.horizon(None).is_some_and(|deadline| reporter.has_passed(deadline));
        if !is_late && idle.is_some_and(|(_, outlook)| outlook.stage == Stage::Closing) {
            reader.mark();
            return Poll::Ready(Ok(Decision::Finish));
        }
        if (has_timeout || is_late)
            && let Poll::Ready(expiry) = reader.poll_expiry(waker)
        {
            return Poll::Ready(Ok(Decision::Expired(expiry)));
        }
        self.was_held |= idle.is_some();
        let cause: Cause = match (idle, verdict) {
            (Some(_), _) => Cause::Verdict { is_visible: self.is_visible },
            (None, Some(_)) => Cause::CountedMessage,
            (None, None) => Cause::Input,
        };
        reporter.wait(cause, until)
    }

    /// The pending bytes, and how each arm stands to them.
    fn awaited(&self, reader: &Reader) -> Awaited {
        let mut states = Vec::new();
        for (arm, candidate) in self.arms.iter().zip(&self.candidates) {
            let state: ArmState = match candidate {
                Candidate::Out(state) => state.clone(),
                Candidate::Pattern(matcher) if matcher.has_begun() => ArmState::Needs(matcher.wants()),
                Candidate::Pattern(_) if reader.has_input() => ArmState::Behind,
                _ => ArmState::NotCome,
            };
            states.push((&arm.site, state));
        }
        Awaited::Choice(Message::whole(reader.pending()), states)
    }
}
