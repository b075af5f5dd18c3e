//! Terms that have terms inside.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::values::Field;
use super::vocabulary::begins_term;
use super::{habits, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::is_punct;
use crate::tree::{Frame, Int, Term, TermKind, Value};

impl Parser<'_> {
    /// The length of a `prefixed` frame.
    pub(super) fn prefix(&mut self, cursor: &mut Cursor) -> Result<Frame> {
        let word = cursor.word().unwrap_or_default();
        let Some(format) = Int::named(&word) else {
            let fix = vocabulary::integer_fix(&word).unwrap_or_else(|| {
                "write `prefixed u8`, `prefixed u32be`, `prefixed varint` or the like".to_owned()
            });
            return Err(cursor.error(format!("`prefixed` needs the format of its length; {fix}")));
        };
        cursor.skip();
        let negated = cursor.at('-');
        let is_adjusted = cursor.eat('+') || cursor.eat('-');
        let adjustment =
            if is_adjusted { self.number(cursor, &Field::bytes("prefixed", 0))? } else { Value::Fixed(0) };
        Ok(Frame::Prefixed { format, adjustment, negated })
    }

    pub(super) fn frame(&mut self, cursor: &mut Cursor, span: Span, frame: Frame) -> Result<TermKind> {
        // Braces at the end of a step are no arm's body.
        if cursor.at_group(Delimiter::Brace) && is_punct(cursor.ahead(1), ';') {
            return Err(cursor.error("a frame's terms go in square brackets: `[term, term]`"));
        }
        if !begins_term(cursor) {
            return Ok(TermKind::Frame(frame, None));
        }
        let content = self.nested(span, |parser| parser.content(cursor))?;
        Ok(TermKind::Frame(frame, Some(content)))
    }

    /// One term, or any number in brackets.
    fn content(&mut self, cursor: &mut Cursor) -> Result<Vec<Term>> {
        let mut inside = match cursor.peek() {
            Some(TokenTree::Group(brackets)) if brackets.delimiter() == Delimiter::Bracket => {
                Cursor::inside(brackets)
            }
            _ => return Ok(vec![self.term(cursor)?]),
        };
        cursor.skip();
        let terms = if inside.is_empty() { Vec::new() } else { self.terms(&mut inside)? };
        if inside.is_empty() {
            return Ok(terms);
        }
        let unexpected =
            || Error::new(inside.span(), format!("expected `,` or `]`, found {}", inside.found()));
        Err(habits::after_terms(&inside).unwrap_or_else(unexpected))
    }
}
