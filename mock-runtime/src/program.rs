//! The state tables that the macro emits.
//!
//! States are numbered in the order in which they are written, so steps in a row are a slice of the
//! table, and a step's body follows it.

use std::time::Duration;

use crate::wire::{Arg, BadValue, Data, Number, Term};

/// Where a step, arm or block stands in the user's source.
#[derive(Debug)]
pub struct Site {
    /// The source file.
    pub file: &'static str,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The step as it was written, shortened to one line.
    pub text: &'static str,
    /// Its `///` comment, or nothing.
    pub description: &'static str,
}

/// A whole server.
pub struct Plan {
    /// The call of `mock_server!`.
    pub site: Site,
    /// Its blocks, in order.
    pub blocks: &'static [Block],
}

/// A `conn`, `refuse` or `blackhole` block.
pub struct Block {
    /// Where it is written.
    pub site: Site,
    /// What it does.
    pub kind: BlockKind,
}

impl Block {
    pub(crate) fn barrier(&self) -> Option<Barrier> {
        if let BlockKind::Barrier(barrier, _) = self.kind { Some(barrier) } else { None }
    }

    pub(crate) fn states(&self) -> &'static [State] {
        if let BlockKind::Conn(_, states) = self.kind { states } else { &[] }
    }

    /// Whether its script may make a write of the client's fail.
    pub(crate) fn may_inject(&self) -> bool {
        self.states()
            .iter()
            .any(|state| matches!(state.op, Op::Run | Op::Rust(RustStep::Run | RustStep::InjectWrite)))
    }

    /// Whether it may matter to its script when input came.
    pub(crate) fn may_time_input(&self) -> bool {
        self.states().iter().any(|state| match state.op {
            Op::Choose(Choosing::Standing, _) => true,
            Op::Choose(_, arms) => arms.iter().any(|arm| matches!(arm.trigger, Trigger::After(_))),
            Op::Within(..) | Op::WithinElse(..) | Op::Quiet(_) | Op::Run | Op::Rust(RustStep::Run) => true,
            _ => false,
        })
    }
}

/// What a block does.
pub enum BlockKind {
    /// So many connections each run the states.
    Conn(Count, &'static [State]),
    /// No connection is made meanwhile.
    Barrier(Barrier, Until),
}

/// A way to keep connections out.
#[derive(Clone, Copy, PartialEq)]
pub enum Barrier {
    /// A connect fails.
    Refuse,
    /// A connect neither completes nor fails.
    Blackhole,
}

/// When a barrier ends.
#[derive(Clone, Copy)]
pub enum Until {
    /// This long after the earlier scripts have ended.
    Time(Time),
    /// At this signal.
    Signal(Data),
    /// Never.
    Never,
}

/// From the first number to the second, if there is one. Its arguments are the server's.
#[derive(Clone, Copy)]
pub struct Count(pub Number, pub Option<Number>);

impl Count {
    /// That of a plain `conn`.
    pub const ONE: Self = Self(Number::Fixed(1), Some(Number::Fixed(1)));

