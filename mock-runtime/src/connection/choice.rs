//! Picks an arm of `recv { }`, `unordered` or `serve`.

use std::future::poll_fn;
use std::task::{Context, Poll};
use std::time::Instant;

use super::core::Connection;
use super::cursor::Expiry;
use super::explain::{self, Message};
use super::inbox::End;
use super::input::Input;
use super::receive::{Taken, WAITING, closed_early};
use super::stop::Stop;
use crate::board::ScopeKind;
use crate::clock::later;
use crate::program::{Arm, Choosing, Looping, Trigger};
use crate::report::{Detail, FailureKind, Problem};
use crate::wire::{Arg, Matcher, Mismatch, Outcome};

/// One round of a choice. An arm is offered, and the script accepts it unless its guard is false.
pub struct Choice<'a> {
    mode: Choosing,
    arms: &'static [Arm],
    args: &'a [Arg<'a>],
    candidates: Vec<Candidate<'a>>,
    /// The arm on offer, the length of its match, and how many bytes had been consumed at the time.
    offered: Option<(usize, usize, u64)>,
    /// The `after` arm that is due first, and when.
    after: Option<(usize, Instant)>,
}

enum Candidate<'a> {
    Pattern(Matcher<'a>),
    Other,
    Out(Exclusion),
}

enum Exclusion {
    Mismatch(Box<Mismatch>),
    FalseGuard,
    BytesCame,
    Closed,
    ClosedUncleanly,
    AlreadyTaken,
}

enum Decision {
    Take(usize, usize),
    Wait,
    /// A `serve` or `unordered` has ended.
    Finish,
    Expired(Expiry),
}

