//! The deadline of a `within`.

use mock_runtime::FailureKind;

use super::scopes::{Kind, Within};
use super::{Script, State};
use crate::grammar::tree::Time;
use crate::model::common::Common;
use crate::model::rules::Rule;
use crate::model::run::{NEVER, Run, Stop};

impl Script<'_> {
    /// Whether what came at `time` is in time, both for each `within` and for a step that ends at `end`.
    pub(super) fn sees(&self, time: Time, end: Time, common: &Common, run: &mut Run) -> bool {
        let end: Time = end.min(self.scopes.deadline());
        let is_in_time: bool = run.choices.is_before(time, end);
        if time > end {
            run.rules.add(Rule::LateInputIsNotSeen);
        } else if is_in_time && end < common.now {
            run.rules.add(Rule::InputInTimeIsReadLate);
        }
        is_in_time
    }

    /// For a round of a loop and for `code`, which go by the clock. Returns whether a deadline was missed.
    pub(super) fn miss_later_deadline(
        &mut self,
        rule: Rule,
        common: &Common,
        run: &mut Run,
    ) -> Result<bool, Stop> {
        let first: Time =
            self.scopes.withins().map(|(_, within)| within.later_deadline).min().unwrap_or(NEVER);
        if run.choices.is_before(common.now, first) {
            return Ok(false);
        }
        run.rules.add(rule);
        self.miss_deadline(|within| within.later_deadline, run).map(|()| true)
    }

    /// Lets the `within` act whose deadline passes first.
    pub(super) fn miss_deadline(&mut self, deadline: fn(&Within) -> Time, run: &mut Run) -> Result<(), Stop> {
        let first: Time = self.scopes.withins().map(|(_, within)| deadline(&within)).min().unwrap_or(NEVER);
        let tied: Vec<(usize, Within)> =
            self.scopes.withins().filter(|entry| deadline(&entry.1) == first).collect();
        let (depth, within) = tied[run.choices.among(tied.len())];
        if self.scopes.withins().any(|(inner, _)| inner > depth) {
            run.rules.add(Rule::OuterDeadlineActs);
        }
        let Some(otherwise) = within.otherwise else {
            return run.fail(Rule::DeadlineFails, FailureKind::Timeout);
        };
        run.rules.add(Rule::ElseIsTaken);
        self.scopes.leave_from(depth);
        self.scopes.enter(Kind::Plain, otherwise.0);
        self.scopes.note_timer(first);
        self.move_time_to(first);
        self.state = State::BetweenSteps;
        Ok(())
    }
}
