//! Finds out what a server is waiting for, to report what the judge has found.

use std::sync::Arc;
use std::task::Waker;
use std::time::Duration;

use super::acceptor::Acceptor;
use super::schedule::Schedule;
use crate::limits::Finding;
use crate::program::{Choosing, Op, RustStep};
use crate::report::{Outstanding, Place, Problem, Standing};
use crate::shared::{Shared, Status};

/// Fails the server, unless `on_timeout` has a say and forgives it. `all_idle` says that no script is to blame.
pub(super) fn report(shared: &Shared, acceptor: &Acceptor, finding: Finding, all_idle: bool) {
    let found: Option<(Problem, Place)> = match finding {
        Finding::TooManyOpen(time) => describe_excess(shared, Some(time)),
        Finding::UnmetError => {
            shared.injections.unmet(Waker::noop()).map(|unmet| (unmet.problem, unmet.place))
        }
        Finding::MissingMessage => Some(shared.missing_message(None)),
        Finding::Standstill(None) => Some(describe_standstill(shared, acceptor, None, all_idle)),
        Finding::Standstill(time) => {
            let (problem, place) = describe_standstill(shared, acceptor, time, all_idle);
            shared.time_out(&problem, place);
            None
        }
        Finding::StillConnecting(expiry) => {
            shared.time_out_busy(expiry, acceptor.with_schedule(Schedule::place));
            None
        }
        Finding::Deadline => {
            shared.time_out(&describe_deadline(shared, acceptor), Place::default());
            shared.restart_deadline();
            None
        }
    };
    if let Some((problem, place)) = found {
        shared.fail(&problem, place);
    }
}

/// More than `max_open` connections, for some `time` or else at a blocking call.
fn describe_excess(shared: &Shared, time: Option<Duration>) -> Option<(Problem, Place)> {
    let most: usize = shared.settings.max_open?;
    let mut open: Vec<Arc<Status>> = shared.connections.all_open();
    open.retain(|status| status.gauge.is_open());
    let place: Place = open.get(most)?.place();
    Some((Problem::TooManyOpen(most, time, open.iter().map(|status| status.standing()).collect()), place))
}

pub(crate) fn describe_deadline(shared: &Shared, acceptor: &Acceptor) -> Problem {
    // A script that has ended by `hang` or `ignore` is a likely reason for the client to wait.
    let standing = |status: &Arc<Status>| match status.position.state().map(|state| &state.op) {
        Some(Op::Hang | Op::Ignore) => Standing { finished: false, ..status.standing() },
        _ => status.standing(),
    };
    let open: Vec<Standing> = shared.connections.all_open().iter().map(standing).collect();
    let standings: Vec<Standing> = if open.is_empty() { shared.connections.standings() } else { open };
    let missing: usize = acceptor.with_schedule(Schedule::missing).map_or(0, |(_, count)| count);
    Problem::Deadline(shared.settings.deadline, standings, missing)
}

/// What a server is waiting for, which has got no further for some `time` or else at a blocking call.
pub(crate) fn describe_standstill(
    shared: &Shared,
    acceptor: &Acceptor,
    time: Option<Duration>,
    all_idle: bool,
) -> (Problem, Place) {
    if let Some(excess) = describe_excess(shared, None) {
        return excess;
    }
    let (missing, barrier) = acceptor.with_schedule(|schedule| (schedule.missing(), schedule.barrier()));
    let accepted: usize = shared.connections.accepted();
    let scripts = shared.connections.unfinished();
    if scripts.is_empty()
        && missing.is_none()
        && let Some(unmet) = shared.injections.unmet(Waker::noop())
    {
        return (unmet.problem, unmet.place);
    }
    let op = |status: &Arc<Status>| status.position.state().map(|state| &state.op);
    // A `serve` with no `break` waits for nothing in particular, so it is the least likely culprit.
    let culprit = scripts.iter().find(|status| {
        !matches!(op(status), Some(Op::Choose(Choosing::Serve, _) | Op::Rust(RustStep::Serve)))
    });
    let culprit: Option<&Arc<Status>> =
        culprit.or(scripts.first()).filter(|_| !all_idle || missing.is_none());
    let blames_missing: bool =
        culprit.is_none() && missing.is_some() && (accepted == 0 || shared.lifecycle.asked().is_some());
    let place: Place = match (culprit, missing) {
        (Some(status), _) => status.place(),
        (None, Some((block, _))) if blames_missing => {
            Place { connection: Some(accepted), ..Place::at(Some(block)) }
        }
        (None, _) => Place::default(),
    };
    let arms = if let Some(Op::Choose(Choosing::ServeUntilBreak, arms)) = culprit.and_then(op) {
        *arms
    } else {
        &[]
    };
    let unfinished = scripts.iter().map(|status| status.standing()).collect();
    let outstanding = Outstanding { accepted, unfinished, missing, blames_missing, barrier, arms };
    let problem = Problem::StoodStill(time, outstanding);
    let serves = |status: &Arc<Status>| {
        matches!(
            op(status),
            Some(Op::Choose(Choosing::Serve | Choosing::ServeUntilBreak, _) | Op::Rust(RustStep::Serve))
        )
    };
    if shared.awaits_message() && scripts.iter().all(serves) {
        return shared.missing_message(Some(problem));
    }
    (problem, place)
}
