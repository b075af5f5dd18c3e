//! Finds secrets in all that one side said, whatever the reads and turns that it came in.

use std::ops::Range;

use memchr::memmem::Finder;

use super::byte::{Byte, MASK};
use super::conversation::Party;
use super::encoded::for_each_run;
use super::escaped::Escaping;

/// How often text may have been escaped, as JSON in a query is twice.
const MOST_ESCAPINGS: usize = 2;

pub(super) struct Secrets<'a>(Vec<Secret<'a>>);

struct Secret<'a> {
    finder: Finder<'a>,
    is_found: bool,
}

impl Secret<'_> {
    /// An empty secret is nowhere.
    fn find(&mut self, bytes: &[u8]) -> Option<usize> {
        let start: usize = self.finder.find(bytes).filter(|_| !self.finder.needle().is_empty())?;
        self.is_found = true;
        Some(start)
    }
}

impl<'a> Secrets<'a> {
    pub(super) fn new(values: &'a [Vec<u8>]) -> Self {
        Self(values.iter().map(|value| Secret { finder: Finder::new(value), is_found: false }).collect())
    }

    pub(super) fn redact(&mut self, stream: &[u8], side: Party) -> Vec<Byte> {
        let hidden: Byte = match side {
            Party::Client => Byte::Secret { may_break_line: self.values().flatten().any(is_line_break) },
            Party::Server => Byte::Literal(MASK),
        };
        let mut bytes: Vec<Byte> = stream.iter().copied().map(Byte::Literal).collect();
        self.find(stream, MOST_ESCAPINGS, &mut |found| bytes[found].fill(hidden));
        bytes
    }

    /// Calls `hide` with each part of `text` that holds a secret, under at most so many `escapings`.
    fn find(&mut self, text: &[u8], escapings: usize, hide: &mut dyn FnMut(Range<usize>)) {
        let Some(shortest) = self.values().map(|value| value.len().max(1)).min() else { return };
        for secret in &mut self.0 {
            let mut from: usize = 0;
            while let Some(start) = secret.find(&text[from..]).map(|found| from + found) {
                hide(start..start + secret.finder.needle().len());
                // Occurrences may overlap.
                from = start + 1;
            }
        }
        for_each_run(text, shortest, |decoded, run| {
            // Every secret is looked for, so that each one in the run counts as found.
            if self.0.iter_mut().filter_map(|secret| secret.find(decoded)).count() > 0 {
                run.filter(|&at| !is_line_break(&text[at])).for_each(|at| hide(at..at + 1));
            }
        });
        let Some(inner) = escapings.checked_sub(1) else { return };
        let has_space: bool = self.values().any(|value| value.contains(&b' '));
        for escaping in
            [Escaping::Percent, Escaping::Json].into_iter().chain(has_space.then_some(Escaping::Form))
        {
            escaping.for_each_stretch(text, shortest, |unescaped| {
                self.find(&unescaped.bytes, inner, &mut |found| hide(unescaped.source(&found)));
            });
        }
    }

    /// A sentence for each secret that has been found nowhere.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        (1..).zip(&self.0).filter(|(_, secret)| !secret.is_found).map(|(position, _): (usize, _)| {
            format!("secret {position} was not found, so check that it is not there in another form")
        })
    }

    fn values(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|secret| secret.finder.needle())
    }
}

fn is_line_break(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}
