//! Runs a pattern over a message as it arrives, looking at each byte once.

use super::arg::Arg;
use super::capture::Captured;
use super::frame::{self, Extent};
use super::leaf;
use super::operand::Frame;
use super::outcome::{Halt, Outcome, Reason, View};
use super::term::{Term, size_bounds};

/// A pattern part-way through a message. Its answers depend on the bytes alone, never on their splits.
pub(crate) struct Matcher<'a> {
    sequence: Sequence,
    scope: Scope<'a>,
    max_buffer: usize,
    /// Whether bytes that are matched can be let go. The arms of a choice must keep them for each other.
    streams: bool,
    begun: bool,
}

/// What all the terms of one pattern share.
struct Scope<'a> {
    args: &'a [Arg<'a>],
    captures: Vec<Captured>,
}

/// Terms in a row: a whole pattern, or a frame's content.
struct Sequence {
    terms: &'static [Term],
    framed: bool,
    index: usize,
    /// Where the current term starts.
    start: usize,
    /// How far the current term has looked.
    scanned: usize,
    progress: Progress,
}

/// What the current term remembers besides an offset.
enum Progress {
    None,
    Line(Box<Sequence>),
    Counted(Extent, Box<Sequence>),
    #[cfg(feature = "json")]
    Json(Box<super::json::Text>),
    #[cfg(feature = "regex")]
    Regex(Box<super::regex::Search>),
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(terms: &'static [Term], args: &'a [Arg<'a>], max_buffer: usize, streams: bool) -> Self {
        let scope = Scope { args, captures: Vec::new() };
        Self { sequence: Sequence::new(terms, 0, false), scope, max_buffer, streams, begun: false }
    }

    /// Looks at the message from offset `base` on. `ended` says that the stream ends after it, and
    /// `decisive` that the wait for more is over.
    pub(crate) fn advance(&mut self, bytes: &[u8], base: usize, ended: bool, decisive: bool) -> Outcome {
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
        while self.sequence.index < self.sequence.terms.len() {
            // A term that is held sees `max_buffer` bytes at most, however many came at once.
            let overflows = whole.end() > max_buffer
                && self.held_from().is_some_and(|start| whole.end() - start > max_buffer);
            let view = match overflows {
                true => {
                    View { decisive: true, ..whole.cut(self.held_from().unwrap_or(0) + max_buffer, false) }
                }
                false => whole,
            };
            match self.sequence.advance_term(&view, &mut self.scope) {
                Ok(()) => {}
                Err(Halt::NeedMore) if overflows => return Outcome::TooLong(None),
                Err(Halt::NeedMore) => return Outcome::NeedMore,
                Err(Halt::Mismatch(mismatch)) => return Outcome::Mismatch(mismatch),
                Err(Halt::TooLong(length)) => return Outcome::TooLong(length),
                Err(Halt::Unusable(reason)) => return Outcome::Unusable(reason),
            }
        }
        Outcome::Matched(self.sequence.start)
    }

    /// The offset from which the current term needs the message whole, unless it streams.
    fn held_from(&self) -> Option<usize> {
        match self.sequence.terms.get(self.sequence.index) {
            _ if !self.streams => Some(0),
            Some(
                Term::Bytes(_)
                | Term::Masked(..)
                | Term::Int(..)
                | Term::Take(_)
                | Term::Until(_)
                | Term::Rest,
            ) => None,
            _ => Some(self.sequence.start),
        }
    }

    /// The offset before which no byte will be looked at again.
    pub(crate) fn done_with(&self) -> usize {
        self.held_from().unwrap_or(self.sequence.scanned)
    }

    pub(crate) fn take_captures(&mut self) -> Vec<Captured> {
        std::mem::take(&mut self.scope.captures)
    }

    /// Whether white space may follow the match without meaning anything.
    pub(crate) fn ends_in_json(&self) -> bool {
        matches!(self.sequence.terms, [.., last] if last.is_json())
    }

    /// What the pattern needs next: literal bytes if it spells them out, and in words.
    pub(crate) fn wants(&self) -> (Option<Vec<u8>>, String) {
        self.sequence.wants(self.scope.args)
    }

    /// Whether it has been shown any byte.
    pub(crate) fn has_begun(&self) -> bool {
        self.begun
    }

    pub(crate) fn is_in_line(&self) -> bool {
        matches!(self.sequence.progress, Progress::Line(_))
    }

    /// The delimiter that the pattern is searching for.
    pub(crate) fn delimiter(&self) -> Option<&[u8]> {
        match self.sequence.terms.get(self.sequence.index)?.uncaptured() {
            Term::Until(delimiter) => Some(delimiter.get(self.scope.args)),
            _ => None,
        }
    }
}

impl Sequence {
    fn new(terms: &'static [Term], start: usize, framed: bool) -> Self {
        Self { terms, framed, index: 0, start, scanned: start, progress: Progress::None }
    }

