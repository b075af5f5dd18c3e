//! Closes the connections that a fault on another one has left waiting.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::program::{Op, RustStep, Trigger};
use crate::shared::{Shared, Status};

const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

/// A task on the runtime of a server that is no longer judged.
pub(super) struct Waiters {
    pub(super) shared: Arc<Shared>,
    /// Whether new connections, which may raise signals, can still come.
    pub(super) accepts: bool,
    /// From then on, a signal that some script could still raise is taken not to come.
    pub(super) give_up: Instant,
    /// The connection that has been cut, which must stay as the fault left it.
    pub(super) spared: Option<usize>,
}

impl Waiters {
    pub(super) async fn watch(self) {
        let mut none_could_signal: bool = false;
        loop {
            tokio::time::sleep(BETWEEN_LOOKS).await;
            let scripts: Vec<Arc<Status>> = self.shared.connections.unfinished();
            let none_can_signal: bool = !self.accepts && !scripts.iter().any(|status| can_signal(status));
            // Two looks, so that the last signal has had its effect.
            let is_hopeless: bool =
                std::mem::replace(&mut none_could_signal, none_can_signal) && none_can_signal;
            let is_overdue: bool = Instant::now() >= self.give_up;
            for status in scripts.iter().filter(|status| Some(status.index) != self.spared) {
                let is_stuck: bool = match op(status) {
                    // It may be waiting on a channel from another script.
                    Some(Op::Rust(_)) => is_overdue,
                    op => op.is_some_and(waits_for_signal) && (is_hopeless || is_overdue),
                };
                if is_stuck {
                    status.gauge.sever();
                }
            }
        }
    }
}

fn op(status: &Status) -> Option<&'static Op> {
    status.position.state().map(|state| &state.op)
}

fn waits_for_signal(op: &Op) -> bool {
    match op {
        Op::Choose(_, arms) => arms.iter().any(|arm| matches!(arm.trigger, Trigger::Wait(_))),
        op => matches!(op, Op::Wait(..)),
    }
}

fn can_signal(status: &Status) -> bool {
    let is_blocked: bool = matches!(op(status), Some(Op::Wait(..))) && status.timing.deadline().is_none();
    // The last two may run a fragment.
    let signals = |op: &Op| matches!(op, Op::Signal(_) | Op::Run | Op::Rust(RustStep::Run));
    !is_blocked && status.position.has_step(signals)
}
