//! Picks an arm of `recv { }`, `unordered` or `serve`.

use std::future::poll_fn;
use std::task::{Poll, Waker};
use std::time::Instant;

use super::rounds::Uses;
use super::scan::{prepare, scan};
use super::sieve::{Looking, Patience, Sieve};
use super::taken::Taken;
use crate::buffered::{Connection, Input, Reader};
use crate::limits::{Expiry, Wait, later};
use crate::program::{Arm, Choosing, Times, Trigger};
use crate::report::{ArmState, Awaited, End, Message, Misuse, Problem, Result};
use crate::shared::{Reporter, Serving, SignalWait};
use crate::wire::{Arg, Filler, Halt, Matcher};

/// One round of a choice. An arm is offered, and the script accepts it unless its guard is false.
pub struct Choice<'a> {
    mode: Choosing,
    arms: &'static [Arm],
    args: &'a [Arg<'a>],
    sieve: Sieve,
    candidates: Vec<Candidate<'a>>,
    /// The arm on offer, the length of its match, and how many bytes had been consumed at the time.
    offered: Option<(usize, usize, u64)>,
    /// The `after` arm that is due first, and when.
    after: Option<(usize, Instant)>,
    has_signals: bool,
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
        sieve: Sieve,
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
        let mut has_signals: bool = false;
        for (index, arm) in arms.iter().enumerate() {
            let candidate: Candidate<'a> = match arm.trigger {
                Trigger::Pattern(terms) => {
                    connection.reader.show_filler_to(terms, args);
                    Candidate::Pattern(prepare(connection, terms, args, false)?)
                }
                Trigger::Wait(name) => {
                    has_signals = true;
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
        Ok(Self {
            mode,
            arms,
            args,
            sieve,
            candidates,
            offered: None,
            after,
            has_signals,
            is_visible,
            was_held: false,
        })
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

    /// What the arm on offer uses up, if this is a `serve`.
    pub(super) fn uses(&self) -> Option<Uses> {
        let raised = |it: &Candidate<'_>| if let Candidate::Signal(wait) = it { wait.raised() } else { 0 };
        Some(match self.offered.filter(|_| self.serves())? {
            (_, 1.., _) => Uses::Input,
            (arm, ..) if matches!(self.candidates[arm], Candidate::Signal(_)) => {
                Uses::Signal { raised: self.candidates.iter().map(raised).sum() }
            }
            _ => Uses::Nothing,
        })
    }

    /// Whether the client's leaving settles the choice. It does not if every arm is `after` or `wait`.
    pub(super) fn listens(&self) -> bool {
        self.serves()
            || self.arms.iter().any(|arm| matches!(arm.trigger, Trigger::Pattern(_) | Trigger::Eof(_)))
    }

    /// Waits for the first arm that fits.
    pub(super) async fn offer(&mut self, connection: &mut Connection) -> Result<Taken> {
        self.on_offer(&connection.reader)?;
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

    /// Turns the arm on offer down unless its guard `holds`, and says whether it does.
    pub fn guard(&mut self, holds: bool, taken: &Taken, names: &'static [&'static str]) -> bool {
        if let (Some(arm), false) = (taken.arm, holds) {
            self.candidates[arm] = Candidate::Out(ArmState::FalseGuard(taken.guarded(names)));
        }
        holds
    }

    /// Takes the arm on offer and consumes its message, unless its count is used up.
    pub(super) fn accept(&mut self, Connection { reader, reporter, .. }: &mut Connection) -> Result<bool> {
        let Some((arm, length)) = self.on_offer(reader)? else { return Ok(true) };
        if let Some(Times { number, .. }) = self.arms[arm].times
            && let Err(state) = reporter.shared.take_arm(number)
        {
            self.candidates[arm] = Candidate::Out(state);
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
    fn decide(&mut self, connection: &mut Connection, decisive: bool) -> Result<Decision> {
        let is_sifting: bool = self.sieve.is_sifting();
        if !is_sifting {
            connection.reader.skip_filler();
        }
        let Connection { reader, reporter, .. } = &*connection;
        let pending: &[u8] = reader.pending();
        let has_input: bool = !is_sifting && reader.has_input();
        let ended: Option<End> = if is_sifting { None } else { reader.end() };
        if has_input && reader.is_late() && !matches!(self.serving(reporter), Serving::Running) {
            return Ok(Decision::Finish);
        }
        let between_messages: bool = !has_input && self.serves();
        let hopeless: bool = ended.is_some() && self.listens();
        let after: Option<Instant> = self.after.map(|(_, due)| due);
        let mut waiting: bool = between_messages && !hopeless;
        let mut otherwise: Option<usize> = None;
        for (index, arm) in self.arms.iter().enumerate() {
            let state: ArmState = match (&mut self.candidates[index], &arm.trigger) {
                (Candidate::Out(_), _) => continue,
                (Candidate::Pattern(_), _) if between_messages => continue,
                (Candidate::Pattern(_), _) if is_sifting => return Ok(Decision::Wait),
                (Candidate::Pattern(matcher), _) => match scan(matcher, connection, pending, 0, decisive) {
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
                _ if has_input => ArmState::BytesCame,
                (_, Trigger::Eof(true)) if ended == Some(End::Unclean) => ArmState::ClosedUncleanly,
                (_, Trigger::Eof(_)) if ended.is_some() => return Ok(Decision::Take(index, 0)),
                (Candidate::Signal(wait), _)
                    if hopeless && reporter.take_signal(wait, Waker::noop(), after).is_ready() =>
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

    fn serving(&self, reporter: &Reporter) -> Serving {
        if let Choosing::Serve = self.mode { reporter.serving() } else { Serving::Running }
    }

    /// Leaves the signals to other connections, for as long as this one cannot take them.
    fn step_aside(&self) {
        if !self.has_signals {
            return;
        }
        for candidate in &self.candidates {
            if let Candidate::Signal(wait) = candidate {
                wait.step_aside();
            }
        }
    }

    /// Waits for bytes and, while none is pending, for the arms and endings that need none.
    fn poll_wait(&mut self, waker: &Waker, connection: &mut Connection) -> Poll<Result<Decision>> {
        let is_sifting: bool = self.sieve.is_sifting();
        if !is_sifting && connection.reader.has_input() {
            self.step_aside();
            let more = self.sieve.poll_more(waker, connection, self.args);
            return more.map_ok(|expiry| expiry.map_or(Decision::Wait, Decision::Expired));
        }
        let serving: Serving = self.serving(&connection.reporter);
        let mut after: Option<(usize, Instant)> = self.after;
        if let Serving::Idle { asked, end } = serving {
            after = after.filter(|&(_, due)| due < asked);
            connection.stream.link().carrier().release_held_writes();
            if end.is_some() && is_sifting {
                connection.reporter.status.gauge.mark_anyway();
            }
        }
        let wait = Wait {
            cause: serving.cause(self.is_visible),
            until: if let Some((_, due)) = after { Some(due) } else { None },
        };
        let has_timeout: bool = !self.serves() && self.after.is_none() && !self.has_signals;
        let patience: Patience = if has_timeout { Patience::None } else { Patience::BetweenMessages };
        let input: Input = self.sieve.look(waker, connection, Looking { wait, patience, args: self.args })?;
        match input {
            // A flood for the standing arms must not keep the signals out.
            Input::Yielded if self.sieve.is_between_messages() => {}
            Input::Throttled | Input::Yielded => {
                self.step_aside();
                return Poll::Pending;
            }
            Input::More if is_sifting => {
                return Poll::Ready(self.restart_patterns(connection).map(|()| Decision::Wait));
            }
            Input::More => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended if self.listens() => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended | Input::Silent => {}
        }
        let Connection { reader, reporter, .. } = connection;
        for (index, candidate) in self.candidates.iter().enumerate() {
            if matches!(candidate, Candidate::Signal(signal) if reporter.take_signal(signal, waker, wait.until).is_ready())
            {
                return Poll::Ready(Ok(Decision::Take(index, 0)));
            }
        }
        if let Input::Yielded = input {
            return Poll::Pending;
        }
        if let Some((arm, due)) = after
            && reporter.has_passed(due)
        {
            reporter.take_timer(due);
            return Poll::Ready(Ok(Decision::Take(arm, 0)));
        }
        if let Serving::Idle { end: Some(end), .. } = serving {
            reporter.reach(end);
            reader.mark();
            reporter.status.gauge.note_served();
            return Poll::Ready(Ok(Decision::Finish));
        }
        if (has_timeout || reporter.is_past_deadline())
            && let Poll::Ready(expiry) = reader.poll_expiry(waker)
        {
            return Poll::Ready(Ok(Decision::Expired(expiry)));
        }
        self.was_held |= matches!(serving, Serving::Idle { .. });
        reporter.wait(wait.cause, wait.until)
    }

    /// Standing arms may have taken messages from the middle of the pending bytes.
    fn restart_patterns(&mut self, connection: &mut Connection) -> Result<()> {
        for (candidate, arm) in self.candidates.iter_mut().zip(self.arms) {
            if let (Candidate::Pattern(matcher), Some(terms)) = (candidate, arm.pattern()) {
                *matcher = prepare(connection, terms, self.args, false)?;
            }
        }
        Ok(())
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
