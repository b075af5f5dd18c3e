//! Runs a pattern over a message as it arrives, looking at each byte once.

use std::mem;

use super::arg::Arg;
use super::capture::Captured;
use super::extension::{Bookmark, LastRequest, Scope};
use super::filler::Filler;
use super::outcome::{Halt, View, Wants};
use super::sequence::Sequence;
use super::term::Term;

/// A pattern part-way through a message. Its answers depend on the bytes alone, never on their splits.
pub(crate) struct Matcher<'a> {
    sequence: Sequence,
    scope: Scope<'a>,
    max_buffer: usize,
    /// Whether bytes that are matched can be let go. The arms of a choice must keep them for each other.
    streams: bool,
    begun: bool,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(terms: &'static [Term], args: &'a [Arg<'a>], max_buffer: usize, streams: bool) -> Self {
        let scope = Scope {
            args,
            captures: Vec::new(),
            request: None,
            resumed: Bookmark::default(),
            left: None,
            in_other_message: false,
        };
        Self { sequence: Sequence::new(terms, 0, false), scope, max_buffer, streams, begun: false }
    }

    /// Takes other arguments, so that it can be kept apart from its own between two looks.
    pub(crate) fn with_args<'b>(self, args: &'b [Arg<'b>]) -> Matcher<'b> {
        let Self { sequence, scope, max_buffer, streams, begun } = self;
        let Scope { captures, request, resumed, left, in_other_message, .. } = scope;
        Matcher {
            sequence,
            scope: Scope { args, captures, request, resumed, left, in_other_message },
            max_buffer,
            streams,
            begun,
        }
    }

    /// Has the first look begin where an earlier match has left the pending bytes.
    pub(crate) fn resume(&mut self, bookmark: Bookmark) {
        self.scope.resumed = bookmark;
    }

    /// What stays pending before the match, if that came in the middle of another message.
    pub(crate) fn bookmark(&self) -> Option<Bookmark> {
        self.scope.left
    }

    /// Whether it needs more only because its message could come in the middle of another.
    pub(crate) fn is_in_other_message(&self) -> bool {
        self.scope.in_other_message
    }

    /// Looks at the message from offset `base` on, and gives the length of the match. `ended` says that
    /// the stream ends after it, and `decisive` that the wait for more is over.
    pub(crate) fn advance(
        &mut self,
        bytes: &[u8],
        base: usize,
        ended: bool,
        decisive: bool,
    ) -> Result<usize, Halt> {
        let max_buffer = self.max_buffer;
        self.begun = !bytes.is_empty();
        let whole = View {
            bytes,
            base,
            closed: ended,
            declared_end: None,
            before_cr: false,
            decisive: decisive || ended,
            max_buffer,
        };
        while !self.sequence.is_done() {
            // A term that is held sees `max_buffer` bytes at most, however many came at once.
            let limit = self.held_from().map_or(usize::MAX, |start| start.saturating_add(max_buffer));
            if whole.end() <= limit || self.sequence.is_websocket() {
                self.sequence.advance_term(&whole, &mut self.scope)?;
                continue;
            }
            let view = View { decisive: true, ..whole.cut(limit, false) };
            match self.sequence.advance_term(&view, &mut self.scope) {
                Err(Halt::NeedMore) => return Err(Halt::TooLong(None)),
                other => other?,
            }
        }
        Ok(self.sequence.matched())
    }

    /// Matches a datagram, which the pattern has to cover as it would a frame.
    pub(crate) fn cover(&mut self, bytes: &[u8]) -> Result<usize, Halt> {
        if bytes.len() > self.max_buffer {
            return Err(Halt::TooLong(None));
        }
        let whole: View<'_> = View::whole(bytes, self.max_buffer);
        self.sequence.cover_datagram(&whole, &mut self.scope).map(|()| bytes.len())
    }

    /// The offset from which the current term needs the message whole, unless it streams.
    fn held_from(&self) -> Option<usize> {
        if self.streams { self.sequence.held_from() } else { Some(0) }
    }

    /// The offset before which no byte will be looked at again.
    pub(crate) fn done_with(&self) -> usize {
        self.held_from().unwrap_or(self.sequence.scanned())
    }

    pub(crate) fn take_captures(&mut self) -> Vec<Captured> {
        mem::take(&mut self.scope.captures)
    }

    /// The last HTTP request in the match, if it has one.
    pub(crate) fn take_request(&mut self) -> Option<LastRequest> {
        self.scope.request.take()
    }

    /// What may follow the match without meaning anything.
    pub(crate) fn filler_after(&self) -> Option<Filler> {
        self.sequence.filler_after()
    }

    pub(crate) fn wants(&self) -> Wants {
        self.sequence.wants(self.scope.args)
    }

    /// Whether the step has a parser of the user's, which may block.
    pub(crate) fn may_run_rust(&self) -> bool {
        self.scope.args.iter().any(|arg| matches!(arg, Arg::Parser(_)))
    }

    /// Whether it has been shown any byte.
    pub(crate) fn has_begun(&self) -> bool {
        self.begun
    }
}
