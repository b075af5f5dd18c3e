//! How each step begins, and how those go on that neither match nor send.

use mock_runtime::FailureKind;

use super::lookahead::needs_message;
use super::receive::Wanted;
use super::scopes::{Kind, Rounds, Within};
use super::throttle::{Allowance, Throttle};
use super::{Progress, Script, State};
use crate::grammar::tree::{Choice, Ending, Step, Time, Word};
use crate::model::common::Common;
use crate::model::link::Input;
use crate::model::rules::Rule;
use crate::model::run::{At, Run, Stop, limit};
use crate::model::signals::Raised;

impl<'a> Script<'a> {
    pub(super) fn try_step(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<Progress, Stop> {
        match self.state {
            State::BetweenSteps => self.next_step(common, run),
            State::Receive(receive) => self.receive(receive, common, run),
            State::Send(send) => self.send(send, common, run),
            State::Flush { since } => self.flush(since, common, run),
            State::Sleep { until } => self.pause(until, common),
            State::Quiet { until } => {
                if let Some((Input::Byte(_), time)) = common.links[self.client].input_at(self.consumed)
                    && self.sees(time, until, common, run)
                {
                    return run.fail(Rule::QuietIsBroken, FailureKind::UnexpectedData);
                }
                self.pause(until, common)
            }
            State::Code { until } => {
                self.catch_up(common, run);
                if until > common.now {
                    return Ok(Progress::Waits);
                }
                self.state = State::BetweenSteps;
                self.miss_later_deadline(Rule::CodeMissesDeadline, common, run).map(|_| Progress::Moved)
            }
            State::Wait(name) if self.sees_signal(name, Time::MAX, common, run) => {
                self.take_signal(name, common, run);
                self.end_step()
            }
            State::Finished if self.next_move(common) == 0 => {
                run.fail(Rule::BytesAfterTheEnd, FailureKind::UnexpectedData)
            }
            State::Ignoring if common.links[self.client].has_byte_at(self.consumed) => {
                let is_read: bool = self.pass_throttles(self.consumed, common);
                self.consumed += usize::from(is_read);
                Ok(if is_read { Progress::Moved } else { Progress::Waits })
            }
            State::Ignoring if self.next_move(common) == 0 => {
                common.links[self.client].half_close(common.now);
                self.state = State::Ended;
                Ok(Progress::Waits)
            }
            State::Wait(_) | State::Ignoring | State::Finished | State::Ended => Ok(Progress::Waits),
        }
    }

    fn pause(&mut self, until: Time, common: &Common) -> Result<Progress, Stop> {
        if until > common.now || until > self.scopes.deadline() {
            return Ok(Progress::Waits);
        }
        self.move_time_to(until);
        self.end_step()
    }

    /// Whether there is such a signal that a step which ends at `end` can take.
    pub(super) fn sees_signal(&self, name: Word, end: Time, common: &Common, run: &mut Run) -> bool {
        match common.signals.oldest(name) {
            None => false,
            Some(Raised::ByTest(time)) => self.sees(time, end, common, run),
            // It has no time, so against an `after` that is due as well, either may be first.
            Some(Raised::ByScript) => end > common.now || run.choices.either(),
        }
    }

    pub(super) fn take_signal(&mut self, name: Word, common: &mut Common, run: &mut Run) {
        match common.signals.oldest(name) {
            Some(Raised::ByTest(time)) => self.move_time_to(time),
            _ => self.catch_up(common, run),
        }
        common.signals.take(name);
    }

    fn next_step(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<Progress, Stop> {
        common.something_happens();
        let Some(scope) = self.scopes.innermost_mut() else {
            common.links[self.client].half_close(common.now);
            self.state = State::Finished;
            return Ok(Progress::Moved);
        };
        if let Some((step, rest)) = scope.rest.0.split_first() {
            scope.rest = At(rest);
            self.begin(step, common, run)?;
            return Ok(if matches!(step, Step::Signal(_)) { Progress::Yields } else { Progress::Moved });
        }
        match scope.kind {
            Kind::Repeat { .. } | Kind::Serve { .. } => return self.next_round(common, run),
            Kind::Unordered { arms, taken } if (taken.count_ones() as usize) < arms.len() => {
                self.begin_receive(Wanted::Arm(Choice::Unordered, arms), common);
            }
            _ => self.scopes.leave(),
        }
        Ok(Progress::Moved)
    }

    fn begin(&mut self, step: &'a Step, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        let now: Time = common.now;
        match step {
            _ if step.receives() && self.has_taken_eof => {
                return Err(Stop::Failed(FailureKind::Code));
            }
            Step::Send(_) if common.links[self.client].has_server_closed() => {
                return Err(Stop::Failed(FailureKind::Code));
            }
            Step::Recv(word) => self.begin_receive(Wanted::Line(word), common),
            Step::RecvEof => self.begin_receive(Wanted::Eof, common),
            Step::Choose(Choice::Recv, arms) => {
                self.begin_receive(Wanted::Arm(Choice::Recv, At(arms)), common)
            }
            Step::Choose(Choice::Serve, arms) => {
                let kind =
                    Kind::Serve { arms: At(arms), has_break: step.has_break(), rounds: Rounds::new(now) };
                self.scopes.enter(kind, &[]);
            }
            Step::Choose(Choice::Unordered, arms) => {
                self.scopes.enter(Kind::Unordered { arms: At(arms), taken: 0 }, &[]);
            }
            Step::Send(bytes) => self.begin_send(*bytes, common, run),
            Step::Always(_) => {
                run.rules.add(Rule::StandingArmsTakePings);
                self.has_standing_arms = true;
            }
            Step::Flush => self.state = State::Flush { since: now },
            Step::Sleep(time) => {
                self.catch_up(common, run);
                self.state = State::Sleep { until: now + time };
            }
            Step::Quiet(time) => self.state = State::Quiet { until: self.time + time },
            Step::Code(time) => {
                self.catch_up(common, run);
                self.state = State::Code { until: now + time };
            }
            Step::Timeout(time) => self.timeout = limit(*time),
            Step::Signal(name) => {
                self.catch_up(common, run);
                common.raise(name, Raised::ByScript);
            }
            Step::Wait(name) => self.state = State::Wait(name),
            Step::Shutdown if common.links[self.client].has_server_closed() => {}
            Step::Shutdown => {
                self.catch_up(common, run);
                common.links[self.client].half_close(now);
            }
            Step::Within { limit, steps, otherwise } => {
                let within = Within {
                    deadline: self.time + limit,
                    later_deadline: now + limit,
                    otherwise: otherwise.as_deref().map(At),
                    precedes_message: otherwise.is_some()
                        && needs_message(self.scopes.all(), &mut run.choices),
                };
                self.scopes.enter(Kind::Within(within), steps);
            }
            Step::Throttle { bytes, interval, steps } => {
                let allowance = Allowance::new(*bytes, *interval);
                let throttle = Throttle { reading: allowance, sending: allowance, passed: self.consumed };
                self.scopes.enter(Kind::Throttle(throttle), steps);
            }
            Step::Repeat(repeat, body) => {
                self.scopes
                    .enter(Kind::Repeat { repeat: *repeat, body: At(body), rounds: Rounds::new(now) }, &[]);
            }
            Step::Break => {
                self.scopes.leave_from(self.scopes.innermost_loop().expect("the macro checks that"))
            }
            Step::Run(steps) => self.scopes.enter(Kind::Plain, steps),
            Step::End(ending) => {
                match ending {
                    Ending::Drain => common.links[self.client].half_close(now),
                    Ending::Close | Ending::Reset => common.links[self.client].close(),
                    Ending::Ignore | Ending::Hang => {}
                }
                self.scopes.keep_only_throttles();
                self.state = if *ending == Ending::Ignore { State::Ignoring } else { State::Ended };
            }
        }
        Ok(())
    }
}