impl<'a> Choice<'a> {
    pub(super) fn new(
        connection: &mut Connection,
        mode: Choosing,
        arms: &'static [Arm],
        args: &'a [Arg<'a>],
    ) -> Result<Self, Stop> {
        let mut choice =
            Self { mode, arms, args, candidates: Vec::with_capacity(arms.len()), offered: None, after: None };
        for (index, arm) in arms.iter().enumerate() {
            choice.candidates.push(match arm.trigger {
                Trigger::Pattern(terms) => {
                    connection.prepare_for(terms, args)?;
                    Candidate::Pattern(Matcher::new(
                        terms,
                        args,
                        connection.cursor.board.settings.max_buffer,
                        false,
                    ))
                }
                Trigger::After(time) => {
                    let due = later(connection.cursor.now(), time.get(args));
                    choice.after = choice.after.filter(|(_, earlier)| *earlier <= due).or(Some((index, due)));
                    Candidate::Other
                }
                _ => Candidate::Other,
            });
        }
        // An arm of an earlier round may have matched `eof`, which only ends the choice.
        if choice.listens()
            && (connection.may_receive || connection.cursor.tracker.status().own_scope().is_none())
        {
            connection.begin_receive()?;
        }
        if let Choosing::Unordered = mode {
            let mut status = connection.cursor.tracker.status();
            match status.own_scope() {
                Some(ScopeKind::Unordered(taken)) => {
                    let candidates = choice.candidates.iter_mut().zip(taken).filter(|(_, taken)| **taken);
                    candidates
                        .for_each(|(candidate, _)| *candidate = Candidate::Out(Exclusion::AlreadyTaken));
                }
                _ => status.open(ScopeKind::Unordered(vec![false; arms.len()])),
            }
        }
        Ok(choice)
    }

    fn serves(&self) -> bool {
        matches!(self.mode, Choosing::Serve | Choosing::ServeUntilBreak)
    }

    /// Whether the client's leaving settles the choice. It does not if every arm is `after` or `wait`.
    fn listens(&self) -> bool {
        self.serves()
            || self.arms.iter().any(|arm| matches!(arm.trigger, Trigger::Pattern(_) | Trigger::Eof(_)))
    }

    /// Waits for the first arm that fits. Asking again turns the last offer down.
    pub(super) async fn offer(&mut self, connection: &mut Connection) -> Result<Taken, Stop> {
        let declined = self.withdraw(connection)?;
        if let Some((arm, _)) = declined {
            self.candidates[arm] = Candidate::Out(Exclusion::FalseGuard);
        } else if self.serves() {
            connection.round(Looping::Receiving, false).await?;
        }
        let mut expired = None;
        let (arm, length) = loop {
            let mut decision = self.decide(connection, expired.is_some())?;
            if let Decision::Wait = decision {
                if let Some(expiry) = expired.take() {
                    connection.cursor.expire(expiry, WAITING, |problem| self.explain(problem, connection))?;
                }
                decision = poll_fn(|cx| self.poll_wait(cx, connection)).await?;
            }
            match decision {
                Decision::Take(arm, length) => break (arm, length),
                Decision::Finish => return Ok(Taken::default()),
                Decision::Expired(expiry) => expired = Some(expiry),
                Decision::Wait => {}
            }
        };
        if declined.is_none() && self.serves() && connection.is_watched() {
            connection.limit_rounds(length > 0).await?;
        }
        self.offered = Some((arm, length, connection.inbox.consumed));
        let captures = if let Candidate::Pattern(matcher) = &mut self.candidates[arm] {
            matcher.take_captures()
        } else {
            Vec::new()
        };
        Ok(Taken::new(arm, captures))
    }

    /// Takes the arm on offer, and consumes its message.
    pub(super) fn accept(&mut self, connection: &mut Connection) -> Result<(), Stop> {
        let Some((arm, length)) = self.withdraw(connection)? else { return Ok(()) };
        connection.inbox.consume(length);
        match (&self.candidates[arm], &self.arms[arm].trigger) {
            (Candidate::Pattern(matcher), _) => connection.inbox.slack = matcher.ends_in_json(),
            (_, Trigger::Eof(_)) => connection.may_receive = false,
            _ => {}
        }
        if let Choosing::Unordered = self.mode
            && let Some(ScopeKind::Unordered(taken)) = connection.cursor.tracker.status().own_scope()
        {
            taken[arm] = true;
        }
        Ok(())
    }

    fn withdraw(&mut self, connection: &Connection) -> Result<Option<(usize, usize)>, Stop> {
        match self.offered.take() {
            Some((_, _, consumed)) if consumed != connection.inbox.consumed => {
                Err(connection.cursor.refuse("the guard of an arm received from `conn`"))
            }
            offered => Ok(offered.map(|(arm, length, _)| (arm, length))),
        }
    }

    /// Goes through the arms in written order, with the bytes that are pending.
    fn decide(&mut self, connection: &mut Connection, decisive: bool) -> Result<Decision, Stop> {
        connection.inbox.skip_slack();
        let (cursor, pending, ended) =
            (&connection.cursor, connection.inbox.pending(), connection.inbox.ended());
        let between_messages = pending.is_empty() && self.serves();
        let hopeless = ended.is_some() && self.listens();
        let (mut waiting, mut otherwise) = (between_messages && !hopeless, None);
        for (index, arm) in self.arms.iter().enumerate() {
            let exclusion = match (&mut self.candidates[index], &arm.trigger) {
                (Candidate::Out(_), _) => continue,
                (Candidate::Pattern(_), _) if between_messages => continue,
                (Candidate::Pattern(matcher), _) => {
                    match cursor.scan(matcher, Message::whole(pending), ended.is_some(), decisive) {
                        Outcome::Matched(length) => return Ok(Decision::Take(index, length)),
                        Outcome::NeedMore if ended.is_none() => return Ok(Decision::Wait),
                        Outcome::NeedMore => Exclusion::Closed,
                        Outcome::Mismatch(mismatch) => Exclusion::Mismatch(mismatch),
                        Outcome::TooLong(promised) => {
                            let problem = explain::too_long(
                                Message::whole(pending),
                                promised,
                                cursor.board.settings.max_buffer,
                            );
                            return Err(cursor.fail(
                                problem.with(Detail::Arm(&arm.site, "would have to hold it".to_owned())),
                            ));
                        }
                        Outcome::Unusable(reason) => return Err(cursor.refuse(reason)),
                    }
                }
                (_, Trigger::Otherwise) => {
                    otherwise = otherwise.or(Some(index));
                    continue;
                }
                _ if !pending.is_empty() => Exclusion::BytesCame,
                (_, Trigger::Eof(true)) if ended == Some(End::Unclean) => Exclusion::ClosedUncleanly,
                (_, Trigger::Eof(_)) if ended.is_some() => return Ok(Decision::Take(index, 0)),
                (_, Trigger::Wait(name))
                    if hopeless && cursor.board.shared().signals.take(name.get(self.args)) =>
                {
                    return Ok(Decision::Take(index, 0));
                }
                _ if hopeless => Exclusion::Closed,
                _ => {
                    waiting = true;
                    continue;
                }
            };
            self.candidates[index] = Candidate::Out(exclusion);
        }
        match (otherwise, self.mode) {
            _ if waiting => Ok(Decision::Wait),
            (Some(arm), _) => Ok(Decision::Take(arm, 0)),
            (_, Choosing::Serve) if between_messages => Ok(Decision::Finish),
            (_, Choosing::Unordered)
                if self.all(|exclusion| matches!(exclusion, Exclusion::AlreadyTaken)) =>
            {
                Ok(Decision::Finish)
            }
            _ => Err(cursor.fail(self.no_arm_fits(connection))),
        }
    }

    fn all(&self, test: fn(&Exclusion) -> bool) -> bool {
        self.candidates
            .iter()
            .all(|candidate| matches!(candidate, Candidate::Out(exclusion) if test(exclusion)))
    }

    /// Waits for bytes and, while none is pending, for the arms and endings that need none.
    fn poll_wait(
        &mut self,
        cx: &mut Context<'_>,
        connection: &mut Connection,
    ) -> Poll<Result<Decision, Stop>> {
        if !connection.inbox.pending().is_empty() {
            return connection
                .poll_more(cx)
                .map_ok(|expiry| expiry.map_or(Decision::Wait, Decision::Expired));
        }
        // Both are read first, so that the look comes after them.
        let judged = matches!(self.mode, Choosing::Serve) && connection.cursor.board.is_judging();
        let due =
            self.after.filter(|&(_, due)| connection.timer.poll(cx, &connection.cursor, due).is_ready());
        if judged {
            connection.release_held_writes();
        }
        match connection.look(cx)? {
            Input::Held => return Poll::Pending,
            Input::More => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended if self.listens() => return Poll::Ready(Ok(Decision::Wait)),
            Input::Ended | Input::Silent => {}
        }
        let mut lifted = self.serves();
        for (index, arm) in self.arms.iter().enumerate() {
            let ready = match arm.trigger {
                Trigger::Wait(name) => {
                    connection.cursor.board.poll_signal(cx, name.get(self.args)).is_ready()
                }
                Trigger::After(_) => !judged && due.is_some_and(|(arm, _)| arm == index),
                _ => continue,
            };
            if ready {
                return Poll::Ready(Ok(Decision::Take(index, 0)));
            }
            lifted = true;
        }
        if judged {
            Poll::Ready(Ok(Decision::Finish))
        } else if lifted && connection.cursor.tracker.within().is_none() {
            Poll::Pending
        } else {
            connection.reading.poll(cx, &connection.cursor).map(|expiry| Ok(Decision::Expired(expiry)))
        }
    }

    fn no_arm_fits(&self, connection: &Connection) -> Problem {
        let wrong_bytes =
            self.all(|exclusion| !matches!(exclusion, Exclusion::Closed | Exclusion::ClosedUncleanly));
        let problem = match connection.inbox.ended() {
            Some(_)
                if matches!(self.mode, Choosing::ServeUntilBreak)
                    && connection.inbox.pending().is_empty() =>
            {
                Problem::new(FailureKind::ClientClosed, "closed before this `serve` reached its `break`")
            }
            Some(end) if !wrong_bytes => closed_early(end),
            _ => Problem::new(FailureKind::Mismatch, "sent bytes that fit no arm"),
        };
        self.explain(problem, connection)
    }

    /// Adds the pending bytes, and how each arm stands to them.
    fn explain(&self, problem: Problem, connection: &Connection) -> Problem {
        let message = Message::whole(connection.inbox.pending());
        let (mut problem, mut arms) = (problem, Vec::new());
        let mut closest: Option<&Mismatch> = None;
        for (arm, candidate) in self.arms.iter().zip(&self.candidates) {
            let standing = match candidate {
                Candidate::Out(Exclusion::Mismatch(mismatch)) => {
                    closest = closest.filter(|closest| closest.at >= mismatch.at).or(Some(mismatch));
                    &explain::briefly(mismatch)
                }
                Candidate::Out(Exclusion::FalseGuard) => "matches, but its `if` is false",
                Candidate::Out(Exclusion::BytesCame) => "applies only while no bytes are pending",
                Candidate::Out(Exclusion::Closed) => "the client closed first",
                Candidate::Out(Exclusion::ClosedUncleanly) => "the close was not clean",
                Candidate::Out(Exclusion::AlreadyTaken) => "has come already",
                Candidate::Pattern(matcher) if matcher.has_begun() => {
                    problem = explain::suspect_unfinished(problem, message, matcher);
                    &format!("still needs {}", matcher.wants().1)
                }
                Candidate::Pattern(_) if !message.bytes.is_empty() => {
                    "waits until the arms above are ruled out"
                }
                Candidate::Pattern(_) | Candidate::Other => "has not come",
            };
            arms.push(Detail::Arm(&arm.site, standing.to_owned()));
        }
        // While an arm still waits for more, it is closer than any that has failed.
        let closest = closest.filter(|_| problem.kind == FailureKind::Mismatch);
        problem = problem.with(message.show_against(closest));
        problem.details.extend(arms);
        explain::suspect(problem, message, closest)
    }
}
