//! What a client can do, rightly or wrongly.

use std::fmt;

use mock_runtime::FailureKind;

#[derive(Clone, PartialEq)]
pub(crate) struct Bytes(pub(crate) Vec<u8>);

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0.escape_ascii())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Connect,
    Write(Bytes),
    Read(Bytes),
    ReadEof,
    Handshake,
    HalfClose,
    /// Drops the stream.
    Leave,
    /// `server.signal`.
    Raise(String),
    /// `server.wait_async`.
    Await(String),
    /// Lets other tasks run.
    Yield,
    /// Sleeps for a millisecond.
    Pause,
}

/// What a client does when the verdict has made the server close a connection.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reaction {
    /// Writes to the connection with this index.
    Goodbye(usize),
    Reconnect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    WrongByte,
    EarlyClose,
    /// On UDP, only the start of a message.
    ShortDatagram,
    ExtraBytes,
    Silence,
    ExtraConnection,
    MissingConnection,
}

/// A way to go wrong on one connection.
#[derive(Clone)]
pub(crate) struct Mistake {
    pub(crate) fault: Fault,
    /// How many of the right actions come first.
    pub(crate) after: usize,
    /// What the client does in place of the rest.
    pub(crate) instead: Vec<Action>,
    pub(crate) verdict: FailureKind,
}
