//! What a matcher is shown, and what it answers.

use super::int::Int;
use super::operand::{BadValue, Frame};

/// How many bytes before and after a place a report can show.
pub(crate) const SHOWN: usize = 128;

/// The bytes that a term may look at. Offsets count from the start of the message.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) bytes: &'a [u8],
    /// The offset of `bytes[0]`. Earlier bytes have streamed through.
    pub(super) base: usize,
    /// No byte will follow: the frame or the stream ends here.
    pub(super) closed: bool,
    /// Where a length field says that the enclosing frame ends.
    pub(super) declared_end: Option<usize>,
    /// A CR follows, which may yet prove to be part of a line ending.
    pub(super) before_cr: bool,
    /// The answer is about to become a verdict, so no check may be put off.
    pub(super) decisive: bool,
    /// The longest content that may be held.
    pub(super) max_buffer: usize,
}

impl<'a> View<'a> {
    /// Bytes that are all there, and have offsets of their own.
    pub(super) fn whole(bytes: &'a [u8], max_buffer: usize) -> Self {
        Self {
            bytes,
            base: 0,
            closed: true,
            declared_end: None,
            before_cr: false,
            decisive: true,
            max_buffer,
        }
    }

    pub(super) fn end(&self) -> usize {
        self.base + self.bytes.len()
    }

    pub(super) fn from(&self, offset: usize) -> &'a [u8] {
        &self.bytes[offset - self.base..]
    }

    pub(super) fn between(&self, start: usize, end: usize) -> &'a [u8] {
        &self.bytes[start - self.base..end - self.base]
    }

    /// As if the bytes from `end` on had not come yet.
    pub(super) fn up_to(&self, end: usize) -> Self {
        Self {
            bytes: &self.bytes[..end - self.base],
            closed: false,
            before_cr: false,
            decisive: false,
            ..*self
        }
    }

    /// The view of a frame's content that ends at `end`, or that has got that far.
    pub(super) fn cut(&self, end: usize, closed: bool) -> Self {
        let before_cr = self.before_cr && !closed;
        Self { bytes: &self.bytes[..end - self.base], closed, declared_end: None, before_cr, ..*self }
    }
}

/// Why a pattern has not matched, so far.
pub(crate) enum Halt {
    /// The bytes so far can begin a match.
    NeedMore,
    Mismatch(Box<Mismatch>),
    /// The match would pass a limit. With no more said, the bytes themselves pass `max_buffer`.
    TooLong(Option<Excess>),
    Unusable(BadValue),
}

#[derive(Clone, Copy)]
pub(crate) enum Excess {
    /// A length says this many bytes, which `max_buffer` cannot hold.
    Announced(u128, Option<LengthField>),
    #[cfg(feature = "http")]
    Http(super::http::Limit),
}

impl Halt {
    pub(super) fn announced(length: u128) -> Self {
        Self::TooLong(Some(Excess::Announced(length, None)))
    }

    pub(super) fn mismatch(at: usize, reason: Reason) -> Self {
        Self::Mismatch(Mismatch::new(at, reason))
    }

    /// Notes that it is about this field.
    pub(super) fn about(mut self, field: LengthField) -> Self {
        match &mut self {
            Self::Mismatch(mismatch) => mismatch.field = Some(field),
            Self::TooLong(Some(Excess::Announced(_, about))) => *about = Some(field),
            _ => {}
        }
        self
    }
}

/// The length of a `prefixed` frame.
#[derive(Clone, Copy)]
pub(crate) struct LengthField {
    pub(crate) at: usize,
    pub(crate) format: Int,
    pub(crate) adjustment: i128,
}

#[derive(Clone)]
pub(crate) struct Mismatch {
    /// The offset of the first byte that cannot be part of a match.
    pub(crate) at: usize,
    pub(crate) reason: Reason,
    /// The frames around that byte, innermost first.
    pub(crate) frames: Vec<Frame>,
    /// The length that is wrong, if one is.
    pub(crate) field: Option<LengthField>,
}

impl Mismatch {
    pub(super) fn new(at: usize, reason: Reason) -> Box<Self> {
        Box::new(Self { at, reason, frames: Vec::new(), field: None })
    }

