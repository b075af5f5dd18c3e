//! Where a script stands: the constructs around its current step, outermost first.

use super::throttle::Throttle;
use crate::grammar::tree::{Arm, Repeat, Step, Time};
use crate::model::run::{At, NEVER};

#[derive(Clone, Hash)]
pub(super) struct Scope<'a> {
    /// The steps in it that have yet to begin.
    pub(super) rest: At<'a, [Step]>,
    pub(super) kind: Kind<'a>,
}

#[derive(Clone, Copy, Hash)]
pub(super) enum Kind<'a> {
    Plain,
    Within(Within<'a>),
    Throttle(Throttle),
    Repeat {
        repeat: Repeat,
        body: At<'a, [Step]>,
        rounds: Rounds,
    },
    Serve {
        arms: At<'a, [Arm]>,
        has_break: bool,
        rounds: Rounds,
    },
    /// `taken` has a bit for each arm.
    Unordered {
        arms: At<'a, [Arm]>,
        taken: u8,
    },
}

#[derive(Clone, Copy, Hash)]
pub(super) struct Within<'a> {
    /// Counted from the script's own time.
    pub(super) deadline: Time,
    /// Counted from when the server really reached the `within`.
    pub(super) later_deadline: Time,
    pub(super) otherwise: Option<At<'a, [Step]>>,
    pub(super) precedes_message: bool,
}

/// What a loop or `serve` remembers between its rounds.
#[derive(Clone, Copy, Hash)]
pub(super) struct Rounds {
    /// When its time as a loop began.
    pub(super) since: Time,
    /// How much input the script had consumed when this round began. `None` before the first.
    pub(super) consumed_before: Option<usize>,
    /// When it became overdue, and how many bytes the client had written when that was first found.
    pub(super) input_backlog: Option<(Time, usize)>,
    /// The same for how many signals had been raised.
    pub(super) signal_backlog: Option<(Time, usize)>,
    pub(super) has_yielded: bool,
    /// When the first `after` arm or `else` that this round took was due.
    pub(super) timer_due: Time,
    pub(super) has_been_idle: bool,
    pub(super) has_dropped_send: bool,
    pub(super) has_received: bool,
}

impl Rounds {
    pub(super) fn new(now: Time) -> Self {
        Self {
            since: now,
            consumed_before: None,
            input_backlog: None,
            signal_backlog: None,
            has_yielded: false,
            timer_due: NEVER,
            has_been_idle: false,
            has_dropped_send: false,
            has_received: false,
        }
    }
}

#[derive(Clone, Default, Hash)]
pub(super) struct Scopes<'a>(Vec<Scope<'a>>);

impl<'a> Scopes<'a> {
    pub(super) fn enter(&mut self, kind: Kind<'a>, steps: &'a [Step]) {
        self.0.push(Scope { rest: At(steps), kind });
    }

    pub(super) fn leave(&mut self) {
        self.0.pop();
    }

    /// Leaves the scope at that depth, with all inside it.
    pub(super) fn leave_from(&mut self, depth: usize) {
        self.0.truncate(depth);
    }

    /// For a script that has ended. What it discards is still slowed.
    pub(super) fn keep_only_throttles(&mut self) {
        self.0.retain(|scope| matches!(scope.kind, Kind::Throttle(_)));
    }

    pub(super) fn innermost(&self) -> Option<&Scope<'a>> {
        self.0.last()
    }

    pub(super) fn innermost_mut(&mut self) -> Option<&mut Scope<'a>> {
        self.0.last_mut()
    }

    pub(super) fn kind_mut(&mut self, depth: usize) -> &mut Kind<'a> {
        &mut self.0[depth].kind
    }

    /// The depth of the innermost scope that passes the test.
    pub(super) fn find(&self, test: impl Fn(&Kind) -> bool) -> Option<usize> {
        self.0.iter().rposition(|scope| test(&scope.kind))
    }

    pub(super) fn innermost_loop(&self) -> Option<usize> {
        self.find(|kind| matches!(kind, Kind::Repeat { .. } | Kind::Serve { .. }))
    }

    /// Each `within` with its depth.
    pub(super) fn withins(&self) -> impl Iterator<Item = (usize, Within<'a>)> {
        self.0.iter().enumerate().filter_map(|(depth, scope)| match scope.kind {
            Kind::Within(within) => Some((depth, within)),
            _ => None,
        })
    }

    pub(super) fn is_in_within(&self) -> bool {
        self.withins().next().is_some()
    }

    /// The one that passes first.
    pub(super) fn deadline(&self) -> Time {
        self.withins().map(|(_, within)| within.deadline).min().unwrap_or(NEVER)
    }

    /// Returns whether that moved any.
    pub(super) fn use_later_deadlines(&mut self) -> bool {
        let mut has_moved = false;
        for scope in &mut self.0 {
            if let Kind::Within(within) = &mut scope.kind {
                has_moved |= within.deadline != within.later_deadline;
                within.deadline = within.later_deadline;
            }
        }
        has_moved
    }

    /// Tells each loop around the step that it took an `after` arm or an `else`.
    pub(super) fn note_timer(&mut self, due: Time) {
        self.loops().for_each(|rounds| rounds.timer_due = rounds.timer_due.min(due));
    }

    pub(super) fn note_receive(&mut self) {
        self.loops().for_each(|rounds| rounds.has_received = true);
    }

    fn loops(&mut self) -> impl Iterator<Item = &mut Rounds> {
        self.0.iter_mut().filter_map(|scope| match &mut scope.kind {
            Kind::Repeat { rounds, .. } | Kind::Serve { rounds, .. } => Some(rounds),
            _ => None,
        })
    }

    pub(super) fn throttles(&self) -> impl DoubleEndedIterator<Item = &Throttle> {
        self.0.iter().filter_map(|scope| {
            if let Kind::Throttle(throttle) = &scope.kind { Some(throttle) } else { None }
        })
    }

    pub(super) fn throttles_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Throttle> {
        self.0.iter_mut().filter_map(|scope| match &mut scope.kind {
            Kind::Throttle(throttle) => Some(throttle),
            _ => None,
        })
    }

    pub(super) fn all(&self) -> &[Scope<'a>] {
        &self.0
    }
}
