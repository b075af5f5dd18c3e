//! Every rule about time, as pure logic. It is told what happened and what time it is, and answers
//! "look again then" or "expired".
//!
//! [`Limit`] has a variant for each limit in the table on the page on verdicts, and this file gives their
//! lengths. [`Judge`] applies those that concern the whole server, and a connection applies its own.

mod deadline;
mod judge;
mod script_time;
mod scripts;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

pub(crate) use deadline::Deadline;
pub(crate) use judge::{Finding, Judge, OpenRange, Port, Ruling, Stage, Summary};
pub(crate) use script_time::ScriptTime;
pub(crate) use scripts::{Cause, Scripts, Wait, Waiting};

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);
/// How often a waiting test checks that the server's thread is alive.
pub(crate) const TICK: Duration = Duration::from_millis(20);
/// How long a panicking test lets the server take in what has arrived. A free thread needs far less.
pub(crate) const LAST_LOOK: Duration = Duration::from_millis(250);
/// A server that is dropped sooner than this was likely never kept in a variable.
pub(crate) const AT_ONCE: Duration = Duration::from_millis(10);
/// How long a server that stops waits for `spawn_blocking` work that a script left running.
pub(crate) const BLOCKING_WORK: Duration = Duration::from_millis(100);
/// A runtime that has not run its server for this long while the test waits gets a thread in its place.
pub(crate) const UNATTENDED: Duration = Duration::from_millis(100);
/// After this long, busy connections let the runtime look at its timers and sockets.
pub(crate) const TIME_PER_POLL: Duration = Duration::from_micros(500);

/// Less real time than this proves nothing: a thread may only be starved, and a paused clock about to move.
pub(crate) const LEAST_REAL_TIME: Duration = Duration::from_secs(2);
const LEAST_LONG_STEP: Duration = Duration::from_secs(5);
const TIMEOUTS_IN_LONG_STEP: u32 = 10;
/// A `for` with this many items would hang the verdict as surely as a `loop`.
const AS_GOOD_AS_ENDLESS: usize = i32::MAX as usize;
/// An iterator with no upper bound counts as endless after this many items.
const ROUNDS_OF_DOUBT: u64 = 10_000;
/// Time that passes while the server does not run counts as no more than this, where only running time counts.
const LONGEST_GAP: Duration = Duration::from_millis(10);
/// Stands in for a time too far away for an `Instant`.
const FOREVER: Duration = Duration::from_secs(30 * 365 * 24 * 3600);

pub(crate) fn later(start: Instant, duration: Duration) -> Instant {
    start + if duration < FOREVER { duration } else { FOREVER }
}

/// A timeout of zero is no limit, and so the longest.
pub(crate) fn length_of(timeout: Duration) -> Duration {
    if timeout.is_zero() { Duration::MAX } else { timeout }
}

pub(crate) fn earliest(one: Option<Instant>, other: Option<Instant>) -> Option<Instant> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}

/// A time on the server's clock, which may be paused, and in real time.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) time: Instant,
    pub(crate) real: Instant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    /// A step waits for the client, and no byte moves.
    Silence,
    /// The whole server stands still while the test waits.
    Standstill,
    /// The server's thread does not answer the waiting test, and whether it is in a step of Rust.
    Blocked { in_rust: bool },
    /// The server's thread is in `on_timeout`, which may be slow on purpose, so this is generous.
    Hook,
    /// Neither the server nor its paused clock moves while the test waits.
    StuckClock,
    /// The thread of a server that is over does not stop.
    Stopping,
    /// A loop still starts rounds while the test waits.
    Rounds,
    /// A `for` whose iterator has no upper bound does the same. It may only be long, so this is generous.
    LongLoop,
    /// An open range still gets connections while the test waits.
    Connections,
    /// One step of no fixed size still moves bytes while the test waits. A long upload looks the same
    /// until it ends, so this is generous, and it leaves a slow stream on a paused clock alone.
    LongStep,
    /// The deadline of the `within` on this line.
    Within(u32),
}

/// A limit that has run out, and the time that it allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Expiry(pub(crate) Limit, pub(crate) Duration);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Check {
    Unlimited,
    Again(Instant),
    Expired(Expiry),
}

impl Limit {
    /// The limit of a `for` whose iterator gives this `size_hint`.
    pub(crate) fn of_iterator(size_hint: (usize, Option<usize>)) -> Option<Self> {
        match size_hint {
            (AS_GOOD_AS_ENDLESS.., _) => Some(Self::Rounds),
            (_, None | Some(AS_GOOD_AS_ENDLESS..)) => Some(Self::LongLoop),
            _ => None,
        }
    }

    /// How many rounds of a loop pass before it applies.
    pub(crate) fn free_rounds(self) -> u64 {
        if let Self::LongLoop = self { ROUNDS_OF_DOUBT } else { 0 }
    }

