//! The script of one connection. Its state is private to this folder, whose files each give it one group of rules.

mod hints;
mod lookahead;
mod loops;
mod receive;
mod scopes;
mod send;
mod steps;
mod summary;
mod throttle;
mod within;

pub(crate) use hints::Hint;
use receive::Receive;
use scopes::{Kind, Scopes};
use send::Send;
pub(super) use summary::{Activity, Summary};

use super::common::Common;
use super::link::Link;
use super::run::{NEVER, Run, Stop};
use crate::grammar::tree::{Step, Time, Word};

/// The step that a script is in.
#[derive(Clone, Copy, Hash)]
enum State<'a> {
    BetweenSteps,
    Receive(Receive<'a>),
    Send(Send),
    Flush {
        since: Time,
    },
    Sleep {
        until: Time,
    },
    Quiet {
        until: Time,
    },
    Code {
        until: Time,
    },
    Wait(Word),
    /// It ran off its end, so any further byte is a failure.
    Finished,
    /// It ended by `ignore`, and the client has not closed.
    Ignoring,
    /// A step ended it.
    Ended,
}

/// What came of trying to go on with a step.
#[derive(PartialEq)]
enum Progress {
    Moved,
    /// It has moved, and others may get a turn before it goes on.
    Yields,
    Waits,
}

#[derive(Clone, Hash)]
pub(super) struct Script<'a> {
    client: usize,
    scopes: Scopes<'a>,
    state: State<'a>,
    /// Its own time, which is behind the clock's when the server is late.
    time: Time,
    timeout: Time,
    /// How many bytes of input its steps have consumed.
    consumed: usize,
    has_standing_arms: bool,
    /// Whether a step has asked for the client's EOF and got it.
    has_taken_eof: bool,
}

impl<'a> Script<'a> {
    pub(super) fn new(client: usize, steps: &'a [Step], connected_at: Time, timeout: Time) -> Self {
        let mut scopes = Scopes::default();
        scopes.enter(Kind::Plain, steps);
        Self {
            client,
            scopes,
            state: State::BetweenSteps,
            time: connected_at,
            timeout,
            consumed: 0,
            has_standing_arms: false,
            has_taken_eof: false,
        }
    }

    pub(super) fn client(&self) -> usize {
        self.client
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(self.state, State::Finished | State::Ignoring | State::Ended)
    }

    pub(super) fn is_between_steps(&self) -> bool {
        matches!(self.state, State::BetweenSteps)
    }

    /// Whether the server may not know yet that it can go on, since its Rust has a timer of its own.
    pub(super) fn is_in_rust(&self) -> bool {
        matches!(self.state, State::Code { .. })
    }

    /// When it can go on if nobody does anything. That is 0 if it has all that it needs.
    pub(super) fn next_move(&self, common: &Common) -> Time {
        let link: &Link = &common.links[self.client];
        let at_once_if = |is_ready: bool| if is_ready { 0 } else { NEVER };
        let own: Time = match self.state {
            State::BetweenSteps => 0,
            State::Receive(receive) => self.next_receive(receive, common),
            State::Send(send) => self.next_send(send, common),
            State::Flush { since } => self.timeout_after(since).min(at_once_if(link.is_flushed())),
            State::Sleep { until } | State::Code { until } => until,
            State::Quiet { until } => until.min(at_once_if(link.has_byte_at(self.consumed))),
            State::Wait(name) => at_once_if(common.signals.oldest(name).is_some()),
            State::Finished => at_once_if(link.has_byte_at(self.consumed) && !link.is_late(self.consumed)),
            State::Ignoring if link.has_byte_at(self.consumed) => self.may_read_at(self.consumed),
            State::Ignoring => at_once_if(link.has_client_closed()),
            State::Ended => NEVER,
        };
        own.min(self.scopes.deadline())
    }

    /// Goes on until a step has to wait, or yields.
    pub(super) fn play(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        let mut has_moved = false;
        loop {
            let progress: Progress = self.try_step(common, run)?;
            if progress == Progress::Yields {
                return Ok(());
            }
            if progress == Progress::Waits {
                let deadline: Time = self.scopes.deadline();
                // At the very deadline, another script may yet do what this one has begun to wait for.
                if deadline > common.now || (deadline == common.now && has_moved) {
                    return Ok(());
                }
                self.miss_deadline(|within| within.deadline, run)?;
            }
            has_moved = true;
        }
    }

    /// For all that the client can notice only once the server has really done it.
    fn catch_up(&mut self, common: &Common, run: &mut Run) {
        self.time = common.now;
        if self.scopes.use_later_deadlines() {
            run.rules.add(super::Rule::DeadlineCountsFromTheClock);
        }
    }

    fn move_time_to(&mut self, time: Time) {
        self.time = self.time.max(time);
    }

    fn end_step(&mut self) -> Result<Progress, Stop> {
        self.state = State::BetweenSteps;
        Ok(Progress::Moved)
    }
}
