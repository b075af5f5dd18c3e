//! Matches terms in a row, and the frames among them.

use std::mem;
use std::sync::{Arc, Mutex};

use super::arg::Arg;
use super::capture::Captured;
use super::extension::{Scope, Search};
use super::filler::Filler;
use super::frame::{self, Extent};
use super::int::Int;
use super::operand::Frame;
use super::outcome::{
    Difference, Excess, Halt, LengthField, Literal, Mismatch, Need, NetstringRule, Reason, View, Wants,
};
use super::slot::Slot;
use super::term::{Term, size_bounds};
use super::{leaf, parser};

/// How far the first search for the end of a line goes. Each further one doubles that.
const FIRST_SEARCH: usize = 256;

/// Terms in a row: a whole pattern, or a frame's content.
pub(super) struct Sequence {
    terms: &'static [Term],
    framed: bool,
    index: usize,
    /// Where the current term starts.
    start: usize,
    /// How far the current term has looked.
    scanned: usize,
    progress: Progress,
    /// Where each captured group around the current term starts, outermost first.
    groups: Vec<usize>,
}

/// A frame's kind, what its header has after the length, and its content.
type Parts = (Frame, &'static [Term], &'static [Term]);

/// What the current term remembers besides an offset.
enum Progress {
    None,
    Line(Box<Sequence>),
    /// The length has come, and the content will lie as much later as the rest of the header takes.
    Header(Extent, Box<Sequence>),
    Counted(Extent, Box<Sequence>),
    Search(Box<dyn Search>),
}

impl Sequence {
    pub(super) fn new(terms: &'static [Term], start: usize, framed: bool) -> Self {
        Self { terms, framed, index: 0, start, scanned: start, progress: Progress::None, groups: Vec::new() }
    }

    pub(super) fn is_done(&self) -> bool {
        self.index == self.terms.len()
    }

    /// Where the terms that have matched end.
    pub(super) fn matched(&self) -> usize {
        self.start
    }

    pub(super) fn scanned(&self) -> usize {
        self.scanned
    }

    /// The offset from which the current term needs the message whole, unless it can stream.
    pub(super) fn held_from(&self) -> Option<usize> {
        match self.terms.get(self.index) {
            _ if !self.groups.is_empty() => Some(self.groups[0]),
            Some(Term::Int(Int::Text(_), _)) => Some(self.start),
            Some(Term::Bytes(_) | Term::NoCase(_) | Term::Masked(..) | Term::Int(..)) => None,
            Some(Term::Take(_) | Term::Until(_) | Term::Rest) => None,
            _ => Some(self.start),
        }
    }

    pub(super) fn is_websocket(&self) -> bool {
        self.terms[self.index].is_websocket()
    }

    pub(super) fn filler_after(&self) -> Option<Filler> {
        let last: &Term = self.terms.iter().rfind(|term| !term.is_mark())?;
        if let Term::Extension(term) = last.uncaptured() { term.filler_after() } else { None }
    }

    /// Matches content that the terms must cover exactly. Until the view is closed, `Ok` means "so far".
    pub(super) fn cover(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        match self.advance_content(view, scope) {
            Ok(()) if self.start < view.end() => Err(Halt::mismatch(self.start, Reason::Surplus)),
            Err(Halt::NeedMore) if !view.closed => Ok(()),
            Err(Halt::NeedMore) => Err(match self.wants(scope.args) {
                (_, Some(expected)) => Halt::mismatch(view.end(), Reason::Expected(expected)),
                (need, None) => Halt::mismatch(view.end(), Reason::FrameEnds(need)),
            }),
            outcome => outcome,
        }
    }

