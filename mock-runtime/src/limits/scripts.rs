//! What a script waits for, and the totals of that over a server.

use std::time::{Duration, Instant};

/// What a step that cannot go on is waiting for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// Its next turn. It only lets the other connections run.
    Turn,
    /// The client's bytes or close, or else another arm of its choice.
    Input,
    /// The same, at a `serve` that the verdict would end if no counted message were missing.
    CountedMessage,
    /// The verdict's word to end an idle `serve`, and whether a client could see that end.
    Verdict {
        is_visible: bool,
    },
    Signal,
    /// The end of a `sleep` or `quiet`, and whether a loop may bring the script back to it.
    Time {
        is_in_loop: bool,
    },
    /// Room to write.
    Room,
    /// A layer that holds bytes back, as a `throttle` does.
    Layer,
    /// Something that only the user's Rust knows.
    Rust,
}

impl Cause {
    /// Whether nothing says when such a wait was over, so that it lasts until the server looks.
    pub(crate) fn goes_by_clock(self) -> bool {
        matches!(self, Self::Room | Self::Layer | Self::Rust)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Wait {
    pub(crate) cause: Cause,
    /// When the step moves on or fails by itself.
    pub(crate) until: Option<Instant>,
}

/// All that the rules of the whole server need to know about one script that has not ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Waiting {
    role: Role,
    is_timed: bool,
    /// It has half a message, which may or may not be for a standing arm.
    is_undecided: bool,
    is_in_within: bool,
    timeout: Duration,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Busy,
    Pausing,
    Idle,
    /// Idle, and no client can see it end.
    IdleUnseen,
}

impl Waiting {
    pub(crate) fn new(
        Wait { cause, until }: Wait,
        is_undecided: bool,
        is_in_within: bool,
        timeout: Duration,
    ) -> Self {
        let role: Role = match cause {
            Cause::Verdict { is_visible: true } => Role::Idle,
            Cause::Verdict { is_visible: false } => Role::IdleUnseen,
            Cause::Time { is_in_loop: false } => Role::Pausing,
            _ => Role::Busy,
        };
        // The verdict does not wait for the `after` arm of a `serve`.
        let is_timed: bool = is_in_within || (until.is_some() && !matches!(cause, Cause::CountedMessage));
        Self { role, is_timed, is_undecided, is_in_within, timeout }
    }
}

/// Totals that are kept up as scripts change, so that no rule has to walk the connections.
#[derive(Default)]
pub(crate) struct Scripts {
    by_role: [usize; 4],
    timed: usize,
    undecided: usize,
    in_within: usize,
    timeouts: Timeouts,
    busy_timeouts: Timeouts,
}

impl Scripts {
    /// `None` is a script that has not begun, or has ended.
    pub(crate) fn replace(&mut self, old: Option<Waiting>, new: Option<Waiting>) {
        if old != new {
            self.change(new, 1);
            self.change(old, -1);
        }
    }

    fn change(&mut self, script: Option<Waiting>, by: isize) {
        let Some(Waiting { role, is_timed, is_undecided, is_in_within, timeout }) = script else { return };
        add(&mut self.by_role[role as usize], by);
        add(&mut self.timed, if is_timed { by } else { 0 });
        add(&mut self.undecided, if is_undecided { by } else { 0 });
        add(&mut self.in_within, if is_in_within { by } else { 0 });
        self.timeouts.change(timeout, by);
        if let Role::Busy = role {
            self.busy_timeouts.change(timeout, by);
        }
    }

    pub(super) fn have_ended(&self) -> bool {
        self.timeouts.0.is_empty()
    }

    pub(super) fn any(&self, role: Role) -> bool {
        self.by_role[role as usize] > 0
    }

    pub(super) fn any_idle(&self) -> bool {
        self.any(Role::Idle) || self.any(Role::IdleUnseen)
    }

    /// Whether every script has ended or is idle.
    pub(crate) fn all_idle(&self) -> bool {
        !self.any(Role::Busy) && !self.any(Role::Pausing)
    }

    pub(super) fn any_timed(&self) -> bool {
        self.timed > 0
    }

    pub(super) fn any_undecided(&self) -> bool {
        self.undecided > 0
    }

    pub(super) fn any_in_within(&self) -> bool {
        self.in_within > 0
    }

    pub(super) fn longest_timeout(&self) -> Option<Duration> {
        self.timeouts.0.last().map(|(timeout, _)| *timeout)
    }

    pub(super) fn shortest_busy_timeout(&self) -> Option<Duration> {
        self.busy_timeouts.0.first().map(|(timeout, _)| *timeout)
    }
}

fn add(count: &mut usize, by: isize) {
    *count = count.wrapping_add_signed(by);
}

/// How many scripts have each timeout, shortest first.
#[derive(Default)]
struct Timeouts(Vec<(Duration, usize)>);

impl Timeouts {
    fn change(&mut self, timeout: Duration, by: isize) {
        let length: Duration = super::length_of(timeout);
        match self.0.binary_search_by_key(&length, |(known, _)| *known) {
            Ok(position) if self.0[position].1 == 1 && by < 0 => drop(self.0.remove(position)),
            Ok(position) => add(&mut self.0[position].1, by),
            Err(position) => self.0.insert(position, (length, 1)),
        }
    }
}
