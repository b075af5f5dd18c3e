//! Matches a request's body as it arrives.

use super::chunks::{Chunks, End};
use super::flaw::{Flaw, Part, Stage};
use super::framing::Framing;
use super::part::{blame, view_of};
use super::syntax::flawed;
use crate::wire::extension::Scope;
use crate::wire::outcome::{Difference, Halt, Mismatch, Reason, SHOWN, Sizes, View};
use crate::wire::sequence::Sequence;
use crate::wire::term::{Term, size_bounds};
use crate::wire::{frame, leaf};

pub(super) struct Body {
    start: usize,
    source: Source,
    pattern: Sequence,
    sizes: Sizes,
}

enum Source {
    Length(usize),
    Chunks(Chunks),
}

impl Body {
    /// Refuses a length that the pattern cannot have, or that cannot be held.
    pub(super) fn new(
        terms: &'static [Term],
        framing: Framing,
        start: usize,
        view: &View<'_>,
        scope: &Scope<'_>,
    ) -> Result<Self, Halt> {
        let pattern = Sequence::new(terms, 0, true);
        let sizes: (usize, usize) = size_bounds(terms, scope.args);
        let length: u128 = match framing {
            Framing::Chunked => {
                return Ok(Self {
                    start,
                    source: Source::Chunks(Chunks::new(start, sizes.1)),
                    pattern,
                    sizes,
                });
            }
            Framing::Length(length) => length.into(),
            _ => 0,
        };
        if length < sizes.0 as u128 || (length > sizes.1 as u128 && sizes.1 != usize::MAX) {
            let arrived: &[u8] = view.from(start);
            let content: &[u8] = &arrived[..length.min(arrived.len() as u128) as usize];
            blame(deep_difference(terms, content, scope), Part::Body, start)?;
            return Err(false_length(Some(length as i128), sizes, start));
        }
        let end: usize = frame::extent(0, start, length, 0, view)?.end;
        Ok(Self { start, source: Source::Length(end - start), pattern, sizes })
    }

    /// Gives the offset at which the request ends.
    pub(super) fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<usize, Halt> {
        let (outcome, closed, declared_end): (Result<usize, Halt>, bool, Option<usize>) =
            match &mut self.source {
                &mut Source::Length(length) if view.end() < self.start + length => {
                    (Err(Halt::NeedMore), false, Some(length))
                }
                &mut Source::Length(length) => (Ok(self.start + length), true, Some(length)),
                Source::Chunks(chunks) => {
                    let outcome: Result<usize, Halt> = chunks.advance(view).and_then(|end| match end {
                        End::At(end) => Ok(end),
                        End::TooLarge(said) => Err(false_length(said, self.sizes, self.start)),
                    });
                    (outcome, chunks.has_all_content(), None)
                }
            };
        let content: &[u8] = self.source.content(view.from(self.start));
        let part = View { declared_end, ..view_of(content, closed, &outcome, view) };
        blame(self.pattern.compare(&part, scope)?, Part::Body, self.start)?;
        outcome
    }

    pub(super) fn content<'a>(&'a self, view: &View<'a>) -> &'a [u8] {
        self.source.content(view.from(self.start))
    }

    pub(super) fn start(&self) -> usize {
        self.start
    }

    pub(super) fn stage(&self) -> Stage {
        match &self.source {
            Source::Length(length) => Stage::Body(*length),
            Source::Chunks(chunks) if chunks.has_all_content() => Stage::Trailers,
            Source::Chunks(_) => Stage::Chunks,
        }
    }
}

impl Source {
    /// The content so far, given all that has come after the head.
    fn content<'a>(&'a self, arrived: &'a [u8]) -> &'a [u8] {
        match self {
            Self::Length(length) => &arrived[..arrived.len().min(*length)],
            Self::Chunks(chunks) => chunks.content(),
        }
    }
}

/// Two lengths do not show where two long texts part, so that is named if it has come.
fn deep_difference(terms: &[Term], content: &[u8], scope: &Scope<'_>) -> Option<Difference> {
    let [Term::Bytes(data)] = terms else { return None };
    let view: View<'_> = View::whole(content, content.len());
    let Err(Halt::Mismatch(mismatch)) = leaf::literal(data.get(scope.args), PartialEq::eq, 0, &mut 0, &view)
    else {
        return None;
    };
    (mismatch.at >= SHOWN || content[..mismatch.at].contains(&b'\n'))
        .then(|| Difference::new(mismatch, content))
}

fn false_length(said: Option<i128>, sizes: Sizes, start: usize) -> Halt {
    let mismatch = Mismatch::new(0, Reason::FalseLength(said, sizes));
    flawed(start, Flaw::Differs(Part::Body, Difference::new(mismatch, &[])))
}
