//! Data and patterns.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, describe, needs_feature};
use super::values::{Field, expected};
use super::{hex, literals, regex, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{group, is_punct};
use crate::tree::{ArgKind, Frame, Int, Term, TermKind, Value};

/// Whether a term could begin here, and not the next step.
fn begins_term(cursor: &Cursor) -> bool {
    match cursor.peek() {
        Some(TokenTree::Literal(_)) => true,
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace,
        Some(TokenTree::Ident(_)) => cursor.word().is_none_or(|word| {
            word != "if" && (!vocabulary::STEPS.contains(&word.as_str()) || is_punct(cursor.ahead(1), ']'))
        }),
        _ => cursor.at_pair('.', '.') || cursor.at('&'),
    }
}

impl Parser<'_> {
    /// One term or more, with commas between.
    pub(super) fn terms(&mut self, cursor: &mut Cursor) -> Result<Vec<Term>> {
        let mut terms = vec![self.term(cursor)?];
        loop {
            if cursor.at(',') {
                // Before the next step, a comma is a mistyped `;`.
                cursor.skip();
                if cursor.is_empty() || cursor.at(';') {
                    return Ok(terms);
                }
                if cursor.word().is_some_and(|word| vocabulary::STEPS.contains(&word.as_str()))
                    && matches!(cursor.ahead(1), Some(TokenTree::Literal(_) | TokenTree::Ident(_)))
                {
                    cursor.position -= 1;
                    return Ok(terms);
                }
            } else if begins_term(cursor) && cursor.word().is_none_or(|word| vocabulary::is_term(&word)) {
                self.errors.add(cursor.span(), "missing `,` before this term");
            } else {
                return Ok(terms);
            }
            terms.push(self.term(cursor)?);
        }
    }

    fn term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let mut capture = None;
        if let (Some(name), true) = (cursor.ident(), is_punct(cursor.ahead(1), '@')) {
            if name == "conn" {
                self.errors.add(name.span(), "`conn` is the connection; give the capture another name");
            }
            capture = Some(name.clone()).filter(|name| name != "_");
            cursor.position += 2;
        }
        let span = cursor.span();
        Ok(Term { span, capture, kind: self.term_kind(cursor, span)? })
    }

    fn term_kind(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if let Some(literal) = cursor.eat_literal() {
            return Ok(self.or_invalid(
                span,
                literals::bytes(&literal).map(|bytes| TermKind::Bytes(Value::Fixed(bytes))),
            ));
        }
        if let Some(expr) = self.expr(cursor)? {
            return Ok(TermKind::Bytes(Value::Arg(self.add_arg(ArgKind::Data, expr))));
        }
        if cursor.eat_pair('.', '.') {
            return Ok(TermKind::Rest);
        }
        let Some(word) = cursor.word() else {
            return Err(match cursor.peek() {
                Some(TokenTree::Ident(_)) => cursor.error("a term takes one name; remove one of the two"),
                _ if cursor.at_group(Delimiter::Bracket) => cursor.error("`[ ]` holds the content of a frame, as in `line [..]`; for bytes, write `hex \"0a 0b\"` or `([10, 11])`"),
                _ => expected(cursor, "a term such as `\"text\"`, `hex \"0a\"`, `line` or `(expr)`"),
            });
        };
        if !vocabulary::is_term(&word) {
            return self.unknown_term(cursor, &word);
        }
        cursor.skip();
        if let Some(format) = Int::named(&word) {
            let field = Field { name: format.name, range: format.range(), sized: true };
            let has_value = cursor.at('-')
                || (begins_term(cursor)
                    && cursor.word().is_none_or(|word| !vocabulary::is_term(&word))
                    && !is_punct(cursor.ahead(1), '@'));
            return Ok(TermKind::Int(format, has_value.then(|| self.number(cursor, &field)).transpose()?));
        }
        match word.as_str() {
            "hex" => self.hex(cursor),
            "line" => self.frame(cursor, span, Frame::Line),
            "netstring" => self.frame(cursor, span, Frame::Netstring),
            "prefixed" => self.prefix(cursor).and_then(|frame| self.frame(cursor, span, frame)),
            "take" => self.number(cursor, &Field::bytes("take", 0)).map(TermKind::Take),
            "until" => self.until(cursor, span),
            "json" => self.json(cursor, span),
            _ => self.regex(cursor, span),
        }
    }

    fn or_invalid(&mut self, span: Span, term: std::result::Result<TermKind, String>) -> TermKind {
        term.map_err(|message| self.errors.add(span, message)).unwrap_or(TermKind::Invalid)
    }

    fn unknown_term(&mut self, cursor: &mut Cursor, word: &str) -> Result<TermKind> {
        let next = cursor.ahead(1);
        let is_call = matches!(next, Some(TokenTree::Group(_)))
            && vocabulary::nearest(word, &["line", "netstring", "take", "until", "json"]).is_none()
            && vocabulary::integer_fix(word).is_none();
        if is_call
            || is_punct(next, '!')
            || is_punct(next, ':')
            || (is_punct(next, '.') && !is_punct(cursor.ahead(2), '.'))
        {
            self.errors.push(expected(cursor, "a term"));
            return Ok(TermKind::Invalid);
        }
        let span = cursor.span();
        cursor.skip();
        let has_operand = begins_term(cursor);
        let error = Error::new(span, vocabulary::unknown_term(word, has_operand));
        if has_operand {
            return Err(error);
        }
        self.errors.push(error);
        Ok(TermKind::Invalid)
    }

    fn string(cursor: &mut Cursor, message: &str) -> Result<(String, Span)> {
        let error = cursor.error(message);
        cursor
            .eat_literal()
            .and_then(|literal| Some((literals::text(&literal)?, literal.span())))
            .ok_or(error)
    }

    fn hex(&mut self, cursor: &mut Cursor) -> Result<TermKind> {
        let (text, span) = Self::string(
            cursor,
            "`hex` takes a string, such as `hex \"0a 0b\"`; for bytes from Rust, write `(bytes)` alone",
        )?;
        let term = |(bytes, mask): (Vec<u8>, Vec<u8>)| {
            if mask.contains(&0) {
                TermKind::Masked(bytes, mask)
            } else {
                TermKind::Bytes(Value::Fixed(bytes))
            }
        };
        Ok(self.or_invalid(span, hex::decode(&text).map(term)))
    }

    fn prefix(&mut self, cursor: &mut Cursor) -> Result<Frame> {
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

    fn frame(&mut self, cursor: &mut Cursor, span: Span, frame: Frame) -> Result<TermKind> {
        if !begins_term(cursor) {
            return Ok(TermKind::Frame(frame, None));
        }
        let content = self.nested(span, |parser| {
            if !cursor.at_group(Delimiter::Bracket) {
                return Ok(vec![parser.term(cursor)?]);
            }
            let Some(mut inside) = cursor
                .eat_group(Delimiter::Bracket)
                .map(|brackets| Cursor::inside(&brackets))
                .filter(|inside| !inside.is_empty())
            else {
                return Ok(Vec::new());
            };
            let terms = parser.terms(&mut inside)?;
            if inside.is_empty() {
                Ok(terms)
            } else {
                Err(Error::new(
                    inside.span(),
                    format!("expected `,` or `]`, found {}", describe(inside.peek())),
                ))
            }
        })?;
        Ok(TermKind::Frame(frame, Some(content)))
    }

    fn until(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let wrong =
            cursor.error("`until` takes its delimiter as a string, `hex \"..\"` with no `??`, or `(expr)`");
        if !begins_term(cursor) {
            return Err(wrong);
        }
        match self.nested(span, |parser| parser.term_kind(cursor, cursor.span()))? {
            TermKind::Bytes(delimiter) => Ok(TermKind::Until(delimiter)),
            TermKind::Invalid => Ok(TermKind::Invalid),
            _ => Err(wrong),
        }
    }

    fn json(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let including = cursor.eat_word("including");
        let value = match cursor.peek().cloned() {
            Some(TokenTree::Group(written)) => {
                cursor.skip();
                let tokens = if let Delimiter::Brace | Delimiter::Bracket = written.delimiter() {
                    TokenTree::Group(written.clone()).into()
                } else {
                    written.stream()
                };
                Some(group(
                    Delimiter::Parenthesis,
                    self.rust(tokens, written.span(), "a value")?,
                    written.span(),
                ))
            }
            _ if including || begins_term(cursor) => {
                return Err(expected(cursor, "`{ .. }`, `[ .. ]` or `(value)` after `json`"));
            }
            _ => None,
        };
        if !cfg!(feature = "json") {
            self.errors.push(needs_feature(span, "json", "json"));
            return Ok(TermKind::Invalid);
        }
        Ok(TermKind::Json { value: value.map(|value| self.add_arg(ArgKind::Json, value)), including })
    }

    fn regex(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let (pattern, literal) =
            Self::string(cursor, "`regex` takes a string literal, such as `regex r\"GET \\S+\"`")?;
        let Some(regex) = regex::parse(pattern, literal) else {
            self.errors.push(needs_feature(span, "regex", "regex"));
            return Ok(TermKind::Invalid);
        };
        Ok(self.or_invalid(literal, regex.map(TermKind::Regex)))
    }
}
