//! Keeps loops fair, and keeps them from hanging a test that waits on the server.

use std::time::{Duration, Instant};

use crate::buffered::Connection;
use crate::limits::{Backlog, Check, Deadline, Limit, Timer, length_of};
use crate::program::Looping;
use crate::report::{Awaited, Problem, Result};

/// A loop lets the other connections run after each round, or after this many that took in a message.
const MESSAGES_PER_POLL: u64 = 8;

/// What a round uses up. Only so much of it can have piled up, so working that off is no endless loop.
pub(super) enum Uses {
    Nothing,
    Input,
    /// With how many the `serve` has had raised for it in all.
    Signal {
        raised: u64,
    },
}

/// A loop or `serve` under way.
#[derive(Default)]
pub(super) struct Rounds {
    timer: Timer,
    /// When the wait of the test began in which it is overdue. Another wait has other backlogs.
    overdue: Option<Instant>,
    input: Backlog,
    signals: Backlog,
    /// How many steps had set out to receive when it began.
    receives_before: u64,
    /// The poll in which the last round began. Polls count from 1.
    last_poll: u64,
    /// How many bytes had been consumed when the last round began.
    began_at: u64,
    /// What the nearest deadline had counted of its timers by then.
    timers: u64,
    dropped_send: bool,
    count: u64,
}

impl Rounds {
    pub(super) fn new(Connection { reader, reporter, .. }: &Connection) -> Self {
        let timer = Timer::started(reporter.now());
        Self {
            timer,
            receives_before: reader.receives(),
            began_at: reader.consumed_by_steps(),
            ..Self::default()
        }
    }

    pub(super) fn restart(&mut self, connection: &Connection) {
        self.timer = Timer::started(connection.reporter.now());
        self.overdue = None;
    }

    pub(super) fn note_dropped_send(&mut self) {
        self.dropped_send = true;
    }

    /// Begins a round, unless the loop only sends and the client has left.
    pub(super) async fn begin(
        &mut self,
        connection: &mut Connection,
        looping: Looping,
        limit: Option<Limit>,
    ) -> Result<bool> {
        let poll: u64 = connection.reporter.status.polls();
        let has_consumed: bool = connection.reader.consumed_by_steps() > self.began_at;
        self.began_at = connection.reader.consumed_by_steps();
        self.count += 1;
        if self.last_poll != poll {
            self.last_poll = poll;
        } else if has_consumed && !self.count.is_multiple_of(MESSAGES_PER_POLL) {
            connection.reporter.shared.heartbeat.beat();
        } else {
            connection.reporter.yield_now().await;
            self.last_poll = connection.reporter.status.polls();
        }
        if self.dropped_send
            && looping == Looping::Sending
            && self.receives_before == connection.reader.receives()
        {
            return Ok(false);
        }
        if let Some(deadline) = connection.reporter.status.timing.deadline() {
            self.check_deadline(connection, &deadline, has_consumed)?;
        } else if let Some(limit) = limit.filter(|limit| self.count > limit.free_rounds()) {
            if self.count == limit.free_rounds() + 1 {
                self.restart(connection);
            }
            self.check(connection, limit, if has_consumed { Uses::Input } else { Uses::Nothing })?;
        }
        Ok(true)
    }

    /// Past a deadline, a loop goes on only while it works off what came or fell due in time.
    fn check_deadline(
        &mut self,
        connection: &Connection,
        deadline: &Deadline,
        has_consumed: bool,
    ) -> Result<()> {
        let took_timer: bool = std::mem::replace(&mut self.timers, deadline.timers()) != deadline.timers();
        let is_excused: bool = self.count == 1 || has_consumed || took_timer;
        if deadline.holds_clock() || (!is_excused && deadline.is_used_up(connection.reporter.now().time)) {
            return connection.reporter.miss(deadline);
        }
        Ok(())
    }

    /// Fails a loop that is overdue, unless it `uses` what had come by then.
    pub(super) fn check(&mut self, connection: &mut Connection, limit: Limit, uses: Uses) -> Result<()> {
        let Connection { reader, stream, reporter, .. } = connection;
        if reporter.status.timing.deadline().is_some() {
            return Ok(());
        }
        let mut timeout: Duration = length_of(reporter.status.timing.timeout());
        if reporter.shared.awaits_message() {
            timeout = timeout.max(length_of(reporter.shared.settings.timeout));
        }
        let Some(waited) = reporter.shared.waits.since() else { return Ok(()) };
        let Check::Expired(expiry) = self.timer.check(limit, timeout, waited, reporter.now()) else {
            self.overdue = None;
            return Ok(());
        };
        if self.overdue.replace(waited.time) != Some(waited.time) {
            self.input = Backlog::default();
            self.signals = Backlog::default();
        }
        let is_excused: bool = match uses {
            Uses::Nothing => false,
            // What comes later may be for standing arms, which shows only once the backlog is gone.
            Uses::Input if reader.is_sifted() => {
                self.input.includes(reader.end_of_steps_input(), reader.count_arrived(stream)?)
            }
            // With both kernels' buffers emptied, any further byte proves that the client is still talking.
            Uses::Input => self.input.excuses(reader.count_arrived(stream)?),
            Uses::Signal { raised } => self.signals.excuses(Some(raised)),
        };
        if !is_excused {
            let place = reporter.status.place();
            if reporter.shared.time_out_busy(expiry, place) {
                return Err(Problem::TimedOut(expiry, Awaited::Step).into());
            }
            self.restart(connection);
        }
        Ok(())
    }
}
