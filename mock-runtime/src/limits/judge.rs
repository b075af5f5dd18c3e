//! The rules that concern a whole server. They alone move it from stage to stage.

use std::time::{Duration, Instant};

use super::scripts::{Role, Scripts};
use super::{Check, Expiry, Grace, Limit, Moment, Timer, earliest, length_of};

/// A close and the next connect can arrive in either order, so a shorter excess proves nothing.
const LEAST_EXCESS: Duration = Duration::from_millis(100);
const LONGEST_GRACE: Duration = Duration::from_millis(100);
/// A busy script may be waiting for the client to see a `serve` end, so most of its timeout is left for that.
const GRACES_IN_TIMEOUT: u32 = 4;

/// A server only moves forwards through these, and may skip some. A failure or an abort stops it in any.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stage {
    #[default]
    Running,
    /// The test has asked for the verdict, and all who connected before that have been accepted.
    Finishing,
    /// What had arrived has been marked, and each idle `serve` ends. The client may react to that, so later
    /// bytes and connections count only where the script asks for them.
    Closing,
    /// Each connection takes in what has arrived, and then the server stops.
    LastLook,
}

/// How the port stood when the server last looked at it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Port {
    /// When the test asked for the verdict, if that was before this look.
    pub(crate) asked: Option<Instant>,
    pub(crate) is_queue_empty: bool,
    /// The real time by which all who were then queued had been accepted.
    pub(crate) caught_up: Option<Instant>,
    pub(crate) lacks_connection: bool,
    pub(crate) has_block_left: bool,
    /// The end of a `refuse` or `blackhole` whose time is running.
    pub(crate) reopens: Option<Instant>,
    pub(crate) range: Option<OpenRange>,
}

/// A block that takes any number of connections, and has got one.
#[derive(Clone, Copy)]
pub(crate) struct OpenRange {
    /// How many of the connections that it needs have come.
    pub(crate) needed: usize,
    /// The real time at which the latest came.
    pub(crate) latest: Instant,
}

/// All that the rules go by.
pub(crate) struct Summary<'a> {
    pub(crate) scripts: &'a Scripts,
    pub(crate) port: &'a Port,
    /// Changes whenever something happens.
    pub(crate) progress: u64,
    pub(crate) lacks_message: bool,
    /// The client has yet to meet an injected error, and whether it still can.
    pub(crate) unmet_error: Option<bool>,
    pub(crate) has_too_many_open: bool,
    /// Since when the test has been waiting, if it is.
    pub(crate) waited: Option<Moment>,
    /// The test is in a blocking call that keeps time from passing, and all that needs no time has run.
    pub(crate) is_out_of_time: bool,
    pub(crate) has_test_panicked: bool,
    pub(crate) timeout: Duration,
    /// When the option `deadline` runs out.
    pub(crate) deadline: Option<Instant>,
}

pub(crate) enum Ruling {
    /// Nothing, unless something changes or this time comes.
    Wait(Option<Instant>),
    /// A limit has run out, so the scripts and the port are to look for input once more.
    LookAgain,
    Move(Stage),
    /// The rule's timer has been restarted, in case `on_timeout` forgives it.
    Fail(Finding),
}

pub(crate) enum Finding {
    TooManyOpen(Duration),
    StillConnecting(Expiry),
    UnmetError,
    /// A counted message can no longer come.
    MissingMessage,
    /// For this long, or else at a blocking call.
    Standstill(Option<Duration>),
    Deadline,
}