    /// Matches a frame's content, which the terms must cover exactly.
    fn cover(&mut self, frame: Frame, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        let mut halt = match self.advance_content(view, scope) {
            Ok(()) if self.start < view.end() => Halt::mismatch(self.start, Reason::Surplus),
            Ok(()) => return Ok(()),
            Err(Halt::NeedMore) if !view.closed => return Ok(()),
            Err(Halt::NeedMore) => match self.wants(scope.args) {
                (Some(expected), _) => Halt::mismatch(view.end(), Reason::Expected(expected)),
                (None, wanted) => {
                    Halt::malformed(view.end(), format!("the frame ends here, before {wanted}"))
                }
            },
            Err(halt) => halt,
        };
        if let Halt::Mismatch(mismatch) = &mut halt {
            mismatch.frames.push(frame);
        }
        Err(halt)
    }

    fn advance_content(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        while self.index < self.terms.len() {
            self.advance_term(view, scope)?;
            if let Some(end) = view.declared_end {
                let rest = size_bounds(&self.terms[self.index..], scope.args);
                frame::check_rest(self.start, "from here", end - self.start, rest)?;
            }
        }
        Ok(())
    }

    /// Goes on with the current term, and moves to the next once it has matched.
    fn advance_term(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        let (term, captured) = match &self.terms[self.index] {
            Term::Capture(term) => (*term, true),
            term => (term, false),
        };
        let (start, args) = (self.start, scope.args);
        let mut value = None;
        let (content, end) = match term {
            Term::Bytes(data) => whole(start, leaf::literal(data.get(args), start, &mut self.scanned, view)?),
            Term::Masked(bytes, mask) => {
                whole(start, leaf::masked(bytes, mask, start, &mut self.scanned, view)?)
            }
            Term::Int(format, wanted) => {
                let range = wanted.map_or(format.range(), |wanted| (wanted.get(args), wanted.get(args)));
                let unwanted = |found: Option<i128>| match found {
                    Some(found) => format!("expected {format} {}, found {found}", range.0),
                    None => format!("this cannot begin {format} {}", range.0),
                };
                let (found, end) = leaf::integer(*format, range, start, view, &unwanted)?;
                value = Some(Captured::Int(found));
                whole(start, end)
            }
            Term::Take(count) => {
                let count = count.count(args).map_err(Halt::Unusable)?;
                if captured && !self.framed && count > view.max_buffer {
                    return Err(Halt::TooLong(Some(count as u128)));
                }
                whole(start, leaf::take(count, start, &mut self.scanned, view)?)
            }
            Term::Until(delimiter) => {
                let end = leaf::until(delimiter.get(args), &mut self.scanned, view)?;
                (Extent { start, end: end - delimiter.get(args).len() }, end)
            }
            Term::Rest if view.closed => whole(start, view.end()),
            Term::Rest => {
                self.scanned = view.end();
                return Err(Halt::NeedMore);
            }
            Term::Frame(Frame::Line, content) => self.line(content, view, scope)?,
            Term::Frame(frame, content) => self.counted(*frame, content, view, scope)?,
            #[cfg(feature = "json")]
            Term::Json(_) | Term::JsonIncluding(_) => {
                let (found, end) = self.json(term, view, args)?;
                value = Some(Captured::Json(found));
                whole(start, end)
            }
            #[cfg(feature = "regex")]
            Term::Regex(regex) => whole(start, self.regex(regex, view, scope)?),
            Term::Capture(_) => unreachable!("the macro rejects a capture of a capture"),
        };
        if captured {
            scope
                .captures
                .push(value.unwrap_or_else(|| Captured::bytes(view.between(content.start, content.end))));
        }
        self.index += 1;
        (self.start, self.scanned, self.progress) = (end, end, Progress::None);
        Ok(())
    }

