//! How a feature adds a term to patterns or to data.

use super::arg::Arg;
use super::capture::Captured;
use super::filler::Filler;
use super::operand::BadValue;
use super::outcome::{Halt, Need, Sizes, View};

/// A term with a parser of its own. Its bytes are held until it has matched.
pub(crate) trait Extension: Sync {
    fn sizes(&self) -> Sizes;

    /// Begins at offset `start`. `is_last` says that no term follows in its frame or pattern.
    fn search(&'static self, start: usize, framed: bool, is_last: bool) -> Result<Box<dyn Search>, Halt>;

    /// Finds a value from the script's Rust with which it makes no sense.
    fn check_args(&self, _: &[Arg<'_>]) -> Result<(), BadValue> {
        Ok(())
    }

    /// What it ignores at its start, and what therefore begins no message.
    fn filler_before(&self) -> Option<Filler> {
        None
    }

    /// What may follow it without meaning anything.
    fn filler_after(&self) -> Option<Filler> {
        None
    }

    /// Whether it is a WebSocket message, which holds itself to `max_buffer` and is unmasked in reports.
    fn is_websocket(&self) -> bool {
        false
    }
}

/// What a term captures, unless that is its bytes, and the offset at which it ends.
pub(super) type Found = (Option<Captured>, usize);

/// Such a term, part-way through a message.
pub(crate) trait Search: Send + Sync {
    /// Goes on with the bytes that have come. Variables that the term itself names go into the scope.
    fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<Found, Halt>;

    /// What it is waiting for.
    fn need(&self) -> Need;
}

/// What all the terms of one pattern share.
pub(crate) struct Scope<'a> {
    pub(super) args: &'a [Arg<'a>],
    pub(super) captures: Vec<Captured>,
    pub(super) request: Option<LastRequest>,
    /// Where an earlier match has left the pending bytes, and where this one leaves them.
    pub(super) resumed: Bookmark,
    pub(super) left: Option<Bookmark>,
    /// The message that has begun cannot match, but one that may come in the middle of it could.
    pub(super) in_other_message: bool,
}

/// An unfinished message that stays pending, while one that came in the middle of it is consumed. It saves
/// later patterns from reading that part again.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    /// The bytes of it that have come, of which so many are content, and so many are empty fragments.
    pub(crate) offset: usize,
    pub(super) content: usize,
    pub(super) padding: usize,
}

/// What a response has to know about the HTTP request that it answers.
#[derive(Default)]
pub(crate) struct LastRequest {
    pub(super) is_connect: bool,
    /// Empty if there has been no request.
    #[cfg(feature = "ws")]
    pub(super) head: Vec<u8>,
}

/// A term of data with an encoder of its own.
pub(crate) trait Encoder: Sync {
    fn append(&self, out: &mut Vec<u8>, args: &[Arg<'_>], request: &LastRequest) -> Result<(), BadValue>;

    fn is_websocket(&self) -> bool {
        false
    }
}
