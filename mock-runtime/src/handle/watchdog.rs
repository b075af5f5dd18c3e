//! Watches from outside for Rust that blocks the server's thread, where no timer can ring.

use std::sync::atomic::{
    AtomicBool,
    Ordering::{Relaxed, SeqCst},
};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::board::{Board, Shared, Stage};
use crate::driver::Door;
use crate::program::Op;
use crate::report::{FailureKind, Place, Problem};
use crate::sync::lock;

pub(super) const TICK: Duration = Duration::from_millis(20);

/// Outside the user's Rust, a thread that does not move may only be starved. It gets at least this long.
const BENEFIT_OF_THE_DOUBT: Duration = Duration::from_secs(2);

pub(super) struct Watchdog {
    board: Arc<Board>,
    door: Arc<Mutex<Door>>,
    /// Whether the driver should be answering. A task of the test's runtime need not, while the test runs.
    expects_beats: bool,
    beats: u64,
    since: Instant,
}

impl Watchdog {
    pub(super) fn new(board: &Arc<Board>, door: &Arc<Mutex<Door>>, expects_beats: bool) -> Self {
        Self {
            board: board.clone(),
            door: door.clone(),
            expects_beats,
            beats: board.beats.load(Relaxed),
            since: Instant::now(),
        }
    }

    /// Blocks until `done` holds or the server has stopped, which this makes sure of if it is stuck.
    pub(super) fn block_until(&mut self, done: &mut dyn FnMut(&mut Shared) -> bool) {
        while !self.board.block_until(TICK, &mut |shared| done(shared) || shared.stopped) {
            self.check();
        }
    }

    pub(super) fn check(&mut self) {
        let board = &*self.board;
        let (beats, polling) = (board.beats.load(Relaxed), board.polling.load(Relaxed).checked_sub(1));
        if beats != self.beats || board.scanning.load(Relaxed) || (polling.is_none() && !self.expects_beats) {
            (self.beats, self.since) = (beats, Instant::now());
        }
        if self.expects_beats {
            board.tell_driver(|_| ());
        }
        let tracker = polling.and_then(|index| board.shared().roster.get(index));
        let (mut limit, mut in_rust) = (board.settings.timeout, false);
        if let Some(tracker) = &tracker {
            let within = tracker.within();
            let status = tracker.status();
            limit = within.map_or(status.timeout, |within| within.limit);
            in_rust = status.state.is_some_and(|state| matches!(state.op, Op::Rust));
        }
        let over = board.has_reached(Stage::Over);
        let patience = if over {
            BENEFIT_OF_THE_DOUBT
        } else if in_rust {
            limit
        } else {
            limit.max(BENEFIT_OF_THE_DOUBT)
        };
        if (limit.is_zero() && !over) || self.since.elapsed() < patience {
            return;
        }
        let problem = Problem::new(
            FailureKind::Timeout,
            format!("blocked the server's thread for {patience:?} while the test waited"),
        )
        .help(
            "Rust that blocks stops every connection: `.await` instead, or use the steps `sleep` and `wait`",
        )
        .help_with_timeout();
        if board.time_out(problem, tracker.map_or_else(Place::default, |tracker| tracker.place())) {
            lock(&self.door).close();
            board.tell_watchers(|shared| {
                shared.roster.sever_all();
                (shared.stopped, shared.abandoned) = (true, true);
            });
        }
        self.since = Instant::now();
    }

    /// Watches from a new thread, on behalf of a wait that must not block.
    pub(super) fn spawn(mut self) -> Option<Watching> {
        let (board, dismissed) = (self.board.clone(), Arc::new(AtomicBool::new(false)));
        let flag = dismissed.clone();
        let thread = thread::Builder::new()
            .name("mock-watchdog".to_owned())
            .spawn(move || self.block_until(&mut |_| flag.load(SeqCst)));
        Some(Watching { board, dismissed, thread: Some(thread.ok()?) })
    }
}

/// A watchdog's thread, which ends when this is dropped.
pub(super) struct Watching {
    board: Arc<Board>,
    dismissed: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Watching {
    fn drop(&mut self) {
        self.board.tell_watchers(|_| self.dismissed.store(true, SeqCst));
        self.thread.take().map(JoinHandle::join);
    }
}
