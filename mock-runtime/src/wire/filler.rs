//! Bytes between messages that mean nothing, and the patterns that see them all the same.

use super::arg::Arg;
use super::term::{Term, first_literal_byte};
use crate::text::is_json_space;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filler {
    /// After a JSON text.
    Space,
    /// Around an HTTP request, by section 2.2 of RFC 9112.
    LineBreaks,
}

impl Filler {
    /// What a pattern ignores at its start.
    pub(crate) fn before(terms: &[Term]) -> Option<Self> {
        let Term::Extension(term) = first(terms)? else { return None };
        term.filler_before()
    }

    pub(crate) fn has(self, byte: u8) -> bool {
        match self {
            Self::Space => is_json_space(byte),
            Self::LineBreaks => matches!(byte, b'\r' | b'\n'),
        }
    }

    /// Whether such bytes must be kept for this pattern.
    pub(crate) fn is_seen_by(self, terms: &[Term], args: &[Arg<'_>]) -> bool {
        match self {
            Self::Space if matches!(first(terms), Some(Term::Parse(_) | Term::Decode(..))) => true,
            Self::Space => first_literal_byte(terms, args).is_some_and(is_json_space),
            // After a tunnel or an upgrade, they are data of another protocol.
            Self::LineBreaks => Self::before(terms) != Some(self),
        }
    }
}

fn first(terms: &[Term]) -> Option<&Term> {
    terms.iter().find(|term| !term.is_mark()).map(Term::uncaptured)
}
