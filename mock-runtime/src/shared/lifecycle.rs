//! What others ask of a server's loop, and what that loop makes known in return.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::Waker;
use std::time::Instant;

use crate::limits::Stage;
use crate::sync::{Ticket, WaitQueue, lock};

/// What a `serve` needs to know about the whole server. Every script is woken when it changes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Outlook {
    pub(crate) stage: Stage,
    /// When the verdict began to end each idle `serve`.
    pub(crate) closing: Option<Instant>,
    pub(crate) lacks_connection: bool,
    pub(crate) lacks_message: bool,
    /// The test has asked for the verdict in a way that lets no time pass.
    pub(crate) is_blocked: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Exit {
    Stopped,
    /// The server's thread is stuck, and has been left behind.
    Abandoned,
}

pub(crate) struct Lifecycle {
    server: OnceLock<Waker>,
    asked: OnceLock<Instant>,
    is_blocked: AtomicBool,
    is_out_of_time: AtomicBool,
    has_test_panicked: AtomicBool,
    is_stopping: AtomicBool,
    outlook: Mutex<Outlook>,
    /// A time from before the connections that are now running were polled.
    pass_time: Mutex<Instant>,
    /// When the server was found to stand still, if it is giving half a message its chance.
    overdue: Mutex<Option<Instant>>,
    exit: OnceLock<Exit>,
    awaiting_exit: Arc<WaitQueue>,
}

impl Lifecycle {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            server: OnceLock::new(),
            asked: OnceLock::new(),
            is_blocked: false.into(),
            is_out_of_time: false.into(),
            has_test_panicked: false.into(),
            is_stopping: false.into(),
            outlook: Mutex::default(),
            pass_time: Mutex::new(now),
            overdue: Mutex::default(),
            exit: OnceLock::new(),
            awaiting_exit: Arc::default(),
        }
    }

    pub(crate) fn set_server(&self, waker: Waker) {
        self.server.get_or_init(|| waker).wake_by_ref();
    }

    /// Makes the server's loop look at the requests, the blocks and the accept queue.
    pub(crate) fn wake_server(&self) {
        if let Some(server) = self.server.get() {
            server.wake_by_ref();
        }
    }

    /// `false` if the request had been made already.
    fn request(&self, flag: &AtomicBool) -> bool {
        let is_new: bool = !flag.swap(true, SeqCst);
        self.wake_server();
        is_new
    }

    pub(crate) fn ask_for_verdict(&self, now: Instant) {
        self.asked.get_or_init(|| now);
        self.wake_server();
    }

    /// When the test asked for the verdict, if it has.
    pub(crate) fn asked(&self) -> Option<Instant> {
        self.asked.get().copied()
    }

    /// Says that the test blocks the server's runtime until the server has stopped.
    pub(crate) fn block(&self) {
        self.request(&self.is_blocked);
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.is_blocked.load(SeqCst)
    }

    /// Says, to the next ruling only, that a blocking call has run all that needs no waiting.
    pub(crate) fn run_out_of_time(&self) {
        self.request(&self.is_out_of_time);
    }

    pub(crate) fn take_out_of_time(&self) -> bool {
        self.is_out_of_time.swap(false, SeqCst)
    }

    pub(crate) fn note_test_panicked(&self) {
        self.request(&self.has_test_panicked);
    }

    pub(crate) fn has_test_panicked(&self) -> bool {
        self.has_test_panicked.load(SeqCst)
    }

    /// For a failure or an abort, which leave nothing to judge. `false` if the server was stopping already.
    pub(crate) fn stop(&self) -> bool {
        self.request(&self.is_stopping)
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.is_stopping.load(SeqCst)
    }

    pub(crate) fn set_outlook(&self, outlook: Outlook) {
        *lock(&self.outlook) = outlook;
    }

    pub(crate) fn outlook(&self) -> Outlook {
        *lock(&self.outlook)
    }

    pub(crate) fn begin_pass(&self, now: Instant) {
        *lock(&self.pass_time) = now;
    }

    /// A limit counts as over only if it was by then, so that a look at the socket always comes after it.
    pub(crate) fn pass_time(&self) -> Instant {
        *lock(&self.pass_time)
    }

    pub(crate) fn set_overdue(&self, since: Option<Instant>) {
        *lock(&self.overdue) = since;
    }

    pub(crate) fn overdue(&self) -> Option<Instant> {
        *lock(&self.overdue)
    }

    pub(crate) fn set_exit(&self, exit: Exit) {
        self.is_stopping.store(true, SeqCst);
        self.exit.get_or_init(|| exit);
        self.awaiting_exit.wake_all();
    }

    pub(crate) fn exit(&self) -> Option<Exit> {
        self.exit.get().copied()
    }

    /// Gives a function that says whether there is an exit, and otherwise has the task woken for it.
    pub(crate) fn await_exit(&self) -> impl Fn(&Waker) -> bool {
        let ticket: Ticket = self.awaiting_exit.ticket();
        move |waker| {
            ticket.join(waker);
            self.exit().is_some()
        }
    }
}
