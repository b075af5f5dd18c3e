//! Terms that have terms inside.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::values::Field;
use super::vocabulary::begins_term;
use super::{byte_lists, habits, rust, unknown};
use crate::error::{Error, Extent, Result};
use crate::tokens::is_punct;
use crate::tree::{ArgKind, Frame, Headed, Int, Term, TermKind, Value};

impl Parser<'_> {
    /// What follows `prefixed`.
    pub(super) fn prefixed(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if cursor.at_group(Delimiter::Bracket) {
            return self.headed(cursor, span);
        }
        let word = cursor.word().unwrap_or_default();
        let Some(format) = Int::named(&word) else {
            let fix = unknown::integer_fix(&word).unwrap_or_else(|| {
                "write `prefixed u8`, `prefixed u32be`, `prefixed varint` or the like".to_owned()
            });
            return Err(cursor.error(format!("`prefixed` needs the format of its length; {fix}")));
        };
        cursor.skip();
        let frame: Frame = self.adjusted(cursor, format)?;
        self.frame(cursor, span, frame)
    }

    /// A frame with a length in this format, and any `+ 4` or `- 1` that is next.
    fn adjusted(&mut self, cursor: &mut Cursor, format: Int) -> Result<Frame> {
        let negated = cursor.at('-');
        let is_adjusted = cursor.eat('+') || cursor.eat('-');
        let adjustment =
            if is_adjusted { self.number(cursor, &Field::bytes("prefixed", 0))? } else { Value::Fixed(0) };
        Ok(Frame::Prefixed { format, adjustment, negated })
    }

    /// `[header] X`.
    fn headed(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let brackets: Span = cursor.span();
        let mut before: Vec<Term> = self.nested(span, |parser| parser.content(cursor))?;
        let (position, format) = length_in(&before, brackets, self.sends)?;
        let after: Vec<Term> = before.split_off(position + 1);
        let length: Extent = before.remove(position).extent;
        let frame: Frame = self.adjusted(cursor, format)?;
        let content: Option<Vec<Term>> = self.optional_content(cursor, span)?;
        Ok(if before.is_empty() && after.is_empty() {
            TermKind::Frame(frame, content)
        } else {
            TermKind::Headed(Box::new(Headed { before, length, frame, after, content }))
        })
    }

    pub(super) fn frame(&mut self, cursor: &mut Cursor, span: Span, frame: Frame) -> Result<TermKind> {
        Ok(TermKind::Frame(frame, self.optional_content(cursor, span)?))
    }

    /// What follows `decode` or `encode`.
    pub(super) fn coded(&mut self, cursor: &mut Cursor, span: Span, kind: ArgKind) -> Result<TermKind> {
        let (frame, wanted): (fn(usize) -> Frame, &str) = match kind {
            ArgKind::Decoder => (Frame::Decoded, "`(parser)` after `decode`"),
            _ => (Frame::Encoded, "`(function)` after `encode`"),
        };
        let function = rust::parenthesized(cursor)?.ok_or_else(|| rust::expected(cursor, wanted))?;
        let frame: Frame = frame(self.add_arg(kind, function));
        self.frame(cursor, span, frame)
    }

    fn optional_content(&mut self, cursor: &mut Cursor, span: Span) -> Result<Option<Vec<Term>>> {
        // Braces at the end of a step are no arm's body.
        if (cursor.at_group(Delimiter::Brace) && is_punct(cursor.ahead(1), ';'))
            || habits::at_data_in_braces(cursor)
        {
            return Err(cursor.error(
                "a frame's terms go in square brackets, as in `[term, term]`, and JSON goes after `json`",
            ));
        }
        begins_term(cursor).then(|| self.nested(span, |parser| parser.content(cursor))).transpose()
    }

    /// `[term, term]`, where it is no frame's content.
    pub(super) fn group(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if let Some(bytes) = byte_lists::eat(cursor) {
            return Ok(bytes
                .map_err(|error| self.errors.push(error))
                .map_or(TermKind::Invalid, |bytes| TermKind::Bytes(Value::Fixed(bytes))));
        }
        byte_lists::array(cursor, self.sends).map_or(Ok(()), Err)?;
        let inside: Option<Cursor> = cursor.group(Delimiter::Bracket).as_ref().map(Cursor::inside);
        if inside.is_none_or(|inside| inside.is_empty() || inside.at_number()) {
            let fix: &str = "for other bytes from Rust, write `([0; 4])` or the like";
            return Err(cursor.error(format!(
                "`[ ]` holds terms, as in `[u8 1, \"a\"]`, or nothing but bytes, as in `[10, 11]`; {fix}"
            )));
        }
        self.nested(span, |parser| parser.content(cursor)).map(TermKind::Group)
    }

    /// One term, or any number in brackets.
    pub(super) fn content(&mut self, cursor: &mut Cursor) -> Result<Vec<Term>> {
        byte_lists::array(cursor, self.sends).map_or(Ok(()), Err)?;
        let mut inside = match cursor.peek() {
            Some(TokenTree::Group(brackets))
                if brackets.delimiter() == Delimiter::Bracket && !byte_lists::is_next(cursor) =>
            {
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

/// The position and the format of the one term of a header that is the length.
fn length_in(header: &[Term], brackets: Span, sends: bool) -> Result<(usize, Int)> {
    let mut lengths = header.iter().enumerate().filter_map(|(position, term)| match term {
        Term { capture: None, kind: TermKind::Int(format, None), .. } => Some((position, *format)),
        _ => None,
    });
    match (lengths.next(), lengths.next()) {
        (Some(length), None) => Ok(length),
        (Some((first, _)), Some((second, Int { name, .. }))) => {
            let fix: String = if sends {
                format!("give each other integer its value, as in `{name} 1`")
            } else {
                format!("give each other integer a value or a name, as in `_flags @ {name}`")
            };
            Err(Error::new(header[second].extent, format!("a header has only one length; {fix}"))
                .because(header[first].extent, "this has no value and no capture, so it is a length too"))
        }
        (None, _) => Err(Error::new(
            brackets,
            "this header has no length; add an integer with no value and no capture, \
             as in `prefixed [\"$\", decimal, \"\\r\\n\"]`",
        )),
    }
}
