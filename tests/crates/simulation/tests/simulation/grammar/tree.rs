//! A script as data.

/// Milliseconds: a duration, or a time counted from the server's start.
pub(crate) type Time = u32;

/// The one letter that a line holds, or the name of a signal.
pub(crate) type Word = &'static str;

/// The bytes that each direction of a connection holds. It is small, so that a `send` can block.
pub(crate) const CAPACITY: usize = 32;

/// The signal that ends a `refuse until` or a `blackhole until`.
pub(crate) const UP: Word = "up";

/// The message that a standing arm takes.
pub(crate) const PING: &str = "P\n";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Server {
    pub(crate) timeout: Time,
    /// 0 for none.
    pub(crate) deadline: Time,
    pub(crate) max_open: Option<usize>,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Block {
    Conn(Count, Vec<Step>),
    Barrier(Barrier, Until),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Count {
    Exactly(usize),
    Between(usize, usize),
    AtLeast(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Barrier {
    Refuse,
    Blackhole,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Until {
    Elapsed(Time),
    Signal,
    Never,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Recv(Word),
    RecvEof,
    /// That many bytes.
    Send(usize),
    Flush,
    Sleep(Time),
    Quiet(Time),
    Timeout(Time),
    Signal(Word),
    Wait(Word),
    /// Rust that sleeps for that long.
    Code(Time),
    Shutdown,
    /// A standing arm for pings, and an `every` with that interval. Both raise signals that nobody waits for.
    Always(Time),
    Within {
        limit: Time,
        steps: Vec<Step>,
        otherwise: Option<Vec<Step>>,
    },
    Throttle {
        bytes: usize,
        interval: Time,
        steps: Vec<Step>,
    },
    Choose(Choice, Vec<Arm>),
    Repeat(Repeat, Vec<Step>),
    Break,
    Run(Vec<Step>),
    End(Ending),
}

#[derive(Clone, Copy, Debug, Hash, PartialEq)]
pub(crate) enum Choice {
    Recv,
    Serve,
    Unordered,
}

#[derive(Clone, Copy, Debug, Hash, PartialEq)]
pub(crate) enum Repeat {
    Loop,
    While,
    EndlessFor,
    For(usize),
}

#[derive(Clone, Copy, Debug, Hash, PartialEq)]
pub(crate) enum Ending {
    Drain,
    Ignore,
    Close,
    Reset,
    Hang,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arm {
    pub(crate) trigger: Trigger,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trigger {
    Line(Word, Option<Times>),
    Eof,
    After(Time),
    Wait(Word),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Times {
    pub(crate) least: usize,
    pub(crate) most: usize,
    /// Whether its choice says `in order`.
    pub(crate) is_ordered: bool,
}

impl Step {
    /// The lists of steps directly inside this one.
    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Vec<Step>> {
        let mut arms: &[Arm] = &[];
        let own: [Option<&Vec<Step>>; 2] = match self {
            Self::Within { steps, otherwise, .. } => [Some(steps), otherwise.as_ref()],
            Self::Throttle { steps, .. } | Self::Repeat(_, steps) | Self::Run(steps) => [Some(steps), None],
            Self::Choose(_, all) => {
                arms = all;
                [None, None]
            }
            _ => [None, None],
        };
        own.into_iter().flatten().chain(arms.iter().map(|arm| &arm.steps))
    }

    pub(crate) fn bodies_mut(&mut self) -> Vec<&mut Vec<Step>> {
        match self {
            Self::Within { steps, otherwise, .. } => [steps].into_iter().chain(otherwise).collect(),
            Self::Throttle { steps, .. } | Self::Repeat(_, steps) | Self::Run(steps) => vec![steps],
            Self::Choose(_, arms) => arms.iter_mut().map(|arm| &mut arm.steps).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether this step, or one at any depth inside it, passes the test.
    pub(crate) fn contains(&self, test: &impl Fn(&Step) -> bool) -> bool {
        test(self) || self.bodies().flatten().any(|step| step.contains(test))
    }

    pub(crate) fn receives(&self) -> bool {
        matches!(self, Self::Recv(_) | Self::RecvEof | Self::Choose(..))
    }

    /// Whether this is, or holds, a `break` out of a loop or `serve` around it.
    pub(crate) fn breaks_out(&self) -> bool {
        match self {
            Self::Break => true,
            Self::Repeat(..) | Self::Choose(Choice::Serve, _) => false,
            _ => self.has_break(),
        }
    }

    /// Whether a `break` leaves one of this step's bodies.
    pub(crate) fn has_break(&self) -> bool {
        self.bodies().flatten().any(Step::breaks_out)
    }
}
