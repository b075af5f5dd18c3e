//! The rules that concern the whole server: `max_open`, the end of an idle `serve`, standstill and the verdict.

use mock_runtime::FailureKind;

use super::common::Common;
use super::link::Link;
use super::rules::Rule;
use super::run::{NEVER, Run, Stop, limit};
use super::script::{Activity, Summary};
use crate::grammar::tree::Time;

const GRACE: Time = 100;
const BETWEEN_LOOKS: Time = 10;

/// A period that counts only while the server runs.
#[derive(Clone, Copy, Hash)]
struct Period {
    counted: Time,
    last_look: Time,
}

impl Period {
    /// Begins the period if it has not begun, and gives how much of it has passed.
    fn look(period: &mut Option<Self>, now: Time, run: &mut Run) -> Time {
        let period: &mut Self = period.get_or_insert(Self { counted: 0, last_look: now });
        if now - period.last_look > BETWEEN_LOOKS {
            run.rules.add(Rule::LateLookCountsAsOne);
        }
        period.counted += (now - period.last_look).min(BETWEEN_LOOKS);
        period.last_look = now;
        period.counted
    }
}

#[derive(Clone, Default, Hash)]
pub(super) struct Judge {
    /// Runs while more than `max_open` connections are open.
    excess: Option<Period>,
    has_had_idle: bool,
    grace: Option<Period>,
    /// When the server was first seen to stand still.
    still_since: Option<Time>,
    /// When the server will have stood still for too long.
    standstill_at: Option<Time>,
    /// When the open range became overdue, if the server has seen that.
    range_closed_at: Option<Time>,
    range_due_at: Option<Time>,
    has_passed: bool,
}

impl Judge {
    /// Applies the rules that do not wait for the scripts to run as far as they can, since that may be never.
    pub(super) fn look_early(
        &mut self,
        scripts: &[Summary],
        common: &mut Common,
        run: &mut Run,
    ) -> Result<(), Stop> {
        // Whatever else falls due in this instant may come before the deadline or after it.
        if limit(common.options.deadline) <= common.now && run.choices.either() {
            return run.fail(Rule::ServerMissesDeadline, FailureKind::Timeout);
        }
        self.count_excess(scripts, common, run)?;
        if common.serves_ended_at.is_none()
            && self.count_grace(scripts, common, run)
            && common.port.first_in_queue().is_none()
        {
            common.serves_ended_at = Some(common.now);
            for script in scripts {
                let link: &mut Link = &mut common.links[script.client];
                link.mark_late_from(link.bytes_written());
            }
            self.grace = None;
        }
        Ok(())
    }

    /// Applies all rules, to scripts that have run as far as they can.
    pub(super) fn look(
        &mut self,
        scripts: &[Summary],
        common: &mut Common,
        run: &mut Run,
    ) -> Result<(), Stop> {
        self.look_early(scripts, common, run)?;
        let range_due_at: Time = range_due_at(common);
        self.range_closed_at = Some(range_due_at).filter(|&time| time <= common.now);
        self.range_due_at = Some(range_due_at).filter(|&time| time > common.now);
        if let Some(asked_at) = common.asked_at
            && scripts.iter().all(|script| script.activity == Activity::Ended)
        {
            if common.counts.is_any_missing() && !common.port.has_block_left() {
                return run.fail(Rule::MessageCanNoLongerCome, FailureKind::MissingMessage);
            }
            self.has_passed = !common.lacks_anything()
                && self.excess.is_none()
                && asked_at <= limit(common.options.deadline);
        }
        // An idle `serve` is ending, is in its grace period, or waits for something else that is timed.
        let is_timed: bool =
            scripts.iter().any(|script| script.is_timed || script.activity == Activity::Idle)
                || common.port.opens_at().is_some();
        self.standstill_at = None;
        if std::mem::take(&mut common.has_happened) {
            self.still_since = None;
        }
        if is_timed || self.excess.is_some() || self.has_passed {
            self.still_since = None;
            return Ok(());
        }
        self.watch_standstill(scripts, common, run)
    }

    /// Whether an early look could do anything.
    pub(super) fn is_watching(&self, common: &Common) -> bool {
        self.excess.is_some() || self.grace.is_some() || limit(common.options.deadline) <= common.now
    }

    /// For a connection that is being accepted.
    pub(super) fn fail_if_range_is_closed(&self, common: &Common, run: &mut Run) -> Result<(), Stop> {
        if self.range_closed_at != Some(range_due_at(common)) {
            return Ok(());
        }
        let lacks_message: bool = common.verdict_awaits_message();
        run.fail(
            Rule::RangeIsOverdue,
            if lacks_message { FailureKind::MissingMessage } else { FailureKind::Timeout },
        )
    }