    fn check(self, timeout: Duration, since: Moment, now: Moment) -> Check {
        let allowed: Duration = match self {
            Self::Stopping => LEAST_REAL_TIME,
            _ if length_of(timeout) == Duration::MAX => return Check::Unlimited,
            Self::Blocked { in_rust: false } | Self::StuckClock => timeout.max(LEAST_REAL_TIME),
            Self::LongStep | Self::LongLoop | Self::Hook => {
                timeout.saturating_mul(TIMEOUTS_IN_LONG_STEP).max(LEAST_LONG_STEP)
            }
            _ => timeout,
        };
        let end: Instant = later(since.time, allowed);
        let expired: bool = match self {
            Self::Silence | Self::Standstill | Self::Within(_) => now.time >= end,
            Self::Blocked { .. } | Self::StuckClock | Self::Stopping | Self::LongStep | Self::Hook => {
                now.real - since.real >= allowed
            }
            Self::Rounds | Self::LongLoop | Self::Connections => {
                now.time >= end || is_stuck(allowed, since, now)
            }
        };
        if expired { Check::Expired(Expiry(self, allowed)) } else { Check::Again(end) }
    }
}

/// A paused clock moves only when its runtime is idle, which a busy loop prevents. So real time counts too.
fn is_stuck(allowed: Duration, since: Moment, now: Moment) -> bool {
    now.real - since.real >= allowed.max(LEAST_REAL_TIME)
}

/// Times how long a count keeps its value: of bytes or steps that stand still, or of a loop that goes on.
#[derive(Default)]
pub(crate) struct Timer(Option<(u64, Moment)>);

impl Timer {
    pub(crate) fn started(now: Moment) -> Self {
        Self(Some((0, now)))
    }

    pub(crate) fn restart(&mut self) {
        self.0 = None;
    }

    /// Restarts the timer if the count has changed, and gives the moment from which it runs.
    pub(crate) fn observe(&mut self, count: u64, now: Moment) -> Moment {
        match self.0 {
            Some((known, since)) if known == count => since,
            _ => self.0.insert((count, now)).1,
        }
    }

    /// Applies a limit that holds only while the test waits, as it has since `waited`.
    pub(crate) fn check(&self, limit: Limit, timeout: Duration, waited: Moment, now: Moment) -> Check {
        let Some((_, since)) = self.0 else { return Check::Unlimited };
        let since = Moment { time: since.time.max(waited.time), real: since.real.max(waited.real) };
        limit.check(timeout, since, now)
    }
}

/// Applies [`Limit::Silence`] to one direction of a connection.
#[derive(Default)]
pub(crate) struct Silence {
    timer: Timer,
    /// The last poll that came here, and when.
    last: Option<(u64, Instant)>,
    /// The activity at which a wait was last given up.
    given_up: Option<u64>,
}

impl Silence {
    /// Gives the time at which the wait runs out, if it does. `activity` counts the connection's steps and
    /// bytes, and `poll` the turns of its task.
    pub(crate) fn end(
        &mut self,
        timeout: Duration,
        activity: u64,
        poll: u64,
        now: Moment,
    ) -> Option<Instant> {
        // A poll that did not come here means that the script's Rust gave that wait up. The next is a new
        // one, unless it keeps coming back after short breaks, as a `select!` beside a ticker does.
        if let Some((last_poll, then)) = self.last.replace((poll, now.time))
            && poll > last_poll + 1
            && (self.given_up.replace(activity) != Some(activity) || now.time - then >= timeout)
        {
            self.restart();
        }
        let since: Moment = self.timer.observe(activity, now);
        if timeout.is_zero() { None } else { Some(later(since.time, timeout)) }
    }

    pub(crate) fn restart(&mut self) {
        self.timer.restart();
    }
}

/// A period that passes only while the server runs, so that a process that was frozen has not used it up.
#[derive(Default)]
struct Grace {
    last_look: Option<Instant>,
    used: Duration,
}

impl Grace {
    fn end(&mut self) {
        self.last_look = None;
        self.used = Duration::ZERO;
    }

    fn next_look(&self, allowed: Duration) -> Option<Instant> {
        self.last_look.map(|last| last + LONGEST_GAP.min(allowed.saturating_sub(self.used)))
    }

    /// Begins or continues the period. Gives the time of the next look, unless the period is used up.
    fn pass(&mut self, allowed: Duration, now: Instant) -> Option<Instant> {
        let last: Instant = *self.last_look.get_or_insert(now);
        if let Some(due) = self.next_look(allowed).filter(|due| *due <= now) {
            self.used += due - last;
            self.last_look = Some(now);
        }
        self.next_look(allowed).filter(|_| self.used < allowed)
    }
}

/// Excuses an overdue loop for as long as it only works off bytes or signals that had come when it became overdue.
#[derive(Default)]
pub(crate) struct Backlog(Option<u64>);

impl Backlog {
    /// `arrived` counts all that have come so far, unless there was no end to them.
    pub(crate) fn excuses(&mut self, arrived: Option<u64>) -> bool {
        arrived.is_some_and(|arrived| arrived <= *self.0.get_or_insert(arrived))
    }

    /// Whether the first `used` had come by then, whatever has come since.
    pub(crate) fn includes(&mut self, used: u64, arrived: Option<u64>) -> bool {
        arrived.is_some_and(|arrived| used <= *self.0.get_or_insert(arrived))
    }
}
