//! The steps that match input: `recv`, and each choice among arms. A message is one letter and a line feed.

use mock_runtime::FailureKind;

use super::loops::Supply;
use super::scopes::Kind;
use super::{Progress, Script, State};
use crate::grammar::tree::{Arm, Choice, Time, Trigger, Word};
use crate::model::common::Common;
use crate::model::link::{Input, Link};
use crate::model::rules::Rule;
use crate::model::run::{At, NEVER, Run, Stop};

#[derive(Clone, Copy, Hash)]
pub(super) enum Wanted<'a> {
    Line(Word),
    Eof,
    Arm(Choice, At<'a, [Arm]>),
}

#[derive(Clone, Copy, Hash)]
pub(super) struct Receive<'a> {
    wanted: Wanted<'a>,
    /// The first byte of a message, while the second is awaited.
    letter: Option<u8>,
    /// When the step began or last read a byte.
    since: Time,
    /// When its `after` arm is due.
    after_at: Time,
    is_throttled: bool,
}

impl<'a> Receive<'a> {
    pub(super) fn wanted(self) -> Wanted<'a> {
        self.wanted
    }

    pub(super) fn is_between_messages(self) -> bool {
        self.letter.is_none() && !self.is_throttled
    }

    pub(super) fn is_throttled(self) -> bool {
        self.is_throttled
    }

    pub(super) fn is_serve(self) -> bool {
        matches!(self.wanted, Wanted::Arm(Choice::Serve, _))
    }

    pub(super) fn has_after_arm(self) -> bool {
        self.is_between_messages() && self.after_arm().is_some()
    }

    pub(super) fn has_timeout(self) -> bool {
        !self.is_between_messages() || !(self.is_serve() || self.has_after_arm() || self.wait_arm().is_some())
    }

    fn arms(self) -> &'a [Arm] {
        if let Wanted::Arm(_, arms) = self.wanted { arms.0 } else { &[] }
    }

    fn after_arm(self) -> Option<(&'a Arm, Time)> {
        self.arms()
            .iter()
            .find_map(|arm| if let Trigger::After(time) = arm.trigger { Some((arm, time)) } else { None })
    }

    pub(super) fn wait_arm(self) -> Option<(&'a Arm, Word)> {
        self.arms()
            .iter()
            .find_map(|arm| if let Trigger::Wait(name) = arm.trigger { Some((arm, name)) } else { None })
    }

    fn eof_arm(self) -> Option<&'a Arm> {
        self.arms().iter().find(|arm| arm.trigger == Trigger::Eof)
    }
}

impl<'a> Script<'a> {
    pub(super) fn begin_receive(&mut self, wanted: Wanted<'a>, common: &Common) {
        let mut receive =
            Receive { wanted, letter: None, since: common.now, after_at: NEVER, is_throttled: false };
        if let Some((_, time)) = receive.after_arm() {
            receive.after_at = self.time + time;
        }
        self.scopes.note_receive();
        self.state = State::Receive(receive);
    }

    pub(super) fn next_receive(&self, receive: Receive, common: &Common) -> Time {
        let position: usize = self.position(receive);
        if receive.is_throttled {
            return self.may_read_at(position);
        }
        let is_signalled: bool = receive.is_between_messages()
            && receive.wait_arm().is_some_and(|(_, name)| common.signals.oldest(name).is_some());
        let is_ended: bool = common.serves_ended_at.is_some() && self.is_idle(common);
        if is_signalled || is_ended || common.links[self.client].input_at(position).is_some() {
            return 0;
        }
        let timeout_at: Time = if receive.has_timeout() { self.timeout_after(receive.since) } else { NEVER };
        timeout_at.min(receive.after_at)
    }

