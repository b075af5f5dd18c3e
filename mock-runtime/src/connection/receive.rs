//! The steps that wait for one thing from the client: a pattern, the end, or silence.

use std::future::poll_fn;
use std::task::Poll;
use std::time::Duration;

use super::core::Connection;
use super::explain::{self, Message};
use super::inbox::{End, is_slack};
use super::input::Input;
use super::stop::Stop;
use crate::clock::later;
use crate::report::{Comparison, FailureKind, Problem};
use crate::wire::{Arg, Capture, Captured, Matcher, Outcome, Term, check_args, first_literal_byte};

/// How much of a streaming message is kept behind the match, for the report.
const KEPT_BEHIND: usize = 4096;

/// What a pattern matched, or which arm a choice took.
#[derive(Default)]
pub struct Taken {
    /// The arm. `None` when a `serve` or `unordered` has ended.
    pub arm: Option<usize>,
    pub(super) captures: Vec<Captured>,
    /// The start of the message, in case a guard turns it down.
    message: Vec<u8>,
}

impl Taken {
    pub(super) fn new(arm: usize, captures: Vec<Captured>) -> Self {
        Self { arm: Some(arm), captures, message: Vec::new() }
    }

    /// The nth capture, which is bytes.
    pub fn bytes(&self, nth: usize) -> Capture {
        let Captured::Bytes(bytes) = &self.captures[nth] else {
            unreachable!("the macro knows each capture's type")
        };
        bytes.clone()
    }

    /// The nth capture, which is an integer of this type.
    pub fn int<T: TryFrom<i128>>(&self, nth: usize) -> T {
        let value =
            if let Captured::Int(value) = self.captures[nth] { T::try_from(value).ok() } else { None };
        value.expect("the macro knows each capture's type")
    }

    /// The nth capture, which is JSON.
    #[cfg(feature = "json")]
    pub fn json(&self, nth: usize) -> serde_json::Value {
        let Captured::Json(value) = &self.captures[nth] else {
            unreachable!("the macro knows each capture's type")
        };
        value.clone()
    }

    pub(super) fn false_guard(&self) -> Problem {
        let problem =
            Problem::new(FailureKind::Mismatch, "sent bytes that match the pattern, but its `if` is false");
        let captures: Vec<String> = self.captures.iter().map(Captured::describe).collect();
        let problem = problem.with(Message::whole(&self.message).show());
        if captures.is_empty() { problem } else { problem.fact("captured", captures.join(", ")) }
    }
}

impl Connection {
    /// Matches a pattern. Only a step that has a guard needs to `keep` the message.
    pub(super) async fn recv(
        &mut self,
        terms: &'static [Term],
        args: &[Arg<'_>],
        keep: bool,
    ) -> Result<Taken, Stop> {
        self.begin_receive()?;
        self.prepare_for(terms, args)?;
        let max_buffer = self.cursor.board.settings.max_buffer;
        let mut matcher = Matcher::new(terms, args, max_buffer, true);
        let (mut base, mut expiry) = (0, None);
        loop {
            self.inbox.skip_slack();
            let (message, ended) = (Message { bytes: self.inbox.pending(), base }, self.inbox.ended());
            match self.cursor.scan(&mut matcher, message, ended.is_some(), expiry.is_some()) {
                Outcome::NeedMore => {}
                Outcome::Matched(length) => {
                    let mut taken = Taken::new(0, matcher.take_captures());
                    if keep {
                        taken.message = message.bytes[..(length - base).min(Comparison::REACH)].to_vec();
                    }
                    self.inbox.consume(length - base);
                    self.inbox.slack = matcher.ends_in_json();
                    return Ok(taken);
                }
                Outcome::Mismatch(mismatch) => {
                    return Err(self.cursor.fail(explain::mismatch(message, &mismatch)));
                }
                Outcome::TooLong(promised) => {
                    return Err(self.cursor.fail(explain::too_long(message, promised, max_buffer)));
                }
                Outcome::Unusable(reason) => return Err(self.cursor.refuse(reason)),
            }
            if let Some(end) = ended {
                return Err(self.cursor.fail(explain::unfinished(closed_early(end), message, &matcher)));
            }
            if let Some(expiry) = expiry {
                self.cursor
                    .expire(expiry, WAITING, |problem| explain::unfinished(problem, message, &matcher))?;
            }
            if message.bytes.len() > KEPT_BEHIND {
                let released = matcher.done_with().saturating_sub(base + KEPT_BEHIND);
                self.inbox.consume(released);
                base += released;
            }
            expiry = self.more().await?;
        }
    }

    pub(super) fn prepare_for(&mut self, terms: &[Term], args: &[Arg<'_>]) -> Result<(), Stop> {
        // White space after JSON begins no message, unless a pattern spells it out.
        self.inbox.slack = self.inbox.slack && !first_literal_byte(terms, args).is_some_and(is_slack);
        if args.is_empty() {
            Ok(())
        } else {
            check_args(terms, args).map_err(|reason| self.cursor.refuse(reason))
        }
    }

    pub(super) async fn recv_eof(&mut self, clean: bool) -> Result<(), Stop> {
        self.begin_receive()?;
        let end = self.await_end("close").await?;
        self.may_receive = false;
        if clean && end == End::Unclean {
            let how = if self.stream.is_tls() {
                "without close_notify"
            } else {
                "with a reset, as a close with input unread does too"
            };
            return Err(self
                .cursor
                .fail(Problem::new(FailureKind::ClientClosed, format!("closed uncleanly: {how}"))));
        }
        Ok(())
    }

    /// Waits for the client to `act` in a way that ends its input, with nothing sent before that.
    pub(super) async fn await_end(&mut self, act: &str) -> Result<End, Stop> {
        loop {
            self.forbid_input(|pending| {
                explain::unexpected(&format!("sent bytes where it should {act}"), pending)
            })?;
            if let Some(end) = self.inbox.ended() {
                return Ok(end);
            }
            if let Some(expiry) = self.more().await? {
                self.cursor.expire(expiry, &format!("waiting for the client to {act}"), |problem| problem)?;
            }
        }
    }

    pub(super) async fn quiet(&mut self, duration: Duration) -> Result<(), Stop> {
        let deadline = later(self.cursor.now(), duration);
        poll_fn(|cx| {
            // The time is read first, so that the last look comes after it.
            let elapsed = self.timer.poll(cx, &self.cursor, deadline);
            if elapsed.is_ready() {
                self.release_held_writes();
            }
            loop {
                self.forbid_input(|pending| {
                    explain::unexpected(
                        &format!("sent bytes where it should be quiet for {duration:?}"),
                        pending,
                    )
                })?;
                match self.look(cx)? {
                    Input::More => {}
                    Input::Held if self.inbox.hidden() > 0 => {}
                    Input::Held => return Poll::Pending,
                    Input::Silent | Input::Ended => return elapsed.map(Ok),
                }
            }
        })
        .await
    }

    pub(super) fn forbid_input(&mut self, explain: impl FnOnce(&[u8]) -> Problem) -> Result<(), Stop> {
        // A throttle delays matching, not the finding that a byte has come.
        self.inbox.reveal(self.inbox.hidden());
        self.inbox.skip_slack();
        match self.inbox.pending() {
            [] => Ok(()),
            pending => Err(self.cursor.fail(explain(pending))),
        }
    }
}

pub(super) const WAITING: &str = "waiting for bytes from the client";

pub(super) fn closed_early(end: End) -> Problem {
    let how = if end == End::Clean { "closed" } else { "was reset or closed uncleanly" };
    Problem::new(FailureKind::ClientClosed, format!("{how} where bytes were expected"))
}