    pub(super) fn has_passed(&self) -> bool {
        self.has_passed
    }

    pub(super) fn next_look(&self, common: &Common) -> Time {
        let periods = [self.excess, self.grace].into_iter().flatten();
        periods
            .map(|period| period.last_look + BETWEEN_LOOKS)
            .chain(self.standstill_at)
            .chain(self.range_due_at)
            .fold(limit(common.options.deadline), Time::min)
    }

    /// A close has ended the excess, and a connect of the same instant is about to bring it back.
    /// They may arrive in either order.
    pub(super) fn may_notice_break(&mut self, run: &mut Run) {
        if self.excess.is_some() && run.choices.either() {
            self.excess = None;
        }
    }

    fn count_excess(&mut self, scripts: &[Summary], common: &Common, run: &mut Run) -> Result<(), Stop> {
        let open: usize = scripts.iter().filter(|script| script.is_open).count();
        if common.options.max_open.is_none_or(|most| open <= most) {
            if self.excess.take().is_some() {
                run.rules.add(Rule::ExcessEndsInTime);
            }
        } else if Period::look(&mut self.excess, common.now, run) >= GRACE {
            return run.fail(Rule::TooManyOpen, FailureKind::UnexpectedConnection);
        }
        Ok(())
    }

    /// Whether the idle `serve` steps end now.
    fn count_grace(&mut self, scripts: &[Summary], common: &Common, run: &mut Run) -> bool {
        let busy =
            scripts.iter().filter(|script| matches!(script.activity, Activity::Busy | Activity::Serving));
        let missing: Option<Time> = common.port.lacks_connection().then(|| common.timeout());
        let shortest: Option<Time> = busy.map(|script| script.timeout).chain(missing).min();
        let has_idle: bool = scripts.iter().any(|script| script.activity == Activity::Idle);
        self.has_had_idle |= has_idle;
        if shortest.is_none() {
            self.grace = None;
        } else if self.has_had_idle {
            Period::look(&mut self.grace, common.now, run);
        }
        if !has_idle {
            return false;
        }
        let (rule, do_end): (Rule, bool) = if self.excess.is_some() {
            (Rule::ServeOutlastsExcess, false)
        } else if scripts.iter().any(|script| script.is_in_within) {
            (Rule::ServeEndsBesideWithin, true)
        } else if let Some(timeout) = shortest {
            if Period::look(&mut self.grace, common.now, run) < GRACE.min(timeout / 4) {
                return false;
            }
            (Rule::ServeEndsAfterGrace, true)
        } else if scripts.iter().any(|script| script.activity == Activity::Pausing) {
            (Rule::ServeOutlastsPause, false)
        } else {
            (Rule::ServeEndsWithNothingLeft, true)
        };
        run.rules.add(rule);
        do_end
    }

    fn watch_standstill(&mut self, scripts: &[Summary], common: &Common, run: &mut Run) -> Result<(), Stop> {
        let still_since: Time = *self.still_since.get_or_insert(common.now);
        let Some(waiting_since) = common.waiting_since else { return Ok(()) };
        let running = || scripts.iter().filter(|script| script.activity != Activity::Ended);
        let own: Option<Time> =
            (running().next().is_none() || common.lacks_anything()).then(|| common.timeout());
        let longest: Time = running().map(|script| script.timeout).chain(own).max().unwrap_or(NEVER);
        let due: Time = waiting_since.max(still_since).saturating_add(longest);
        if common.now < due {
            self.standstill_at = Some(due);
            Ok(())
        } else if common.verdict_awaits_message()
            && running().all(|script| script.activity == Activity::Serving)
        {
            run.fail(Rule::StandstillLacksMessage, FailureKind::MissingMessage)
        } else if common.port.lacks_connection()
            && running().next().is_none()
            && (common.asked_at.is_some() || scripts.is_empty())
        {
            run.fail(Rule::StandstillLacksConnection, FailureKind::MissingConnection)
        } else {
            run.fail(Rule::StandstillTimesOut, FailureKind::Timeout)
        }
    }
}

fn range_due_at(common: &Common) -> Time {
    match (common.port.open_range_since(), common.waiting_since) {
        (Some(since), Some(waiting_since)) => since.max(waiting_since).saturating_add(common.timeout()),
        _ => NEVER,
    }
}
