//! Notices a server that stands still while the test waits on it, and names what is outstanding.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Context;
use std::time::{Duration, Instant};

use super::door::Door;
use crate::board::{Board, Stage};
use crate::clock::{Alarm, later};
use crate::program::{Choosing, Op};
use crate::report::{Detail, FailureKind, Place, Problem, count};
use crate::sync::lock;

#[derive(Default)]
pub(super) struct Stall {
    /// The board's progress, and since when it has had that value.
    seen: Option<(u64, Instant)>,
    alarm: Alarm,
}

impl Stall {
    /// Call it when nothing is ready to run. It fails the server, or sets an alarm for when it would.
    pub(super) fn check(&mut self, cx: &mut Context<'_>, board: &Board, door: &Mutex<Door>) {
        let Some(waited) = board.waited_on_since() else { return };
        let Some(shortest) = board.shared().shortest_timeout else { return };
        let (now, progress) = (board.clock.now(), board.progress.load(Relaxed));
        let since =
            self.seen.filter(|(seen, _)| *seen == progress).map_or(now, |(_, since)| since).max(waited.time);
        self.seen = Some((progress, since));
        // Finding the real limit means asking every connection, so it waits until the shortest has passed.
        if self.alarm.poll(cx, now, later(since, shortest)).is_pending() {
            return;
        }
        let Some(limit) = limit(board, &lock(door)) else {
            self.seen = None;
            return;
        };
        if self.alarm.poll(cx, now, later(since, limit)).is_ready() {
            let (problem, place) =
                standstill(board, &lock(door), &format!("for {limit:?} while the test waited"));
            board.time_out(problem.help_with_timeout(), place);
            self.seen = None;
            cx.waker().wake_by_ref();
        }
    }
}

/// The longest timeout of all that is outstanding. `None` if one is off, or if a timer will move things on.
fn limit(board: &Board, door: &Door) -> Option<Duration> {
    let missing = door.missing().is_some();
    if missing && door.reopens.is_some() {
        return None;
    }
    let mut timeouts = Vec::new();
    for tracker in board.shared().roster.open() {
        let status = tracker.status();
        if !status.finished {
            timeouts.push(if tracker.timed.load(Relaxed) { Duration::ZERO } else { status.timeout });
        }
    }
    if timeouts.is_empty() {
        timeouts.push(board.settings.timeout);
    }
    if timeouts.contains(&Duration::ZERO) { None } else { timeouts.into_iter().max() }
}

/// What a server that has got no further is waiting for. `how_long` completes "stood still".
pub(crate) fn standstill(board: &Board, door: &Door, how_long: &str) -> (Problem, Place) {
    let shared = board.shared();
    let (accepted, missing) = (shared.roster.accepted(), door.missing());
    let unfinished: Vec<_> = shared.roster.open().filter(|tracker| !tracker.status().finished).collect();
    let op = |tracker: &crate::board::Tracker| tracker.status().state.map(|state| &state.op);
    // A `serve` with no `break` waits for nothing in particular, so it is the least likely culprit.
    let culprit = unfinished
        .iter()
        .find(|tracker| !matches!(op(tracker), Some(Op::Choose(Choosing::Serve, _))))
        .or(unfinished.first());
    let (mut problem, place) = match (culprit, missing) {
        (None, Some((block, _))) if accepted == 0 || board.has_reached(Stage::Judging) => {
            let problem = Problem::new(
                FailureKind::MissingConnection,
                format!("never came: nothing happened {how_long}"),
            );
            (problem, Place { connection: Some(accepted), ..Place::at(block) })
        }
        (Some(tracker), _) => {
            (Problem::new(FailureKind::Timeout, format!("stood still {how_long}")), tracker.place())
        }
        (None, _) => {
            (Problem::new(FailureKind::Timeout, format!("nothing happened {how_long}")), Place::default())
        }
    };
    if unfinished.len() > 1 {
        problem.details.extend(unfinished.iter().map(|tracker| Detail::Standing(tracker.standing())));
    }
    if let Some((block, lacking)) = missing {
        let text = format!(
            "{}: {accepted} came, and the block on line {} is next",
            count(lacking, "connection"),
            block.line
        );
        problem.details.insert(0, Detail::Fact("missing", text));
        if let Some(refusal) = door.refusal() {
            problem = problem.help(format!(
                "connections are being refused, by `{}` on line {}",
                refusal.text, refusal.line
            ));
        }
    }
    if let Some(Op::Choose(Choosing::ServeUntilBreak, arms)) = culprit.and_then(|tracker| op(tracker)) {
        problem
            .details
            .extend(arms.iter().map(|arm| Detail::Arm(&arm.site, "was being waited for".to_owned())));
        problem = problem.help(
            "a `serve` that contains `break` must end by it, and the message that leads there never came",
        );
    }
    (problem, place)
}