    pub(crate) fn get(self, args: &[Arg<'_>]) -> Result<(usize, Option<usize>), BadValue> {
        match (self.0.count(args)?, self.1.map(|most| most.count(args)).transpose()?) {
            (least, Some(most)) if most < least => Err(BadValue::EmptyRange(least, most)),
            range => Ok(range),
        }
    }
}

/// A duration that is known at build time, or the index of an argument.
#[derive(Clone, Copy)]
pub enum Time {
    /// Known at build time, in nanoseconds.
    Fixed(u64),
    /// Given by the script's Rust.
    Arg(usize),
}

impl Time {
    pub(crate) fn get(self, args: &[Arg<'_>]) -> Duration {
        match self {
            Self::Fixed(nanoseconds) => Duration::from_nanos(nanoseconds),
            Self::Arg(index) => args[index].as_duration(),
        }
    }
}

/// One state of a connection's machine.
pub struct State {
    /// What it does.
    pub op: Op,
    /// The state that follows. For a step with a body, that is the one after the whole step.
    pub next: usize,
    /// How many loops, `unordered`, `within` and `throttle` steps enclose it in this table.
    pub depth: usize,
    /// Whether it has values or a guard that only generated code can evaluate.
    pub needs_rust: bool,
    /// Where it is written.
    pub site: Site,
}

/// What a state does. A `body` is the state with which a step's body begins.
pub enum Op {
    /// `recv PATTERN`.
    Recv(&'static [Term]),
    /// `recv eof`, and whether it must be clean.
    RecvEof(bool),
    /// `recv { arms }`, `unordered`, `serve` or `always`.
    Choose(Choosing, &'static [Arm]),
    /// `send`, and the loop that ends if the bytes are dropped.
    Send(&'static [Term], Option<usize>),
    /// `flush`.
    Flush,
    /// `sleep`, and whether standing arms rest during it.
    Sleep(Time, bool),
    /// `quiet`.
    Quiet(Time),
    /// `timeout =`.
    SetTimeout(Time),
    /// `signal`.
    Signal(Data),
    /// `wait`, and whether standing arms rest during it.
    Wait(Data, bool),
    /// `within`: the time and the body.
    Within(Time, usize),
    /// `within` with an `else`: the time, the end of the first steps, and the state with which the others begin.
    WithinElse(Time, usize, usize),
    /// `throttle`: the bytes, the interval and the body.
    Throttle(Number, Time, usize),
    /// `loop`, `while` or `for`, and the body.
    Loop(Looping, usize),
    /// `break` out of the loop in this state.
    Break(usize),
    /// `continue` with the loop in this state.
    Continue(usize),
    /// `shutdown`.
    Shutdown,
    /// `drain`.
    Drain,
    /// `ignore`.
    Ignore,
    /// `close`, and whether TLS ends with close_notify.
    Close(bool),
    /// `reset`.
    Reset,
    /// `hang`.
    Hang,
    /// `stoptls`.
    StopTls,
    /// `starttls`, and whether the client must reject it.
    StartTls(bool),
    /// `run`, of a plain variable.
    Run,
    /// A step that the generated Rust carries out.
    Rust(RustStep),
}

/// What the runtime knows about a step that it does not carry out itself.
pub enum RustStep {
    /// `code`, `let`, `inject read`, or a fragment's value.
    Code,
    /// `serve code`.
    Serve,
    /// `inject write`.
    InjectWrite,
    /// `run`, of anything but a plain variable.
    Run,
    /// `if`, and the states with which its branches begin.
    If(&'static [usize]),
}

impl Op {
    pub(crate) fn patterns(&self) -> Vec<&'static [Term]> {
        match *self {
            Self::Recv(terms) => vec![terms],
            Self::Choose(_, arms) => arms.iter().filter_map(Arm::pattern).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it makes no sense with datagrams.
    pub(crate) fn needs_stream(&self) -> bool {
        match self {
            Self::Choose(_, arms) => arms.iter().any(|arm| matches!(arm.trigger, Trigger::Eof(_))),
            Self::RecvEof(_) | Self::Shutdown | Self::Drain | Self::Close(_) | Self::Reset | Self::Hang => {
                true
            }
            op => matches!(op, Self::Throttle(..) | Self::StartTls(_) | Self::StopTls),
        }
    }

    /// Whether nothing in the script or the bytes says in advance how much it moves.
    pub(crate) fn is_open_ended(&self) -> bool {
        match self {
            Self::Recv(terms) => !terms.iter().all(Term::has_known_size),
            op => !matches!(op, Self::Send(..) | Self::Flush),
        }
    }
}

/// What a loop needs of the runtime.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Looping {
    /// A `for`, which ends with its iterator.
    Counted,
    /// A `loop` or `while` with a step that receives.
    Receiving,
    /// A `loop` or `while` with none, which ends when the client has left.
    Sending,
}

/// How the arms of a choice are taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choosing {
    /// One arm, once.
    Once,
    /// Every arm once.
    Unordered,
    /// Any arm, until the client closes or the verdict is asked for.
    Serve,
    /// Any arm, until one breaks.
    ServeUntilBreak,
    /// Any arm, during the steps that follow.
    Standing,
}

/// One arm of a choice.
pub struct Arm {
    /// When it is taken.
    pub trigger: Trigger,
    /// How often it is taken over the whole server, if that matters.
    pub times: Option<Times>,
    /// The state with which its body begins.
    pub body: usize,
    /// Where it is written.
    pub site: Site,
}

impl Arm {
    pub(crate) fn pattern(&self) -> Option<&'static [Term]> {
        if let Trigger::Pattern(terms) = self.trigger { Some(terms) } else { None }
    }
}

/// How often an arm is taken over the whole server.
#[derive(Clone, Copy)]
pub struct Times {
    /// Among the counted arms, from 0. An address would not do, since rustc merges equal tables.
    pub number: usize,
    /// Its bounds.
    pub count: Count,
    /// Whether the counted arms of its choice must be taken `in order`.
    pub is_ordered: bool,
}

/// When an arm is taken.
pub enum Trigger {
    /// The bytes match.
    Pattern(&'static [Term]),
    /// The client has closed, and whether it must have done so cleanly.
    Eof(bool),
    /// No byte has come for this long.
    After(Time),
    /// At this interval.
    Every(Time),
    /// A signal is raised while no byte is pending.
    Wait(Data),
    /// All other arms are ruled out.
    Otherwise,
}
