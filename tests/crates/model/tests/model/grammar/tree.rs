//! The part of the language that the model knows.

use super::random::{Random, is_plain};

/// No other message begins with it.
pub(crate) const PING: &str = "\x0c~~;";
pub(crate) const PONG: &str = "pong";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Transport {
    Tcp,
    Unix,
    Memory,
}

impl Transport {
    pub(crate) const ALL: [Self; 3] = [Self::Tcp, Self::Unix, Self::Memory];
}

#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) count: Count,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    Exactly(usize),
    Between(usize, usize),
    Any,
}

impl Count {
    pub(crate) fn random(random: &mut Random, is_last: bool) -> Self {
        match random.below(if is_last { 7 } else { 4 }) {
            0..=2 => Self::Exactly(1),
            3 => Self::Exactly(random.among(2..=3)),
            4 => Self::Between(random.below(3), 3),
            _ => Self::Any,
        }
    }

    /// Connections of one block share its signals, so none of them can be sure to get one.
    pub(crate) fn may_wait(self) -> bool {
        matches!(self, Self::Exactly(1))
    }
}

#[derive(Clone)]
pub(crate) enum Step {
    Recv(Vec<Term>),
    RecvEof {
        clean: bool,
    },
    Send(Vec<Term>),
    Choose(Vec<Arm>),
    Unordered(Vec<Arm>),
    Serve(Vec<Arm>),
    For(usize, Vec<Step>),
    /// On a flag that each run sets.
    If(Vec<Step>, Vec<Step>),
    Loop(Vec<Step>),
    Break,
    Continue,
    Within(Vec<Step>),
    /// Its first steps wait for a signal that never comes, and these are the others.
    Abandon(Vec<Step>),
    Throttle(usize, Vec<Step>),
    Run(Vec<Step>),
    /// Answers [`PING`] with [`PONG`], and has a heartbeat that only signals.
    Always,
    Flush,
    Sleep,
    Quiet,
    Signal(String),
    Wait(String),
    StartTls,
    Shutdown,
    Drain,
    Ignore,
    Close,
    Hang,
}

#[derive(Clone)]
pub(crate) struct Arm {
    pub(crate) trigger: Trigger,
    pub(crate) body: Vec<Step>,
}

#[derive(Clone)]
pub(crate) enum Trigger {
    Pattern(Vec<Term>),
    Eof,
    After,
    Wait(String),
}

#[derive(Clone)]
pub(crate) enum Term {
    Text(String),
    /// `None` is `??`.
    Hex(Vec<Option<u8>>),
    Int(Format, u64),
    AnyInt(Format),
    /// `decimal` or `hexadecimal`, with this value or any, and then a semicolon.
    Digits(Radix, Option<u64>),
    NoCase(String),
    Group(Vec<Term>),
    /// Some letters and a semicolon, through a parser.
    Parse,
    /// A request for this path with one given header, and this body or any.
    Request(String, Vec<Term>),
    Response(Vec<Term>),
    /// A request with this value in its query and in its form.
    Form(String),
    /// With a body that has this `id`.
    JsonRequest(usize),
    JsonResponse(usize),
    /// A response with these terms in one chunk.
    Chunked(Vec<Term>),
    /// `[1, 2]`.
    List(Vec<u8>),
    /// `decode` or `encode`, for which the bytes come backwards, after `<` and their number.
    Decode(Vec<Term>),
    Encode(Vec<Term>),
    /// A binary WebSocket message, which a client may cut into fragments.
    Ws(Vec<Term>),
    Take(usize),
    Until(&'static str),
    Rest,
    /// With no terms, any content.
    Frame(Frame, Vec<Term>),
    /// An object with this `id`.
    Json(usize),
    JsonIncluding(usize),
    AnyJson,
    /// Some letters and a semicolon.
    Regex,
    Capture(String, Box<Term>),
    /// What the last capture held.
    Echo(String),
    /// A byte that a guard holds below 100.
    Low,
    /// A byte that a guard holds above 150.
    High,
}

#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Line,
    Netstring,
    Prefixed(Format),
    /// `prefixed ["$", decimal, ":"]`, or the same in another base.
    Headed(Radix),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Radix {
    Decimal,
    Hexadecimal,
}

impl Radix {
    pub(crate) const ALL: [Self; 2] = [Self::Decimal, Self::Hexadecimal];
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Format {
    U8,
    U16be,
    U16le,
    U24be,
    U32le,
    U64be,
    Varint,
}

impl Format {
    pub(crate) const ALL: [Self; 7] =
        [Self::U8, Self::U16be, Self::U16le, Self::U24be, Self::U32le, Self::U64be, Self::Varint];

    pub(crate) fn encode(self, value: u64) -> Vec<u8> {
        match self {
            Self::U8 => vec![value as u8],
            Self::U16be => value.to_be_bytes()[6..].to_vec(),
            Self::U16le => value.to_le_bytes()[..2].to_vec(),
            Self::U24be => value.to_be_bytes()[5..].to_vec(),
            Self::U32le => value.to_le_bytes()[..4].to_vec(),
            Self::U64be => value.to_be_bytes().to_vec(),
            Self::Varint if value < 128 => vec![value as u8],
            Self::Varint => [vec![value as u8 | 128], self.encode(value >> 7)].concat(),
        }
    }

    /// A value that fits, and whose bytes are all plain.
    pub(crate) fn value(self, random: &mut Random) -> u64 {
        let width: usize = self.encode(1 << 20).len();
        loop {
            let value: u64 = random.bits() >> (64 - 8 * random.among(1..=width));
            if self.encode(value).into_iter().all(is_plain) {
                return value;
            }
        }
    }
}

/// Whether a step, at any depth, waits for a signal.
pub(crate) fn waits(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Wait(_) => true,
        Step::Choose(arms) | Step::Unordered(arms) | Step::Serve(arms) => {
            arms.iter().any(|arm| matches!(arm.trigger, Trigger::Wait(_)) || waits(&arm.body))
        }
        Step::If(then, otherwise) => waits(then) || waits(otherwise),
        Step::For(_, body) | Step::Throttle(_, body) => waits(body),
        Step::Loop(body) | Step::Within(body) | Step::Abandon(body) | Step::Run(body) => waits(body),
        _ => false,
    })
}
