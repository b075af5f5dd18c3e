//! The rounds of loops and of `serve`, and their limits.

use mock_runtime::FailureKind;

use super::receive::Wanted;
use super::scopes::{Kind, Rounds};
use super::{Progress, Script};
use crate::grammar::tree::{Choice, Repeat, Step, Time, Word};
use crate::model::common::Common;
use crate::model::rules::Rule;
use crate::model::run::{NEVER, Run, Stop};

/// What a round can use up, and so what a backlog can be of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Supply {
    Input,
    Signal(Word),
}

impl<'a> Script<'a> {
    /// The innermost scope is a loop or `serve` that has just begun or ended a round.
    pub(super) fn next_round(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<Progress, Stop> {
        let rounds: &mut Rounds = self.innermost_rounds();
        rounds.has_yielded = !rounds.has_yielded && rounds.consumed_before.is_some();
        if rounds.has_yielded {
            return Ok(Progress::Yields);
        }
        self.begin_round(common, run).map(|()| Progress::Moved)
    }

    fn begin_round(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        let consumed: usize = self.consumed;
        let rounds: &mut Rounds = self.innermost_rounds();
        let has_consumed: Option<bool> =
            rounds.consumed_before.replace(consumed).map(|before| before < consumed);
        let timer_due: Time = std::mem::replace(&mut rounds.timer_due, NEVER);
        let has_dropped_send: bool = rounds.has_dropped_send && !rounds.has_received;
        let scope = self.scopes.innermost_mut().expect("it is in a loop");
        if has_dropped_send || matches!(scope.kind, Kind::Repeat { repeat: Repeat::For(0), .. }) {
            self.scopes.leave();
            return Ok(());
        }
        if let Kind::Repeat { repeat, body, .. } = &mut scope.kind {
            scope.rest = *body;
            if let Repeat::For(left) = repeat {
                *left -= 1;
            }
        }
        let kind: Kind = scope.kind;
        let deadline: Time = self.scopes.deadline();
        if timer_due < NEVER && run.choices.is_before(timer_due, deadline) {
            if deadline < common.now {
                run.rules.add(Rule::TimerInTimeIsTakenLate);
            }
        } else if has_consumed == Some(false)
            && self.miss_later_deadline(Rule::RoundMissesDeadline, common, run)?
        {
            return Ok(());
        }
        match kind {
            Kind::Serve { arms, .. } => self.begin_receive(Wanted::Arm(Choice::Serve, arms), common),
            Kind::Repeat { repeat: Repeat::For(_), .. } => {}
            _ => self.fail_if_overdue((has_consumed == Some(true)).then_some(Supply::Input), common, run)?,
        }
        Ok(())
    }

    /// For the innermost scope, which is a loop that begins a round or a `serve` that takes an arm.
    pub(super) fn fail_if_overdue(
        &mut self,
        uses: Option<Supply>,
        common: &Common,
        run: &mut Run,
    ) -> Result<(), Stop> {
        let lacks_message: bool = common.verdict_awaits_message();
        let timeout: Time = if lacks_message { self.timeout.max(common.timeout()) } else { self.timeout };
        let supplied: usize = match uses {
            Some(Supply::Signal(name)) => common.signals.raised(name),
            _ => common.links[self.client].bytes_written(),
        };
        // With standing arms, what has come since does not matter.
        let needed: usize =
            if self.has_standing_arms && uses == Some(Supply::Input) { self.consumed } else { supplied };
        let is_in_within: bool = self.scopes.is_in_within();
        let rounds: &mut Rounds = self.innermost_rounds();
        if std::mem::take(&mut rounds.has_been_idle) {
            rounds.since = common.now;
        }
        let Some(waiting_since) = common.waiting_since else { return Ok(()) };
        let since: Time = waiting_since.max(rounds.since);
        if is_in_within || run.choices.is_before(common.now, since.saturating_add(timeout)) {
            rounds.input_backlog = None;
            rounds.signal_backlog = None;
            return Ok(());
        }
        let backlog =
            if uses == Some(Supply::Input) { &mut rounds.input_backlog } else { &mut rounds.signal_backlog };
        backlog.take_if(|backlog| backlog.0 != since);
        if uses.is_some() && backlog.get_or_insert((since, supplied)).1 >= needed {
            run.rules.add(Rule::BacklogGoesOn);
            Ok(())
        } else if lacks_message {
            run.fail(Rule::LoopLacksMessage, FailureKind::MissingMessage)
        } else {
            run.fail(Rule::LoopIsOverdue, FailureKind::Timeout)
        }
    }

    /// A dropped `send` ends the innermost `loop` or `while`, if no step in that receives.
    pub(super) fn end_loop_for_dropped_send(&mut self, run: &mut Run) {
        let is_loop = |kind: &Kind| matches!(kind, Kind::Repeat { repeat: Repeat::Loop | Repeat::While, .. });
        let Some(depth) = self.scopes.find(is_loop) else { return };
        let Kind::Repeat { body, rounds, .. } = self.scopes.kind_mut(depth) else { return };
        if body.iter().any(receives_in_place) {
            return;
        }
        run.rules.add(Rule::DroppedSendEndsLoop);
        // What a fragment does shows only as it runs, so such a loop finishes its round.
        if body.iter().any(|step| step.contains(&|step| matches!(step, Step::Run(_)))) {
            rounds.has_dropped_send = true;
        } else {
            self.scopes.leave_from(depth);
        }
    }

    pub(super) fn innermost_rounds(&mut self) -> &mut Rounds {
        match self.scopes.innermost_mut().map(|scope| &mut scope.kind) {
            Some(Kind::Repeat { rounds, .. } | Kind::Serve { rounds, .. }) => rounds,
            _ => unreachable!("it is between two rounds"),
        }
    }
}

fn receives_in_place(step: &Step) -> bool {
    step.receives() || (!matches!(step, Step::Run(_)) && step.bodies().flatten().any(receives_in_place))
}
