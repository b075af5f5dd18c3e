//! Keeps an awaited server from hanging with the runtime that it shares: one that is not running, or whose
//! paused clock cannot advance.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::engine::{Task, spawn};
use crate::limits::{Check, Expiry, LEAST_REAL_TIME, Limit, Moment, Timer, UNATTENDED, length_of};
use crate::report::Problem;
use crate::server::{Server, describe_standstill};
use crate::shared::Status;

pub(super) struct RuntimeWatch {
    /// Until a thread has taken it over, with the flag that ends the test's wait.
    task: Option<(Arc<Task>, Arc<AtomicBool>)>,
    beats: Timer,
    progress: Timer,
    time: Option<Instant>,
}

impl RuntimeWatch {
    pub(super) fn new(task: Arc<Task>, dismissed: Arc<AtomicBool>) -> Self {
        Self {
            task: Some((task, dismissed)),
            beats: Timer::default(),
            progress: Timer::default(),
            time: None,
        }
    }

    pub(super) fn check(&mut self, Server { shared, acceptor, .. }: &Server) {
        let now: Moment = shared.clock.now();
        let silent: Duration = now.real - self.beats.observe(shared.heartbeat.beats(), now).real;
        if let Some((task, dismissed)) = self.task.take_if(|_| silent >= UNATTENDED) {
            let _ = spawn(Box::new(move || task.stand_in(&dismissed)));
        }
        if self.time.replace(now.time) != Some(now.time) {
            return self.progress.restart();
        }
        let since: Moment = self.progress.observe(shared.heartbeat.progress(), now);
        if now.real - since.real < LEAST_REAL_TIME {
            return;
        }
        let timeout = |status: &Arc<Status>| length_of(status.timing.allowed());
        let longest: Option<Duration> = shared.connections.unfinished().iter().map(timeout).max();
        let check =
            self.progress.check(Limit::StuckClock, longest.unwrap_or(shared.settings.timeout), since, now);
        if let Check::Expired(Expiry(_, time)) = check {
            let (problem, place) = describe_standstill(shared, acceptor, Some(time), false);
            shared.time_out_from_outside(&Problem::StuckClock(problem.into()), place);
            self.progress.restart();
        }
    }
}
