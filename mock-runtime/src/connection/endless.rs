//! Ends a single step that keeps moving bytes with no end in sight, while the test waits.
//!
//! Such a step never stands still and starts no rounds, so no other limit would end the wait.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::cursor::Cursor;
use super::stop::Stop;
use crate::program::Op;
use crate::report::{FailureKind, Problem};
use crate::wire::{Frame, Term};

/// A long upload looks the same until it ends, so the limit is generous. It is in real time, which
/// leaves a slow stream on a paused clock alone.
const TIMEOUTS: u32 = 10;
const AT_LEAST: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Endless {
    /// The step and the activity at the last look.
    seen: (u64, u64),
    moving_since: Option<Instant>,
}

impl Endless {
    pub(super) fn check(&mut self, cursor: &Cursor) -> Result<(), Stop> {
        if cursor.board.waited_on_since().is_none() || cursor.tracker.within().is_some() {
            self.moving_since = None;
            return Ok(());
        }
        let status = cursor.tracker.status();
        let (step, activity) = (status.steps, cursor.tracker.activity.load(Relaxed));
        let before = std::mem::replace(&mut self.seen, (step, activity));
        let applies = !status.timeout.is_zero() && status.state.is_some_and(|state| is_open_ended(&state.op));
        let limit = status.timeout.saturating_mul(TIMEOUTS).max(AT_LEAST);
        drop(status);
        if before.0 != step || !applies {
            self.moving_since = None;
        } else if before.1 != activity && self.moving_since.get_or_insert_with(Instant::now).elapsed() > limit
        {
            self.moving_since = None;
            let headline = format!("was still moving bytes in one step after the test had waited {limit:?}");
            let problem = Problem::new(FailureKind::Timeout, headline)
                .help("stop the client before the verdict, or give the step a deadline with `within`");
            if cursor.board.time_out(problem.help_with_timeout(), cursor.tracker.place()) {
                return Err(Stop::FAILED);
            }
        }
        Ok(())
    }
}

fn is_open_ended(op: &Op) -> bool {
    match op {
        Op::Recv(terms) => !terms.iter().all(has_known_size),
        Op::Send(..) => false,
        _ => true,
    }
}

fn has_known_size(term: &Term) -> bool {
    match term {
        Term::Capture(term) => has_known_size(term),
        Term::Frame(frame, _) => !matches!(frame, Frame::Line),
        _ => matches!(term, Term::Bytes(_) | Term::Masked(..) | Term::Int(..) | Term::Take(_)),
    }
}
