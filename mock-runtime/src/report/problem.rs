//! All that can go wrong, as the layers above report it.

use std::io;
use std::time::Duration;

use crate::limits::Expiry;
use crate::program::{Arm, Block, Site, State};
use crate::wire::{BadValue, Captured, Excess, Mismatch, Wants};

pub(crate) type Result<T> = std::result::Result<T, Box<Problem>>;

/// What went wrong, before it is known where.
pub(crate) enum Problem {
    Mismatch(Message, Box<Mismatch>),
    FalseGuard(Message, Guarded),
    /// The user's parser or decoder gave this error.
    Rejected(Message, String),
    /// The user's parser used this much of a datagram, or else wanted more.
    PartOfDatagram(Message, Option<usize>),
    NoArmFits(Awaited),
    /// With the limit or the length, if there is more to say, and the arm that would have to hold it.
    TooLong(Message, Option<Excess>, Option<&'static Site>),
    Unexpected(Message, Instead),
    /// The unexpected bytes would have begun this block.
    Reused(Box<Problem>, &'static Site),
    Closed(End, Awaited),
    ClosedBeforeBreak(Awaited),
    /// At `recv eof clean`, and whether that was under TLS.
    ClosedUncleanly(bool),
    TimedOut(Expiry, Awaited),
    /// For this long, or else at a blocking call that could not wait.
    StoodStill(Option<Duration>, Outstanding),
    /// The option `deadline`, where the scripts stood, and how many connections were missing.
    Deadline(Duration, Vec<Standing>, usize),
    /// Found in real time, because a paused clock did not move.
    StuckClock(Box<Problem>),
    /// These arms were not taken often enough, and the problem is how the wait for them ended.
    MissingMessage(Vec<Shortfall>, Option<Box<Problem>>),
    /// After the number that the blocks allow.
    ExtraConnection(usize),
    /// With `max_open`, how long that has lasted unless a blocking call could not wait, and those that are open.
    TooManyOpen(usize, Option<Duration>, Vec<Standing>),
    UnmetError(io::ErrorKind),
    Misuse(Misuse),
    Error(String),
    Panic(String),
    PanicInHook(String),
    PanicInDrop(String),
    Returned,
    /// The deadline of a `within` with an `else` has passed, which is no failure.
    Abandoned,
    /// This many bytes of datagrams wait for one script.
    Backlog(usize),
    BadBlockCount(BadValue),
    BadArmCount(BadValue),
    #[cfg(feature = "__tls")]
    Tls(Refusal),
    Io(Syscall, io::Error),
}

/// The part of a message that is still held, and the offset at which that begins.
pub(crate) struct Message(pub(crate) Vec<u8>, pub(crate) usize);

impl Message {
    pub(crate) fn whole(bytes: &[u8]) -> Self {
        Self(bytes.to_vec(), 0)
    }
}

/// The names of the captures that a guard saw, and their values.
#[derive(Clone)]
pub(crate) struct Guarded(pub(crate) &'static [&'static str], pub(crate) Vec<Captured>);

/// How the client ended its side.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Clean,
    Unclean,
}

/// What the client should have done in place of sending bytes.
#[derive(Clone, Copy)]
pub(crate) enum Instead {
    Close,
    CloseNotify,
    Quiet(Duration),
    /// Its script had ended.
    Nothing,
    /// Its script had ended, and no block was left for the connection that a datagram would begin.
    NextBlock,
    /// Its script ended without receiving the datagram that began it.
    Unreceived,
}

