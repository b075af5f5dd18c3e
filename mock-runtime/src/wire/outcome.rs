//! What a matcher is shown, and what it answers.

use super::operand::Frame;

/// The bytes that a term may look at. Offsets count from the start of the message.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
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
    #[cfg_attr(not(feature = "json"), allow(dead_code))]
    pub(super) decisive: bool,
    /// The longest content that may be held.
    pub(super) max_buffer: usize,
}

impl<'a> View<'a> {
    pub(super) fn end(&self) -> usize {
        self.base + self.bytes.len()
    }

    pub(super) fn from(&self, offset: usize) -> &'a [u8] {
        &self.bytes[offset - self.base..]
    }

    pub(super) fn between(&self, start: usize, end: usize) -> &'a [u8] {
        &self.bytes[start - self.base..end - self.base]
    }

    /// The view of a frame's content that ends at `end`, or that has got that far.
    pub(super) fn cut(&self, end: usize, closed: bool) -> Self {
        let before_cr = self.before_cr && !closed;
        Self { bytes: &self.bytes[..end - self.base], closed, declared_end: None, before_cr, ..*self }
    }
}

/// Why a term has not matched, so far.
pub(super) enum Halt {
    NeedMore,
    Mismatch(Box<Mismatch>),
    TooLong(Option<u128>),
    Unusable(String),
}

impl Halt {
    pub(super) fn mismatch(at: usize, reason: Reason) -> Self {
        Self::Mismatch(Box::new(Mismatch { at, reason, frames: Vec::new() }))
    }

    pub(super) fn malformed(at: usize, what: impl Into<String>) -> Self {
        Self::mismatch(at, Reason::Malformed(what.into()))
    }
}

pub(crate) enum Outcome {
    /// The pattern matched this many bytes.
    Matched(usize),
    /// The bytes so far can begin a match.
    NeedMore,
    Mismatch(Box<Mismatch>),
    /// The match would pass `max_buffer`: by the word of a length, or by the bytes themselves.
    TooLong(Option<u128>),
    /// The pattern itself cannot be used, for this reason.
    Unusable(String),
}

pub(crate) struct Mismatch {
    /// The offset of the first byte that cannot be part of a match.
    pub(crate) at: usize,
    pub(crate) reason: Reason,
    /// The frames around that byte, innermost first.
    pub(crate) frames: Vec<Frame>,
}

pub(crate) enum Reason {
    /// These bytes were expected from the offset on. A long run is cut short.
    Expected(Vec<u8>),
    /// The frame should have ended at the offset.
    Surplus,
    Malformed(String),
    /// A JSON text has another value at `path`.
    #[cfg(feature = "json")]
    Json {
        path: String,
        expected: String,
        received: String,
    },
}
