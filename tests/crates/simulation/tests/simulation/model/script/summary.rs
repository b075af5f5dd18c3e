//! What the rules of the whole server ask about one script.

use super::scopes::Kind;
use super::{Script, State};
use crate::grammar::tree::Time;
use crate::model::common::Common;
use crate::model::link::Input;
use crate::model::rules::Rule;
use crate::model::run::{NEVER, Run};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::model) enum Activity {
    Ended,
    Idle,
    Pausing,
    /// It is busy, and waits between two messages at a `serve`.
    Serving,
    Busy,
}

pub(in crate::model) struct Summary {
    pub(in crate::model) client: usize,
    pub(in crate::model) activity: Activity,
    pub(in crate::model) timeout: Time,
    /// Whether its step will move on or fail by itself.
    pub(in crate::model) is_timed: bool,
    pub(in crate::model) is_in_within: bool,
    pub(in crate::model) is_open: bool,
}

impl Script<'_> {
    pub(in crate::model) fn observe(&mut self, common: &Common, run: &mut Run) -> Summary {
        if self.next_move(common) > common.now {
            self.note_if_idle(common);
        }
        if common.asked_at.is_some() && self.is_at_serve_without_break() && self.runs_to_its_deadline(common)
        {
            run.rules.add(Rule::ServeRunsToItsDeadline);
        }
        Summary {
            client: self.client,
            activity: self.activity(common),
            timeout: self.timeout,
            is_timed: self.is_timed(common),
            is_in_within: self.scopes.is_in_within(),
            is_open: common.links[self.client].is_open(),
        }
    }

    fn activity(&self, common: &Common) -> Activity {
        match self.state {
            _ if self.has_ended() => Activity::Ended,
            State::Sleep { .. } | State::Quiet { .. } if self.scopes.innermost_loop().is_none() => {
                Activity::Pausing
            }
            _ if self.is_idle(common) => Activity::Idle,
            State::Receive(receive) if receive.is_serve() && receive.is_between_messages() => {
                Activity::Serving
            }
            _ => Activity::Busy,
        }
    }

    fn is_timed(&self, common: &Common) -> bool {
        let has_limit: bool = self.timeout != NEVER;
        self.scopes.is_in_within()
            || match self.state {
                State::Sleep { .. } | State::Quiet { .. } => true,
                State::Flush { .. } => has_limit,
                State::Send(send) => send.is_throttled() || has_limit,
                State::Receive(receive) if receive.has_after_arm() => {
                    common.asked_at.is_none() || !self.is_at_serve_without_break()
                }
                State::Receive(receive) => receive.is_throttled() || (receive.has_timeout() && has_limit),
                _ => false,
            }
    }

    pub(super) fn note_if_idle(&mut self, common: &Common) {
        if self.is_idle(common) {
            self.innermost_rounds().has_been_idle = true;
        }
    }

    pub(in crate::model) fn is_idle(&self, common: &Common) -> bool {
        let is_pending = |(input, time): (Input, Time)| input != Input::Eof && time <= self.scopes.deadline();
        self.is_idle_but_for_input(common)
            && !common.links[self.client].input_at(self.consumed).is_some_and(is_pending)
    }

    pub(super) fn is_idle_but_for_input(&self, common: &Common) -> bool {
        self.is_at_serve_without_break() && self.may_verdict_end_it(common)
    }

    /// Whether it is in a `serve` that would be idle between two messages.
    pub(super) fn may_verdict_end_it(&self, common: &Common) -> bool {
        common.asked_at.is_some_and(|asked_at| asked_at <= self.scopes.deadline())
            && self.is_in_serve_without_break()
            && !common.counts.is_any_missing()
            && !self.runs_to_its_deadline(common)
    }

    /// Whether it waits there between two messages.
    pub(super) fn is_at_serve_without_break(&self) -> bool {
        matches!(self.state, State::Receive(receive) if receive.is_between_messages())
            && self.is_in_serve_without_break()
    }

    fn is_in_serve_without_break(&self) -> bool {
        matches!(self.state, State::Receive(receive) if receive.is_serve())
            && self
                .scopes
                .innermost()
                .is_some_and(|scope| matches!(scope.kind, Kind::Serve { has_break: false, .. }))
    }

    /// The special case of a `serve` inside `within .. else`.
    fn runs_to_its_deadline(&self, common: &Common) -> bool {
        self.scopes.withins().min_by_key(|(_, within)| within.deadline).is_some_and(|(_, within)| {
            within.otherwise.is_some()
                && within.deadline.saturating_sub(common.now) < self.timeout
                && (common.lacks_anything() || within.precedes_message)
        })
    }
}