    /// The difference in a part that has offsets of its own, if that is the reason.
    pub(crate) fn part(&self) -> Option<&Difference> {
        match &self.reason {
            Reason::Decoded(difference) => Some(difference),
            #[cfg(feature = "http")]
            Reason::Http(_, super::http::Flaw::Differs(_, difference)) => Some(difference),
            #[cfg(feature = "ws")]
            Reason::Ws(super::ws::Flaw::Differs(_, difference)) => Some(difference),
            _ => None,
        }
    }
}

/// What has not come of bytes that the script spells out.
#[derive(Clone, Default)]
pub(crate) struct Literal {
    /// A long run is cut short.
    pub(crate) rest: Vec<u8>,
    /// How many of its lines have come whole.
    pub(crate) lines: usize,
}

impl Literal {
    pub(super) fn after(expected: &[u8], matched: usize) -> Self {
        let rest: Vec<u8> = expected[matched..expected.len().min(matched + SHOWN)].to_vec();
        Self { rest, lines: memchr::memchr_iter(b'\n', &expected[..matched]).count() }
    }
}

/// A mismatch in content that has offsets of its own, as decoded bytes do.
#[derive(Clone)]
pub(crate) struct Difference {
    pub(crate) mismatch: Box<Mismatch>,
    /// The content around it, and the offset at which that begins.
    pub(crate) bytes: Vec<u8>,
    pub(crate) base: usize,
}

impl Difference {
    pub(super) fn new(mismatch: Box<Mismatch>, content: &[u8]) -> Self {
        let base: usize = mismatch.at.saturating_sub(SHOWN);
        Self { bytes: content[base..content.len().min(mismatch.at + 2 * SHOWN)].to_vec(), base, mismatch }
    }
}

/// The fewest and the most bytes that terms can match. `usize::MAX` is no bound.
pub(crate) type Sizes = (usize, usize);

#[derive(Clone)]
pub(crate) enum Reason {
    /// These bytes were expected from the offset on.
    Expected(Literal),
    /// The frame should have ended at the offset.
    Surplus,
    FrameEnds(Need),
    /// The value that was expected, and the one that came if it is whole.
    OtherInt(Int, i128, Option<i128>),
    IntTooWide(Int),
    NoDigit(Int),
    /// The length that came, if it is whole, and what the content's pattern covers.
    FalseLength(Option<i128>, Sizes),
    /// A length says more than these bytes, which are left of the frame around it.
    NoRoom(usize),
    /// The bytes that a length leaves for further terms, what they cover, and whether a frame comes first.
    FalseRest(usize, Sizes, bool),
    Netstring(NetstringRule),
    /// What the user's parser says.
    Rejected(String),
    Decoded(Difference),
    Regex,
    /// The type of JSON value that was expected.
    JsonType(&'static str),
    /// What serde_json says.
    InvalidJson(String),
    /// Arrays and objects nest deeper than this.
    JsonTooDeep(u32),
    #[cfg(feature = "json")]
    Json(super::json::Unequal),
    /// The offset at which a request begins, and what is wrong with it.
    #[cfg(feature = "http")]
    Http(usize, super::http::Flaw),
    #[cfg(feature = "ws")]
    Ws(super::ws::Flaw),
}

#[derive(Clone, Copy)]
pub(crate) enum NetstringRule {
    Digits,
    NoLeadingZero,
    Colon,
    Comma,
}

/// What an unfinished pattern needs next, and its literal bytes if it spells them out.
pub(crate) type Wants = (Need, Option<Literal>);

#[derive(Clone)]
pub(crate) enum Need {
    End,
    Bytes(usize),
    Int(Int),
    Length(Frame),
    RestOfLine,
    /// With the length that the frame gave.
    RestOfFrame(usize, Option<LengthField>),
    /// With the offset at which the search for it began.
    Delimiter(Vec<u8>, usize),
    Eof,
    Parser,
    Json,
    Regex,
    #[cfg(feature = "http")]
    Http(super::http::Stage),
    #[cfg(feature = "ws")]
    Ws(super::ws::Stage),
}