    pub(super) fn receive(
        &mut self,
        mut receive: Receive<'a>,
        common: &mut Common<'a>,
        run: &mut Run,
    ) -> Result<Progress, Stop> {
        let link: &Link = &common.links[self.client];
        let position: usize = self.position(receive);

        if receive.after_at <= common.now
            && self.is_idle_but_for_input(common)
            && common.asked_at.is_some_and(|asked_at| !run.choices.is_before(receive.after_at, asked_at))
        {
            run.rules.add(Rule::IdleServeSkipsAfterArm);
            receive.after_at = NEVER;
            self.state = State::Receive(receive);
        }
        let input =
            link.input_at(position).filter(|&(_, time)| self.sees(time, receive.after_at, common, run));
        if let Some((Input::Byte(byte), time)) = input {
            if let Some((arm, name)) = receive.wait_arm()
                && self.has_standing_arms
                && receive.is_between_messages()
                && common.links[self.client].is_late(self.consumed)
                && self.may_verdict_end_it(common)
                && self.sees_signal(name, receive.after_at, common, run)
                && run.choices.either()
            {
                self.take_signal(name, common, run);
                return self.take_arm(receive, arm, common, run);
            }
            return self.read_byte(receive, byte, time, common, run);
        }
        // The manual lets the signal win where the close would be a failure, and is silent on the other cases.
        let allows_eof: bool = receive.eof_arm().is_some() || self.is_at_serve_without_break();
        if let Some((arm, name)) = receive.wait_arm()
            && receive.is_between_messages()
            && self.sees_signal(name, receive.after_at, common, run)
            && !(input.is_some() && allows_eof && run.choices.either())
        {
            run.rules.add(Rule::WaitArmIsTaken);
            // It may have read the close first.
            if let Some((_, time)) = input
                && time > self.time
                && run.choices.either()
            {
                self.move_time_to(time);
            }
            self.take_signal(name, common, run);
            return self.take_arm(receive, arm, common, run);
        }
        if let Some((_, time)) = input {
            self.move_time_to(time);
            return self.read_eof(receive, common, run);
        }
        if let Some((arm, _)) = receive.after_arm()
            && receive.after_at <= common.now.min(self.scopes.deadline())
        {
            // It was idle, and has stopped being so only because its deadline has come near.
            if receive.is_serve() && self.innermost_rounds().has_been_idle {
                return Err(Stop::Unspecified);
            }
            run.rules.add(Rule::AfterArmIsTaken);
            self.scopes.note_timer(receive.after_at);
            self.move_time_to(receive.after_at);
            return self.take_arm(receive, arm, common, run);
        }
        if (common.serves_ended_at.is_some() || self.scopes.deadline() <= common.now) && self.is_idle(common)
        {
            common.links[self.client].mark_late_from(self.consumed);
            self.move_time_to(common.serves_ended_at.or(common.asked_at).expect("it is idle"));
            return self.end_serve();
        }
        if receive.has_timeout() && self.timeout_after(receive.since) <= common.now {
            return run.fail(Rule::ReadTimesOut, FailureKind::Timeout);
        }
        self.note_if_idle(common);
        Ok(Progress::Waits)
    }

    fn read_byte(
        &mut self,
        mut receive: Receive<'a>,
        byte: u8,
        time: Time,
        common: &mut Common<'a>,
        run: &mut Run,
    ) -> Result<Progress, Stop> {
        if matches!(receive.wanted, Wanted::Eof) {
            return Err(Stop::Failed(FailureKind::UnexpectedData));
        }
        receive.after_at = NEVER;
        let was_throttled: bool = receive.is_throttled;
        receive.is_throttled = !self.pass_throttles(self.position(receive), common);
        if receive.is_throttled || was_throttled {
            self.catch_up(common, run);
        }
        self.state = State::Receive(receive);
        if receive.is_throttled {
            run.rules.add(Rule::ThrottlePausesRead);
            return Ok(Progress::Waits);
        }
        if common.links[self.client].is_late(self.consumed) && self.may_verdict_end_it(common) {
            run.rules.add(Rule::ServeEndsAtLateBytes);
            self.move_time_to(time);
            return self.end_serve();
        }
        self.move_time_to(time);
        common.something_happens();
        let letter: u8 = receive.letter.unwrap_or(byte);
        let is_whole: bool = receive.letter.is_some();
        let fits = |word: Word| word.as_bytes() == [letter] && (!is_whole || byte == b'\n');
        let mut arms = self.open_arms(receive).filter(|&(_, word)| fits(word)).map(|(arm, _)| arm).peekable();
        match receive.wanted {
            Wanted::Line(word) if fits(word) => {}
            Wanted::Arm(..) if arms.peek().is_some() => {}
            _ => return Err(Stop::Failed(FailureKind::Mismatch)),
        }
        if !is_whole {
            self.state = State::Receive(Receive { letter: Some(byte), since: common.now, ..receive });
            return Ok(Progress::Moved);
        }
        self.consumed += 2;
        if matches!(receive.wanted, Wanted::Line(_)) {
            return self.end_step();
        }
        let is_out_of_order: bool = arms.peek().is_some_and(|arm| common.counts.is_out_of_order(arm));
        match arms.find(|arm| common.counts.may_take(arm)) {
            Some(arm) => self.take_arm(receive, arm, common, run),
            None if is_out_of_order => run.fail(Rule::ArmIsOutOfOrder, FailureKind::Mismatch),
            None => run.fail(Rule::ArmIsUsedUp, FailureKind::Mismatch),
        }
    }

