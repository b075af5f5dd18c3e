//! What generated code drives: one call for each piece of a script that lies between the user's Rust.
//!
//! Each future is boxed here, so that none of the runtime is compiled again in the user's crate.

use std::io::ErrorKind;

use super::choice::Choice;
use super::conn::Conn;
use super::core::Connection;
use super::cursor::Cursor;
use super::interpret::Flow;
use super::receive::Taken;
use super::state::{Closed, Open, ReceiveOnly, SendOnly};
use super::stop::Stop;
use crate::program::{Looping, Op};
use crate::report::{FailureKind, Problem};
use crate::sync::BoxFuture;
use crate::transport::Side;
use crate::wire::Arg;

/// A connection that is running a script. It has a typed view for each state, and one of them holds it.
pub struct Machine {
    open: Conn<Open>,
    receive_only: Conn<ReceiveOnly>,
    send_only: Conn<SendOnly>,
    closed: Conn<Closed>,
    reached_end: bool,
}

/// A `for` with this many items would hang the verdict as surely as a `loop`.
const AS_GOOD_AS_ENDLESS: usize = i32::MAX as usize;

/// A step under way.
pub(super) type Step<'a, T> = BoxFuture<'a, Result<T, Stop>>;

impl Machine {
    pub(super) fn new(connection: Connection) -> Self {
        let open = Conn::new(Some(Box::new(connection)));
        Self {
            open,
            receive_only: Conn::new(None),
            send_only: Conn::new(None),
            closed: Conn::new(None),
            reached_end: false,
        }
    }

    pub(super) fn connection(&mut self) -> &mut Connection {
        self.open().inner_mut()
    }

    /// Lends the connection with both directions open.
    pub fn open(&mut self) -> &mut Conn<Open> {
        if self.open.connection.is_none() {
            self.open.connection = self
                .receive_only
                .connection
                .take()
                .or(self.send_only.connection.take())
                .or(self.closed.connection.take());
        }
        &mut self.open
    }

    /// Lends the connection after `shutdown`.
    pub fn receive_only(&mut self) -> &mut Conn<ReceiveOnly> {
        self.receive_only.connection = self.open().connection.take();
        &mut self.receive_only
    }

    /// Lends the connection after `eof`.
    pub fn send_only(&mut self) -> &mut Conn<SendOnly> {
        self.send_only.connection = self.open().connection.take();
        &mut self.send_only
    }

    /// Lends the connection after both.
    pub fn closed(&mut self) -> &mut Conn<Closed> {
        self.closed.connection = self.open().connection.take();
        &mut self.closed
    }

    /// The cursor, for Rust steps to move.
    pub fn cursor(&mut self) -> Cursor {
        self.connection().cursor.clone()
    }

    /// Runs the states from `first` up to `end`.
    pub fn run<'a>(&'a mut self, first: usize, end: usize, args: &'a [Arg<'a>]) -> Step<'a, Flow> {
        Box::pin(self.connection().interpret(first..end, args))
    }

    /// Runs a `recv` whose captures or guard the script needs.
    pub fn recv<'a>(&'a mut self, index: usize, args: &'a [Arg<'a>]) -> Step<'a, Taken> {
        let connection = self.connection();
        let Op::Recv(terms) = connection.cursor.enter(index).op else {
            unreachable!("the macro names a `recv`")
        };
        Box::pin(connection.recv(terms, args, true))
    }

    /// Fails a `recv` whose guard is false.
    pub fn false_guard(&mut self, taken: &Taken) -> Stop {
        self.connection().cursor.fail(taken.false_guard())
    }

    /// Begins a round of a choice.
    pub fn choose<'a>(&mut self, index: usize, args: &'a [Arg<'a>]) -> Result<Choice<'a>, Stop> {
        let connection = self.connection();
        let Op::Choose(mode, arms) = connection.cursor.enter(index).op else {
            unreachable!("the macro names a choice")
        };
        Choice::new(connection, mode, arms, args)
    }

    /// Waits for an arm that fits. Asking again turns the last one down.
    pub fn offer<'a>(&'a mut self, choice: &'a mut Choice<'_>) -> Step<'a, Taken> {
        Box::pin(choice.offer(self.connection()))
    }

    /// Takes the arm on offer.
    pub fn accept(&mut self, mut choice: Choice<'_>) -> Result<(), Stop> {
        choice.accept(self.connection())
    }

    /// Begins a round of a loop, unless the loop is over. `size_hint` is that of a `for`'s iterator.
    pub fn round(&mut self, index: usize, size_hint: (usize, Option<usize>)) -> Step<'_, bool> {
        let connection = self.connection();
        let Op::Loop(looping, _) = connection.cursor.enter(index).op else {
            unreachable!("the macro names a loop")
        };
        Box::pin(connection.round(looping, looping != Looping::Counted || size_hint.0 >= AS_GOOD_AS_ENDLESS))
    }

    /// Runs `inject`.
    pub fn inject(&mut self, side: Side, kind: ErrorKind) -> Result<(), Stop> {
        let connection = self.connection();
        let injected = connection.stream.link().is_some_and(|link| link.inject(side, kind));
        if injected {
            Ok(())
        } else {
            Err(connection.cursor.refuse("`inject` works only on `transport = memory`"))
        }
    }

    /// Runs `starttls (tls)`.
    #[cfg(feature = "__tls")]
    pub fn start_tls(&mut self, tls: crate::transport::tls::Tls, rejected: bool) -> Step<'_, ()> {
        Box::pin(async move { self.connection().start_tls(&tls, rejected).await })
    }

    /// The last thing that a generated script does.
    pub fn end(&mut self) -> Result<(), Stop> {
        self.reached_end = true;
        Ok(())
    }

    /// Fails a generated script that returned without having come to its end.
    pub(super) fn check_end(&mut self) -> Result<(), Stop> {
        if std::mem::take(&mut self.reached_end) {
            return Ok(());
        }
        let problem = Problem::new(FailureKind::Code, "left its script early, with `return`");
        Err(self
            .connection()
            .cursor
            .fail(problem.help("to end a script early, write `if condition { close; }` or the like")))
    }

    /// Runs a table that has no Rust in it.
    pub(super) async fn run_table(&mut self) -> Result<(), Stop> {
        let connection = self.connection();
        let end = connection.cursor.tracker.status().table.len();
        connection.interpret(0..end, &[]).await.map(drop)
    }
}
