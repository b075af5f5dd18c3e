//! What the test and its clients do, in order.
//!
//! The server runs only where an action says so. Between any other two actions it does not.

use crate::grammar::tree::{Time, Word};

/// Clients are numbered from 0, and each makes one connection.
pub(crate) const CLIENTS: usize = 6;

/// How long the verdict is awaited after the last action.
pub(crate) const PATIENCE: Time = 12_000;

/// An action on a client that has no connection does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Lets that much time pass while the server runs.
    Sleep(Time),
    /// Moves the clock at once, so that the server is late.
    Advance(Time),
    /// Lets the server run as far as it can while no time passes.
    Settle,
    /// Stays for up to `patience`. After that the connect goes on beside later actions.
    Connect {
        client: usize,
        patience: Time,
    },
    Write {
        client: usize,
        text: &'static str,
    },
    /// Reads all that has come, after waiting for up to `patience` if nothing has.
    Read {
        client: usize,
        patience: Time,
    },
    /// Half-closes.
    Shutdown {
        client: usize,
    },
    /// Closes the connection, or gives up connecting.
    Close {
        client: usize,
    },
    Signal(Word),
    /// Stays for up to `patience`. After that the wait goes on beside later actions, until `StopWaiting`,
    /// another `Wait` or the verdict.
    Wait {
        name: Word,
        patience: Time,
    },
    StopWaiting,
    /// Asks for the verdict, which goes on beside later actions. The test's own actions then do nothing.
    /// A timeline without this asks at its end.
    Verdict,
}