    /// The same for content that has offsets of its own. Gives the difference, if there is one.
    pub(super) fn compare(
        &mut self,
        content: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<Option<Difference>, Halt> {
        match self.cover(content, scope) {
            Err(Halt::Mismatch(mismatch)) => Ok(Some(Difference::new(mismatch, content.bytes))),
            outcome => outcome.map(|()| None),
        }
    }

    /// The same for content that is all there, so that a length beyond its end is false, and not too long.
    pub(super) fn compare_whole(
        terms: &'static [Term],
        content: &[u8],
        scope: &mut Scope<'_>,
    ) -> Result<Option<Difference>, Halt> {
        let mut pattern: Self = Self::new(terms, 0, true);
        match pattern.compare(&View::whole(content, content.len()), scope) {
            Err(Halt::TooLong(None | Some(Excess::Announced(..)))) => {
                let reason: Reason = Reason::NoRoom(content.len() - pattern.start);
                Ok(Some(Difference::new(Mismatch::new(pattern.start, reason), content)))
            }
            outcome => outcome,
        }
    }

    pub(super) fn cover_datagram(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        self.framed = true;
        self.cover_frame(Frame::Datagram, view, scope)
    }

    fn cover_frame(&mut self, frame: Frame, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        let mut outcome: Result<(), Halt> = self.cover(view, scope);
        if let Err(Halt::Mismatch(mismatch)) = &mut outcome {
            mismatch.frames.push(frame);
        }
        outcome
    }

    fn advance_content(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        while self.index < self.terms.len() {
            self.advance_term(view, scope)?;
            if let Some(end) = view.declared_end {
                self.check_rest(end - self.start, false, scope.args)?;
            }
        }
        Ok(())
    }

    /// Rejects a length that leaves more or fewer bytes than the further terms can match.
    fn check_rest(&self, left: usize, after_frame: bool, args: &[Arg<'_>]) -> Result<(), Halt> {
        let sizes = size_bounds(&self.terms[self.index + usize::from(after_frame)..], args);
        if left < sizes.0 || left > sizes.1 {
            return Err(Halt::mismatch(self.start, Reason::FalseRest(left, sizes, after_frame)));
        }
        Ok(())
    }

    /// Goes on with the current term, and moves to the next once it has matched.
    pub(super) fn advance_term(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<(), Halt> {
        let (term, captured) = match &self.terms[self.index] {
            Term::Capture(term) => (*term, true),
            term => (term, false),
        };
        let start: usize = self.start;
        let args = scope.args;
        let mut value = None;
        let (content, end) = match term {
            Term::Bytes(data) | Term::NoCase(data) => {
                let agree = if let Term::Bytes(_) = term { <[u8]>::eq } else { <[u8]>::eq_ignore_ascii_case };
                whole(start, leaf::literal(data.get(args), agree, start, &mut self.scanned, view)?)
            }
            Term::Masked(bytes, mask) => {
                whole(start, leaf::masked(bytes, mask, start, &mut self.scanned, view)?)
            }
            Term::Int(Int::Text(radix), wanted) => {
                let wanted: Option<i128> = wanted.map(|wanted| wanted.get(args));
                let (found, end) =
                    leaf::number(*radix, wanted, (start, self.framed), &mut self.scanned, view)?;
                value = Some(Captured::Int(found));
                whole(start, end)
            }
            Term::Int(format, wanted) => {
                let range = wanted.map_or(format.range(), |wanted| (wanted.get(args), wanted.get(args)));
                let unwanted = |found: Option<i128>| Reason::OtherInt(*format, range.0, found);
                let (found, end) = leaf::integer(*format, range, start, view, &unwanted)?;
                value = Some(Captured::Int(found));
                whole(start, end)
            }
            Term::Take(count) => {
                let count = count.count(args).map_err(Halt::Unusable)?;
                if (captured || !self.groups.is_empty()) && !self.framed && count > view.max_buffer {
                    return Err(Halt::announced(count as u128));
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
            Term::Frame(frame, content) => self.counted((*frame, &[], content), view, scope)?,
            Term::Headed(frame, header, content) => self.counted((*frame, header, content), view, scope)?,
            Term::Open => {
                self.groups.push(start);
                whole(start, start)
            }
            Term::Close => {
                let opened: usize = self.groups.pop().expect("the macro opens each group");
                scope.captures.push(Captured::bytes(view.between(opened, start)));
                whole(start, start)
            }
            Term::Parse(index) => {
                let (found, end) = parser::run(args[*index].as_parser(), start, self.framed, view)?;
                value = Some(Captured::Parsed(Arc::new(Mutex::new(Slot { value: Some(found), show: None }))));
                whole(start, end)
            }
            Term::Decode(index, content) => {
                let (found, end) = parser::run(args[*index].as_parser(), start, self.framed, view)?;
                let decoded: Vec<u8> = parser::coded(found);
                if let Some(difference) = Self::compare_whole(content, &decoded, scope)? {
                    return Err(Halt::mismatch(start, Reason::Decoded(difference)));
                }
                value = captured.then(|| Captured::bytes(&decoded));
                whole(start, end)
            }
            Term::Extension(term) => {
                let mut search = match mem::replace(&mut self.progress, Progress::None) {
                    Progress::Search(search) => search,
                    _ => term.search(
                        start,
                        self.framed,
                        self.terms[self.index + 1..].iter().all(Term::is_mark),
                    )?,
                };
                let found = search.advance(view, scope);
                self.progress = Progress::Search(search);
                let end;
                (value, end) = found?;
                whole(start, end)
            }
            Term::Capture(_) | Term::Value(_) | Term::Encode(..) | Term::Encoder(_) => {
                unreachable!("the macro writes no such pattern")
            }
        };
        if captured {
            let bytes = || Captured::bytes(view.between(content.start, content.end));
            scope.captures.push(value.unwrap_or_else(bytes));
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
        let mut inner = match mem::replace(&mut self.progress, Progress::None) {
            Progress::Line(inner) => *inner,
            _ => Self::new(terms, self.start, true),
        };
        loop {
            // A line that is wrong at once must not cost a search of all that follows for an LF.
            let reach: usize = self.scanned + FIRST_SEARCH + (self.scanned - self.start);
            let part: View<'_> = if reach < view.end() { view.up_to(reach) } else { *view };
            let (content, end) = frame::line(self.start, &mut self.scanned, &part);
            inner.cover_frame(Frame::Line, &content, scope)?;
            if let Some(end) = end {
                return Ok((Extent { start: self.start, end: content.end() }, end));
            }
            if reach >= view.end() {
                self.progress = Progress::Line(Box::new(inner));
                return Err(Halt::NeedMore);
            }
        }
    }

    /// Reads all that comes before the content of a frame that gives its length.
    fn header(
        &mut self,
        (frame, header, content): Parts,
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<Extent, Halt> {
        let (extent, mut rest) = match (mem::replace(&mut self.progress, Progress::None), frame) {
            (Progress::Header(extent, rest), _) => (extent, *rest),
            (_, Frame::Prefixed(format, adjustment)) => {
                let field = LengthField { at: self.start, format, adjustment: adjustment.get(scope.args) };
                let sizes = (size_bounds(content, scope.args), size_bounds(header, scope.args).0);
                let extent: Extent =
                    frame::prefix(field, sizes, &mut self.scanned, view).map_err(|halt| halt.about(field))?;
                (extent, Self::new(header, extent.start, false))
            }
            _ => return frame::netstring(size_bounds(content, scope.args), self.start, view),
        };
        // The end of an outer frame says nothing about where the header ends.
        if let Err(halt) = rest.advance_content(&View { declared_end: None, ..*view }, scope) {
            self.progress = Progress::Header(extent, Box::new(rest));
            return Err(halt);
        }
        frame::extent(self.start, rest.start, (extent.end - extent.start) as u128, 0, view)
    }

    fn counted(
        &mut self,
        parts @ (frame, _, terms): Parts,
        view: &View<'_>,
        scope: &mut Scope<'_>,
    ) -> Result<(Extent, usize), Halt> {
        let (extent, mut inner) = match mem::replace(&mut self.progress, Progress::None) {
            Progress::Counted(extent, inner) => (extent, inner),
            progress => {
                self.progress = progress;
                let extent: Extent = self.header(parts, view, scope)?;
                if let Some(end) = view.declared_end {
                    let left = end - extent.end - usize::from(matches!(frame, Frame::Netstring));
                    self.check_rest(left, true, scope.args)?;
                }
                (extent, Box::new(Self::new(terms, extent.start, true)))
            }
        };
        let complete = view.end() >= extent.end;
        let content =
            View { declared_end: Some(extent.end), ..view.cut(extent.end.min(view.end()), complete) };
        inner.cover_frame(frame, &content, scope)?;
        self.progress = Progress::Counted(extent, inner);
        match (frame, complete.then(|| view.from(extent.end).first())) {
            (Frame::Prefixed(..), Some(_)) => Ok((extent, extent.end)),
            (_, Some(Some(b','))) => Ok((extent, extent.end + 1)),
            (_, Some(Some(_))) => Err(Halt::mismatch(extent.end, Reason::Netstring(NetstringRule::Comma))),
            _ => Err(Halt::NeedMore),
        }
    }

    pub(super) fn wants(&self, args: &[Arg<'_>]) -> Wants {
        let Some(term) = self.terms.get(self.index) else { return (Need::End, None) };
        let done = self.scanned - self.start;
        match (term.uncaptured(), &self.progress) {
            (Term::Bytes(data) | Term::NoCase(data), _) => {
                (Need::Bytes(data.get(args).len() - done), Some(Literal::after(data.get(args), done)))
            }
            (_, Progress::Line(inner)) => (Need::RestOfLine, inner.wants(args).1),
            (_, Progress::Header(_, rest)) => rest.wants(args),
            (_, Progress::Search(search)) => (search.need(), None),
            (term, Progress::Counted(extent, inner)) => {
                let field: Option<LengthField> = match term.as_frame() {
                    Some((Frame::Prefixed(format, adjustment), ..)) => {
                        Some(LengthField { at: self.start, format, adjustment: adjustment.get(args) })
                    }
                    _ => None,
                };
                (Need::RestOfFrame(extent.end - extent.start, field), inner.wants(args).1)
            }
            (Term::Masked(bytes, _), _) => (Need::Bytes(bytes.len() - done), None),
            (Term::Take(count), _) => (Need::Bytes(count.count(args).unwrap_or(done) - done), None),
            (Term::Int(format, _), _) => (Need::Int(*format), None),
            (Term::Frame(frame, _) | Term::Headed(frame, ..), _) => (Need::Length(*frame), None),
            (Term::Until(delimiter), _) => (Need::Delimiter(delimiter.get(args).to_vec(), self.start), None),
            (Term::Parse(_) | Term::Decode(..), _) => (Need::Parser, None),
            _ => (Need::Eof, None),
        }
    }
}

/// A term that captures all that it matches.
fn whole(start: usize, end: usize) -> (Extent, usize) {
    (Extent { start, end }, end)
}