    fn read_eof(
        &mut self,
        receive: Receive<'a>,
        common: &mut Common<'a>,
        run: &mut Run,
    ) -> Result<Progress, Stop> {
        if receive.letter.is_some()
            && common.links[self.client].is_late(self.consumed)
            && self.may_verdict_end_it(common)
        {
            self.end_serve()
        } else if receive.letter.is_some() {
            Err(Stop::Failed(FailureKind::ClientClosed))
        } else if matches!(receive.wanted, Wanted::Eof) {
            self.has_taken_eof = true;
            self.end_step()
        } else if let Some(arm) = receive.eof_arm() {
            self.has_taken_eof = true;
            self.take_arm(receive, arm, common, run)
        } else if self.is_at_serve_without_break() {
            self.end_serve()
        } else {
            Err(Stop::Failed(FailureKind::ClientClosed))
        }
    }

    fn take_arm(
        &mut self,
        receive: Receive<'a>,
        arm: &'a Arm,
        common: &mut Common<'a>,
        run: &mut Run,
    ) -> Result<Progress, Stop> {
        if common.asked_at.is_some() && common.counts.is_missing(arm) {
            common.waiting_since = Some(common.now);
        }
        common.counts.take(arm);
        if receive.is_serve() {
            let uses: Option<Supply> = match arm.trigger {
                Trigger::Line(..) => Some(Supply::Input),
                Trigger::Wait(name) => Some(Supply::Signal(name)),
                _ => None,
            };
            self.fail_if_overdue(uses, common, run)?;
        }
        if let Wanted::Arm(Choice::Unordered, _) = receive.wanted
            && let Some(Kind::Unordered { arms, taken }) =
                self.scopes.innermost_mut().map(|scope| &mut scope.kind)
        {
            *taken |= 1 << arms.iter().take_while(|other| !std::ptr::eq(*other, arm)).count();
        }
        self.scopes.enter(Kind::Plain, &arm.steps);
        self.end_step()
    }

    fn end_serve(&mut self) -> Result<Progress, Stop> {
        self.scopes.leave();
        self.end_step()
    }

    /// The arms with a pattern, without those that an `unordered` has taken.
    pub(super) fn open_arms(&self, receive: Receive<'a>) -> impl Iterator<Item = (&'a Arm, Word)> + use<'a> {
        let taken: u8 = match (receive.wanted, self.scopes.innermost().map(|scope| scope.kind)) {
            (Wanted::Arm(Choice::Unordered, _), Some(Kind::Unordered { taken, .. })) => taken,
            _ => 0,
        };
        receive.arms().iter().enumerate().filter_map(move |(index, arm)| match arm.trigger {
            Trigger::Line(word, _) if taken & (1 << index) == 0 => Some((arm, word)),
            _ => None,
        })
    }

    /// That of the next byte to read.
    fn position(&self, receive: Receive) -> usize {
        self.consumed + usize::from(receive.letter.is_some())
    }
}