/// What a step was waiting for.
pub(crate) enum Awaited {
    /// Nothing that concerns the client.
    Step,
    Bytes,
    Datagram,
    Parser(Message),
    Pattern(Message, Wants),
    Choice(Message, Vec<(&'static Site, ArmState)>),
    End(Instead),
    /// The client's reading these bytes, or else the last TLS records.
    Reading(Option<usize>),
    /// Its reading what `flush` waits for.
    Flush,
    ClientHello,
    Handshake,
}

/// How an arm of a choice stands to the pending bytes.
#[derive(Clone)]
pub(crate) enum ArmState {
    Mismatch(Box<Mismatch>),
    FalseGuard(Guarded),
    BytesCame,
    Closed,
    ClosedUncleanly,
    AlreadyTaken,
    /// It matches, and has been taken this often. In an order, that other arm is due.
    UsedUp(usize, Option<&'static Site>),
    /// It matches, and that earlier arm is due.
    TooEarly(&'static Site),
    /// It matches, but the first of these later arms has been taken. The second is due.
    TooLate(&'static Site, Option<&'static Site>),
    Needs(Wants),
    /// An earlier arm could still match.
    Behind,
    NotCome,
}

/// An arm that is below its lower bound.
pub(crate) struct Shortfall {
    pub(crate) site: &'static Site,
    pub(crate) taken: usize,
    pub(crate) least: usize,
}

/// What a server that stands still is waiting for.
pub(crate) struct Outstanding {
    pub(crate) accepted: usize,
    pub(crate) unfinished: Vec<Standing>,
    /// The first block that lacks a connection, and how many all of them lack.
    pub(crate) missing: Option<(&'static Site, usize)>,
    /// Whether that alone is the cause.
    pub(crate) blames_missing: bool,
    /// The `refuse` or `blackhole` block that is in force.
    pub(crate) barrier: Option<&'static Block>,
    /// The arms of a `serve` that has not reached its `break`.
    pub(crate) arms: &'static [Arm],
}

/// A step that cannot be run as it is.
pub(crate) enum Misuse {
    Value(BadValue),
    SendAfterShutdown,
    ReceiveAfterEof,
    GuardReceived,
    EmptyThrottle,
    NoInterval,
    NoReset,
    NoInject,
    NoStream,
    CannotAbandon,
    /// More `run` steps than this would be under way.
    NestedTooDeep(usize),
    /// The size of a datagram, and the most that fits.
    LargeDatagram(usize, usize),
    Encoder(String),
    TlsConfig(String),
    TlsStarted,
    TlsNotStarted,
}

impl From<Misuse> for Box<Problem> {
    fn from(misuse: Misuse) -> Self {
        Self::new(Problem::Misuse(misuse))
    }
}

impl From<BadValue> for Box<Problem> {
    fn from(value: BadValue) -> Self {
        Misuse::Value(value).into()
    }
}

/// Why there is no TLS session, or why there should be none.
pub(crate) enum Refusal {
    /// The client closed without a byte.
    Silence,
    PlainText(Message),
    /// What came was no whole ClientHello.
    BeforeHello(io::Error),
    AfterHello(io::Error),
    /// With whether the client then closed before it sent anything, if it did either.
    NotRejected(Option<bool>),
    Broken(io::Error),
}

pub(crate) enum Syscall {
    Start,
    ListenAgain,
    Accept,
    Transfer,
}

/// What the way in which the test ended adds to a failure.
pub(crate) enum Note {
    OnErrorPanicked(String),
    /// With the call to make instead.
    BlockedRuntime(&'static str),
    DroppedAtOnce,
    /// With the call of `mock_server!`.
    Dropped(&'static Site),
}

/// A connection and the step that it has reached.
#[derive(Clone)]
pub(crate) struct Standing {
    pub(crate) connection: usize,
    pub(crate) site: &'static Site,
    pub(crate) finished: bool,
}

/// Where a problem happened.
#[derive(Clone, Default)]
pub(crate) struct Place {
    pub(crate) connection: Option<usize>,
    pub(crate) site: Option<&'static Site>,
    /// The description of the connection's block.
    pub(crate) block: &'static str,
    /// The `run` steps that led to the site, innermost first.
    pub(crate) callers: Vec<&'static Site>,
    /// The table of the step, and its index there.
    pub(crate) step: (&'static [State], usize),
    /// A standing arm that took a message which the step would have matched.
    pub(crate) shadowing_arm: Option<&'static Site>,
}

impl Place {
    /// A place that belongs to no connection.
    pub(crate) fn at(site: Option<&'static Site>) -> Self {
        Self { site, ..Self::default() }
    }
}

/// What the whole server knows when a problem happens.
pub(crate) struct Surroundings {
    /// The connections whose scripts have not ended.
    pub(crate) unfinished: Vec<usize>,
    /// How many connections the blocks expect, if that is a fixed number.
    pub(crate) expected_connections: Option<usize>,
    pub(crate) max_buffer: usize,
    pub(crate) test_awaits: Option<String>,
    pub(crate) never_raised: Vec<Vec<u8>>,
    pub(crate) never_awaited: Vec<Vec<u8>>,
}
