//! The server's main loop.

use std::future::poll_fn;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::door::{Admission, Door, advance};
use super::stall::Stall;
use super::tasks::Tasks;
use crate::board::{Board, Stage};
use crate::clock::{Alarm, Stamp};
use crate::connection::{Body, play};
use crate::program::BlockKind;
use crate::report::{FailureKind, Place, Problem, count};
use crate::sync::{BoxFuture, lock};
use crate::transport::Accepted;

/// Busy connections go back to the runtime after this many passes or this long, for its timers and sockets.
const PASSES_PER_POLL: u32 = 32;
const TIME_PER_POLL: Duration = Duration::from_micros(500);
const ACCEPTS_PER_PASS: u32 = 64;

/// A server that is listening, and that only needs the Rust of its blocks to run.
pub struct Driver {
    pub(crate) board: Arc<Board>,
    pub(crate) door: Arc<Mutex<Door>>,
}

impl Driver {
    /// Runs until the verdict is in. `bodies` has an entry for each block, or none at all.
    pub fn run<'v>(self, bodies: Vec<Body<'v>>) -> BoxFuture<'v, ()> {
        Box::pin(async move {
            let (board, door, tasks, table) = (&self.board, &*self.door, Tasks::default(), Body::Table);
            let bell = tasks.driver_waker();
            board.tell_driver(|shared| shared.driver = Some(bell.clone()));
            let (stall, reopening) = Default::default();
            let mut turn = Loop {
                board,
                door,
                bodies: &bodies,
                table: &table,
                tasks,
                bell,
                stall,
                reopening,
                judging: false,
                forgiven: None,
            };
            poll_fn(|cx| turn.poll(cx)).await;
            lock(door).close();
        })
    }
}

struct Loop<'a, 'v> {
    board: &'a Arc<Board>,
    door: &'a Mutex<Door>,
    bodies: &'a [Body<'v>],
    table: &'a Body<'v>,
    tasks: Tasks<'a>,
    /// Rung by the listener, the driver's alarms and the board.
    bell: Waker,
    stall: Stall,
    reopening: Alarm,
    /// The connections have been told that the verdict was asked for.
    judging: bool,
    /// When `on_timeout` last let an open range go on.
    forgiven: Option<Stamp>,
}

impl Loop<'_, '_> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let (board, mut began) = (&**self.board, None);
        let go_on = || {
            board.beats.fetch_add(1, Relaxed);
            !board.has_reached(Stage::Over)
        };
        for _ in 0..PASSES_PER_POLL {
            let leaving = board.has_reached(Stage::Leaving);
            if go_on() && (self.tasks.take_driver_call() || leaving) {
                self.attend(leaving);
            }
            self.tasks.poll_woken(&go_on);
            if leaving
                || board.has_reached(Stage::Over)
                || (board.has_reached(Stage::Closing) && self.tasks.is_empty())
            {
                return Poll::Ready(());
            }
            if self.tasks.park(cx) {
                self.stall.check(&mut Context::from_waker(&self.bell), board, self.door);
                return Poll::Pending;
            }
            if began.get_or_insert_with(Instant::now).elapsed() > TIME_PER_POLL {
                break;
            }
        }
        // Rust that keeps waking itself never lets the server park, and may be standing still all the same.
        self.stall.check(&mut Context::from_waker(&self.bell), board, self.door);
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    /// Looks at the door and the stage.
    fn attend(&mut self, leaving: bool) {
        // Read first, so that all who connected before the verdict was asked for are in the queue.
        let judging = self.board.has_reached(Stage::Judging);
        if leaving || judging != std::mem::replace(&mut self.judging, judging) {
            self.tasks.wake_all();
        }
        if self.board.has_reached(Stage::Closing) && !leaving {
            return;
        }
        let emptied = self.accept_queued();
        if judging && emptied && lock(self.door).missing().is_none() && self.board.shared().running == 0 {
            self.board.advance_to(Stage::Closing);
            self.tasks.wake_all();
        }
    }

    /// Returns whether the queue is empty now.
    fn accept_queued(&mut self) -> bool {
        let (board, bell) = (self.board, self.bell.clone());
        let cx = &mut Context::from_waker(&bell);
        // A lone client is answered before the queue is asked for another.
        for _ in 0..if self.tasks.is_empty() { 1 } else { ACCEPTS_PER_PASS } {
            // One connection at a time, so that a `refuse` begins before the one ahead of it runs.
            let mut door = lock(self.door);
            let accepted = match door.advance(board) {
                Ok(()) => door.poll_accept(cx),
                Err(problem) => Poll::Ready(Err(problem)),
            };
            let Poll::Ready(accepted) = accepted else {
                if door
                    .reopens
                    .is_some_and(|time| self.reopening.poll(cx, board.clock.now(), time).is_ready())
                {
                    bell.wake_by_ref();
                }
                return true;
            };
            let (place, admission) = (door.place(), door.admit());
            drop(door);
            match (accepted, admission) {
                (Ok(accepted), Some(admission)) => self.start(accepted, &admission),
                (Ok(_), None) => self.reject(place),
                (Err(problem), _) => board.fail(problem, place),
            }
            if board.has_reached(Stage::Over) {
                return false;
            }
        }
        advance(self.door, board);
        bell.wake_by_ref();
        false
    }

    fn start(&mut self, accepted: Accepted, admission: &Admission) {
        let (board, block) = (self.board, admission.block);
        let BlockKind::Conn(_, _, table) = block.kind else { unreachable!("only `conn` blocks admit") };
        let body = self.bodies.get(admission.position).unwrap_or(self.table);
        self.tasks.spawn(play(board, accepted, &block.site, table, body));

        let timeout = board.settings.timeout;
        let since = board.waited_on_since().filter(|_| admission.optional && !timeout.is_zero());
        if since.is_some_and(|since| {
            since.max(self.forgiven.unwrap_or(since)).is_older_than(timeout, &board.clock)
        }) {
            let problem = Problem::new(
                FailureKind::Timeout,
                format!("connections were still coming {timeout:?} after the test began to wait"),
            );
            board.time_out(
                problem.help("stop the client before the verdict").help_with_timeout(),
                Place::at(&block.site),
            );
            self.forgiven = Some(board.clock.stamp());
        }
    }

    fn reject(&self, last_block: Place) {
        let allowed = self.board.shared().roster.accepted();
        let problem = Problem::new(FailureKind::UnexpectedConnection, format!("is one too many: the blocks allow {}", count(allowed, "connection")))
            .help("add a `conn` block for it; for a pool, end with a range such as `conn * 1..=4 { .. }`; to turn it away, end with `refuse;`");
        self.board.fail(problem, Place { connection: Some(allowed), ..last_block });
    }
}