    fn line(
        &mut self,
        terms: &'static [Term],
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<(Extent, usize), Halt> {
        let (content, end) = frame::line(self.start, &mut self.scanned, view);
        let mut inner = match std::mem::replace(&mut self.progress, Progress::None) {
            Progress::Line(inner) => *inner,
            _ => Self::new(terms, self.start, true),
        };
        inner.cover(Frame::Line, &content, scope)?;
        let Some(end) = end else {
            self.progress = Progress::Line(Box::new(inner));
            return Err(Halt::NeedMore);
        };
        Ok((Extent { start: self.start, end: content.end() }, end))
    }

    fn counted(
        &mut self,
        frame: Frame,
        terms: &'static [Term],
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<(Extent, usize), Halt> {
        let (extent, mut inner) = match std::mem::replace(&mut self.progress, Progress::None) {
            Progress::Counted(extent, inner) => (extent, inner),
            _ => {
                let sizes = size_bounds(terms, scope.args);
                let extent = match frame {
                    Frame::Prefixed(format, adjustment) => {
                        frame::prefix(format, adjustment.get(scope.args), sizes, self.start, view)?
                    }
                    _ => frame::netstring(sizes, self.start, view)?,
                };
                if let Some(end) = view.declared_end {
                    let left = end - extent.end - usize::from(matches!(frame, Frame::Netstring));
                    let rest = size_bounds(&self.terms[self.index + 1..], scope.args);
                    frame::check_rest(self.start, "after a frame of this length", left, rest)?;
                }
                (extent, Box::new(Self::new(terms, extent.start, true)))
            }
        };
        let complete = view.end() >= extent.end;
        let content =
            View { declared_end: Some(extent.end), ..view.cut(extent.end.min(view.end()), complete) };
        inner.cover(frame, &content, scope)?;
        self.progress = Progress::Counted(extent, inner);
        match (frame, complete.then(|| view.from(extent.end).first())) {
            (Frame::Prefixed(..), Some(_)) => Ok((extent, extent.end)),
            (_, Some(Some(b','))) => Ok((extent, extent.end + 1)),
            (_, Some(Some(_))) => Err(Halt::malformed(extent.end, "a netstring ends with `,`")),
            _ => Err(Halt::NeedMore),
        }
    }

    #[cfg(feature = "json")]
    fn json(
        &mut self,
        term: &Term,
        view: &View<'_>,
        args: &[Arg<'_>],
    ) -> Result<(serde_json::Value, usize), Halt> {
        use super::json::{Text, Wanted};

        let wanted = match term {
            Term::Json(Some(index)) => Wanted::Equal(args[*index].as_json()),
            Term::JsonIncluding(index) => Wanted::Including(args[*index].as_json()),
            _ => Wanted::Any,
        };
        let mut text = match std::mem::replace(&mut self.progress, Progress::None) {
            Progress::Json(text) => text,
            _ => Box::new(Text::new(self.framed, self.index + 1 == self.terms.len())),
        };
        let found = text.advance(&wanted, self.start, view);
        self.progress = Progress::Json(text);
        found
    }

    #[cfg(feature = "regex")]
    fn regex(
        &mut self,
        regex: &'static super::regex::Regex,
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<usize, Halt> {
        let mut search = match std::mem::replace(&mut self.progress, Progress::None) {
            Progress::Regex(search) => search,
            _ => Box::new(regex.search(self.start)?),
        };
        let found = search.advance(view, &mut scope.captures);
        self.progress = Progress::Regex(search);
        found
    }

    fn wants(&self, args: &[Arg<'_>]) -> (Option<Vec<u8>>, String) {
        let Some(term) = self.terms.get(self.index) else { return (None, "its end".to_owned()) };
        let done = self.scanned - self.start;
        let words = match (term.uncaptured(), &self.progress) {
            (Term::Bytes(data), _) => {
                let rest = &data.get(args)[done..];
                return (Some(leaf::shortened(rest)), crate::report::count(rest.len(), "more byte"));
            }
            (_, Progress::Line(inner)) => {
                return (inner.wants(args).0, "the rest of a line, up to its LF".to_owned());
            }
            (_, Progress::Counted(extent, inner)) => {
                return (
                    inner.wants(args).0,
                    format!("the rest of a frame whose length says {} bytes", extent.end - extent.start),
                );
            }
            (Term::Masked(bytes, _), _) => crate::report::count(bytes.len() - done, "more byte"),
            (Term::Take(count), _) => {
                crate::report::count(count.count(args).unwrap_or(done) - done, "more byte")
            }
            (Term::Int(format, _), _) => format!("a whole `{format}`"),
            (Term::Frame(frame, _), _) => format!("the length of a `{}`", frame.name()),
            (Term::Until(delimiter), _) => {
                format!("the delimiter {}", crate::report::excerpt(delimiter.get(args), 40))
            }
            (Term::Rest, _) => "the end of the stream".to_owned(),
            (term, _) if term.is_json() => "a whole JSON text".to_owned(),
            _ => "a whole match of the regex".to_owned(),
        };
        (None, words)
    }
}

/// A term that captures all that it matches.
fn whole(start: usize, end: usize) -> (Extent, usize) {
    (Extent { start, end }, end)
}