type Rule = fn(&mut Judge, &Summary<'_>, Moment) -> Ruling;

/// The first that has anything to say wins.
const RULES: [Rule; 6] = [
    Judge::max_open,
    Judge::open_range,
    Judge::verdict,
    Judge::idle_serves,
    Judge::standstill,
    Judge::deadline,
];

#[derive(Default)]
pub(crate) struct Judge {
    stage: Stage,
    excess: Grace,
    range: Timer,
    /// A connection that comes after this real time is too late for the open range.
    range_closed: Option<Instant>,
    had_idle_serve: bool,
    idle: Grace,
    /// The grace period is about to end a `serve`, which is as good as a timed step.
    will_close: bool,
    standstill: Timer,
    /// Since when a standstill has only been waiting for half a message to be decided.
    overdue: Option<Instant>,
    has_looked_again: bool,
}

impl Judge {
    pub(crate) fn rule(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        let mut again: Option<Instant> = summary.port.reopens;
        let mut next: usize = 0;
        while next < RULES.len() {
            match RULES[next](self, summary, now) {
                Ruling::Wait(None) => {}
                Ruling::Wait(time) => again = earliest(again, time),
                ruling => return ruling,
            }
            next += 1;
        }
        self.has_looked_again = false;
        Ruling::Wait(again)
    }

    /// Whether the next ruling needs an exact count of the open connections.
    pub(crate) fn is_counting_open(&self, now: Instant) -> bool {
        self.excess.next_look(LEAST_EXCESS).is_some_and(|look| look <= now)
    }

    pub(crate) fn overdue(&self) -> Option<Instant> {
        self.overdue
    }

    fn move_to(&mut self, stage: Stage) -> Ruling {
        self.stage = stage;
        Ruling::Move(stage)
    }

    fn fail_after_a_look(&mut self, finding: Finding) -> Ruling {
        self.has_looked_again = !self.has_looked_again;
        if self.has_looked_again {
            return Ruling::LookAgain;
        }
        self.standstill.restart();
        Ruling::Fail(finding)
    }

    fn max_open(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        if !summary.has_too_many_open {
            self.excess.end();
            return Ruling::Wait(None);
        }
        let Some(look) = self.excess.pass(LEAST_EXCESS, now.time) else {
            self.excess.end();
            return Ruling::Fail(Finding::TooManyOpen(LEAST_EXCESS));
        };
        Ruling::Wait(Some(look))
    }

    fn open_range(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        let Some(range) = summary.port.range else { return Ruling::Wait(None) };
        self.range.observe(range.needed as u64, now);
        let check =
            summary.waited.map(|waited| self.range.check(Limit::Connections, summary.timeout, waited, now));
        // It does not stay closed for a wait that began later.
        let closed =
            self.range_closed.take().filter(|closed| summary.waited.is_some_and(|it| it.real <= *closed));
        match (check, closed) {
            (Some(Check::Again(time)), _) => return Ruling::Wait(Some(time)),
            (Some(Check::Expired(expiry)), Some(closed)) if range.latest > closed => {
                self.range.restart();
                return Ruling::Fail(Finding::StillConnecting(expiry));
            }
            (Some(Check::Expired(_)), closed) => {
                self.range_closed = closed.or(summary.port.caught_up.filter(|time| *time >= now.real));
            }
            _ => {}
        }
        Ruling::Wait(None)
    }

    fn verdict(&mut self, summary: &Summary<'_>, _: Moment) -> Ruling {
        let Summary { scripts, port, .. } = summary;
        if summary.has_test_panicked {
            return self.move_to(Stage::LastLook);
        }
        let (Some(asked), true) = (port.asked, port.is_queue_empty) else { return Ruling::Wait(None) };
        if summary.unmet_error == Some(false) && (scripts.have_ended() || scripts.any_idle()) {
            return Ruling::Fail(Finding::UnmetError);
        }
        if scripts.have_ended() && summary.lacks_message && !port.has_block_left {
            return self.fail_after_a_look(Finding::MissingMessage);
        }
        let lacks_anything: bool =
            port.lacks_connection || summary.lacks_message || summary.unmet_error.is_some();
        let is_late: bool = summary.deadline.is_some_and(|deadline| asked > deadline);
        if scripts.have_ended() && !lacks_anything && !summary.has_too_many_open && !is_late {
            return self.move_to(Stage::LastLook);
        }
        if let Stage::Running = self.stage { self.move_to(Stage::Finishing) } else { Ruling::Wait(None) }
    }

    /// The client can react to their end on other connections too, so they wait for the other scripts. But one
    /// of those may need just that reaction, so they do not wait long.
    fn idle_serves(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        let Summary { scripts, port, .. } = summary;
        self.will_close = false;
        let Stage::Finishing = self.stage else { return Ruling::Wait(None) };
        self.had_idle_serve |= scripts.any_idle();
        let is_incomplete: bool = port.lacks_connection || summary.unmet_error.is_some();
        let mut look: Option<Instant> = None;
        let has_waited: bool = if self.had_idle_serve && (is_incomplete || scripts.any(Role::Busy)) {
            let allowed: Duration = grace_period(summary, is_incomplete);
            let has_run_out = |idle: &Grace| idle.used >= allowed;
            look = if has_run_out(&self.idle) { None } else { self.idle.pass(allowed, now.time) };
            // It runs on, since the busy script that has made it short may end.
            look = look.or_else(|| self.idle.pass(LONGEST_GRACE, now.time));
            has_run_out(&self.idle)
        } else {
            self.idle.end();
            !scripts.any(Role::Pausing)
        };
        let is_urgent: bool = summary.is_out_of_time || (scripts.any(Role::Idle) && scripts.any_in_within());
        if (has_waited || is_urgent)
            && scripts.any_idle()
            && !summary.has_too_many_open
            && port.is_queue_empty
        {
            return self.move_to(Stage::Closing);
        }
        self.will_close = scripts.any(Role::Idle);
        Ruling::Wait(look)
    }

    fn standstill(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        let Summary { scripts, port, .. } = summary;
        if summary.is_out_of_time {
            return Ruling::Fail(Finding::Standstill(None));
        }
        let overdue: Instant = self.overdue.take().unwrap_or(now.time);
        let lacks_client: bool = port.lacks_connection || summary.lacks_message;
        let awaits_barrier: bool = port.reopens.is_some() && (port.asked.is_none() || lacks_client);
        if scripts.any_timed() || awaits_barrier || self.will_close || summary.has_too_many_open {
            self.standstill.restart();
            return Ruling::Wait(None);
        }
        self.standstill.observe(summary.progress, now);
        let Some(waited) = summary.waited else { return Ruling::Wait(None) };
        let timeout: Duration = match scripts.longest_timeout() {
            Some(longest) if lacks_client => longest.max(length_of(summary.timeout)),
            longest => longest.unwrap_or(summary.timeout),
        };
        match self.standstill.check(Limit::Standstill, timeout, waited, now) {
            Check::Unlimited => Ruling::Wait(None),
            Check::Again(time) => Ruling::Wait(Some(time)),
            Check::Expired(Expiry(_, time)) => {
                self.overdue = Some(overdue);
                if scripts.any_undecided() {
                    Ruling::Wait(None)
                } else {
                    self.fail_after_a_look(Finding::Standstill(Some(time)))
                }
            }
        }
    }

    fn deadline(&mut self, summary: &Summary<'_>, now: Moment) -> Ruling {
        match summary.deadline {
            Some(deadline) if now.time >= deadline => self.fail_after_a_look(Finding::Deadline),
            deadline => Ruling::Wait(deadline),
        }
    }
}

/// How long the idle `serve` steps stay open while a script is busy or the server `is_incomplete`.
fn grace_period(Summary { scripts, timeout, .. }: &Summary<'_>, is_incomplete: bool) -> Duration {
    if scripts.any(Role::IdleUnseen) && !scripts.any(Role::Idle) {
        return length_of(*timeout);
    }
    let own: Duration = if is_incomplete { length_of(*timeout) } else { Duration::MAX };
    let shortest: Duration = scripts.shortest_busy_timeout().map_or(own, |busy| busy.min(own));
    LONGEST_GRACE.min(shortest / GRACES_IN_TIMEOUT)
}
