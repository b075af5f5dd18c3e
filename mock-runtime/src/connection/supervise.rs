//! Plays one connection from accept to close, catching panics, missed deadlines and endless steps.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use super::core::{Connection, Ending};
use super::cursor::Cursor;
use super::endless::Endless;
use super::machine::{Machine, Step};
use super::patience::Timer;
use super::stop::{Reason, Stop};
use crate::board::Board;
use crate::program::State;
use crate::report::{EventKind, FailureKind, Problem, Site};
use crate::sync::{BoxFuture, catch, lock};
use crate::transport::Accepted;

// The second parameter proves to the compiler that the user's variables outlive each call.
type Once<'v> = Box<dyn for<'a> FnOnce(&'a mut Machine, &'a &'v ()) -> Step<'a, ()> + Send + 'v>;
type Many<'v> = Box<dyn for<'a> Fn(&'a mut Machine, &'a &'v ()) -> Step<'a, ()> + Send + Sync + 'v>;

/// The Rust of one block, which borrows the user's variables.
pub enum Body<'v> {
    /// The block has none.
    Table,
    /// Of a plain `conn`, which may mutate or consume them.
    Once(Mutex<Option<Once<'v>>>),
    /// Of a `conn * n`.
    Many(Many<'v>),
}

impl<'v> Body<'v> {
    /// The body of a plain `conn`.
    pub fn once(rust: Once<'v>) -> Self {
        Self::Once(Mutex::new(Some(rust)))
    }

    async fn run(&self, machine: &mut Machine) -> Result<(), Stop> {
        let once = if let Self::Once(rust) = self { lock(rust).take() } else { None };
        match (once, self) {
            (Some(rust), _) => rust(machine, &&()).await?,
            (None, Self::Many(rust)) => rust(machine, &&()).await?,
            (None, _) => return machine.run_table().await,
        }
        machine.check_end()
    }
}

/// Enrols a connection at once, and returns the task that plays it.
pub(crate) fn play<'a>(
    board: &Arc<Board>,
    accepted: Accepted,
    block: &'static Site,
    table: &'static [State],
    body: &'a Body<'_>,
) -> BoxFuture<'a, ()> {
    let cursor = Cursor { board: board.clone(), tracker: board.enrol(block, table, accepted.link.severer()) };
    cursor.record(EventKind::Accepted, &[]);
    let mut machine = Machine::new(Connection::new(cursor.clone(), accepted));
    Box::pin(async move {
        // The machine outlives a failure, so that it is on the board before the client sees a close.
        let mut supervisor = Supervisor { cursor, deadline: Timer::default(), endless: Endless::default() };
        let mut life = pin!(live(&mut machine, body));
        poll_fn(|cx| supervisor.poll(cx, life.as_mut())).await;
    })
}

async fn live(machine: &mut Machine, body: &Body<'_>) -> Result<(), Stop> {
    match body.run(machine).await {
        Ok(()) | Err(Stop(Reason::Ended)) => {}
        failed => return failed,
    }
    let connection = machine.connection();
    connection.cursor.tracker.status().finish(connection.ending == Ending::Drain);
    connection.cursor.note_progress();
    connection.cursor.board.tell_driver(|shared| shared.running -= 1);
    connection.linger().await?;
    connection.cursor.board.shared().roster.retire(connection.cursor.tracker.index);
    Ok(())
}

struct Supervisor {
    cursor: Cursor,
    deadline: Timer,
    endless: Endless,
}

impl Supervisor {
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        life: Pin<&mut impl Future<Output = Result<(), Stop>>>,
    ) -> Poll<()> {
        let (cursor, board, tracker) = (&self.cursor, &*self.cursor.board, &*self.cursor.tracker);
        tracker.polls.fetch_add(1, Relaxed);
        tracker.timed.store(false, Relaxed);
        // The script gets one more poll after a deadline, to read the socket and to word the report.
        let was_late = cursor.missed_deadline().is_some();
        board.polling.store(tracker.index + 1, Relaxed);
        let polled = catch(|| life.poll(cx));
        board.polling.store(0, Relaxed);
        let problem = match polled {
            Ok(Poll::Pending) if self.endless.check(cursor).is_err() => return Poll::Ready(()),
            Ok(Poll::Pending) => return self.poll_deadline(cx, was_late),
            Ok(Poll::Ready(Err(Stop(Reason::Error(error))))) => {
                Problem::new(FailureKind::Code, "got an error from the script's Rust").fact("error", error)
            }
            Ok(Poll::Ready(_)) => return Poll::Ready(()),
            Err(panic) => {
                Problem::new(FailureKind::Code, "panicked in the script's Rust").fact("panic", panic)
            }
        };
        cursor.fail(problem);
        Poll::Ready(())
    }

    fn poll_deadline(&mut self, cx: &mut Context<'_>, was_late: bool) -> Poll<()> {
        if let Some(within) = self.cursor.tracker.within()
            && self.deadline.poll(cx, &self.cursor, within.deadline()).is_ready()
        {
            if was_late && self.cursor.miss(within).is_err() {
                return Poll::Ready(());
            }
            cx.waker().wake_by_ref();
        }
        Poll::Pending
    }
}
