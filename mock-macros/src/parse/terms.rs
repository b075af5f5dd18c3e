//! Data and patterns.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, needs_feature};
use super::values::Field;
use super::vocabulary::begins_term;
use super::{habits, hex, json, literals, regex, rust, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{group, is_group, is_punct};
use crate::tree::{ArgKind, Frame, Int, Term, TermKind, Value};

/// Whether the next word is no term and has an operand, so that a `;` is what is missing before it.
fn is_misspelt_step(cursor: &Cursor) -> bool {
    cursor.word().is_some_and(|word| !vocabulary::is_term(&word))
        && matches!(cursor.ahead(1), Some(TokenTree::Literal(_) | TokenTree::Ident(_)))
}

fn no_term(cursor: &mut Cursor) -> Error {
    if cursor.ident().is_some() {
        cursor.error("a term takes one name; remove one of the two")
    } else {
        rust::expected(cursor, "a term such as `\"text\"`, `hex \"0a\"`, `line` or `(expr)`")
    }
}

impl Parser<'_> {
    /// The terms of a `send`.
    pub(super) fn data(&mut self, cursor: &mut Cursor) -> Result<Vec<Term>> {
        self.sends = true;
        let terms: Result<Vec<Term>> = self.terms(cursor);
        self.sends = false;
        terms
    }

    /// One term or more, with commas between.
    pub(super) fn terms(&mut self, cursor: &mut Cursor) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        loop {
            let term = self.term(cursor)?;
            let has_one_term = term.kind.inner().iter().any(|terms| !terms.is_empty())
                && !is_group(cursor.previous(), Delimiter::Bracket);
            terms.push(term);
            if cursor.eat(',') {
                if cursor.is_empty()
                    || cursor.at(';')
                    || cursor.at_word("if")
                    || vocabulary::ends_term(cursor)
                {
                    return Ok(terms);
                }
                // Before the next step, a comma is a mistyped `;`.
                if vocabulary::begins_step(cursor) {
                    cursor.position -= 1;
                    return Ok(terms);
                }
            } else if !begins_term(cursor)
                || habits::after_terms(cursor).is_some()
                || is_misspelt_step(cursor)
            {
                return Ok(terms);
            } else if has_one_term {
                return Err(cursor
                    .error("a frame takes one term; put several in brackets, as in `line [\"USER \", ..]`"));
            } else {
                self.errors.push(cursor.error("missing `,` before this term"));
            }
        }
    }

    pub(super) fn term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let capture = self.capture(cursor)?;
        let span = cursor.span();
        let is_string: bool = cursor.at_literal();
        let kind = self.term_kind(cursor, span)?;
        Ok(Term { extent: cursor.extent(span), capture, kind, is_string })
    }

    fn term_kind(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if let Some(literal) = cursor.eat_literal() {
            self.strings.push(literal.clone());
            return Ok(self.or_invalid(
                span,
                literals::bytes(&literal).map(|bytes| TermKind::Bytes(Value::Fixed(bytes))),
            ));
        }
        if let Some(expr) = rust::parenthesized(cursor)? {
            return Ok(TermKind::Bytes(Value::Arg(self.add_arg(ArgKind::Data, expr))));
        }
        if cursor.at_group(Delimiter::Bracket) {
            return self.group(cursor, span);
        }
        if cursor.eat_pair('.', '.') {
            if cursor.eat('.') {
                self.errors.add(cursor.extent(span), "all the rest is `..`, with two dots");
            }
            return Ok(TermKind::Rest);
        }
        let word = cursor.word().ok_or_else(|| no_term(cursor))?;
        if !vocabulary::is_term(&word) {
            return self.unknown_term(cursor, &word);
        }
        cursor.skip();
        if let Some(format) = Int::named(&word) {
            return self.integer(cursor, format);
        }
        match word.as_str() {
            "hex" => self.hex(cursor),
            "line" => self.frame(cursor, span, Frame::Line),
            "netstring" => self.frame(cursor, span, Frame::Netstring),
            "prefixed" => self.prefixed(cursor, span),
            "take" => self.number(cursor, &Field::bytes("take", 0)).map(TermKind::Take),
            "until" => self.until(cursor, span),
            "nocase" => self.nocase(cursor, span),
            "parse" => self.parser(cursor),
            "decode" => self.coded(cursor, span, ArgKind::Decoder),
            "encode" => self.coded(cursor, span, ArgKind::Encoder),
            "http" => self.http(cursor, span),
            "chunk" => self.chunk(cursor, span),
            "ws" => self.ws(cursor, span),
            "json" => self.json(cursor, span),
            _ => self.regex(cursor, span),
        }
    }

    fn integer(&mut self, cursor: &mut Cursor, format: Int) -> Result<TermKind> {
        // Text has room for any number. The runtime takes `i128::MAX` to mean one that is too large.
        let range = if format.radix().is_some() { 1 - i128::MAX..=i128::MAX - 1 } else { format.range() };
        let field = Field { name: format.name, range, sized: true };
        let has_value = (cursor.at('-') && !cursor.at_pair('-', '>'))
            || (begins_term(cursor)
                && cursor.word().is_none_or(|word| !vocabulary::is_term(&word) && word != "as")
                && !cursor.at_pair('.', '.')
                && !is_punct(cursor.ahead(1), '@'));
        Ok(TermKind::Int(format, has_value.then(|| self.number(cursor, &field)).transpose()?))
    }

    fn or_invalid(&mut self, span: Span, term: std::result::Result<TermKind, String>) -> TermKind {
        term.map_err(|message| self.errors.add(span, message)).unwrap_or(TermKind::Invalid)
    }

    fn unknown_term(&mut self, cursor: &mut Cursor, word: &str) -> Result<TermKind> {
        let next = cursor.ahead(1);
        let is_call = matches!(next, Some(TokenTree::Group(_)))
            && vocabulary::nearest(word, &["line", "netstring", "take", "until", "json", "nocase", "parse"])
                .is_none()
            && vocabulary::integer_fix(word).is_none();
        if is_call
            || is_punct(next, '!')
            || is_punct(next, ':')
            || (is_punct(next, '.') && !is_punct(cursor.ahead(2), '.'))
        {
            self.errors.push(rust::expected(cursor, "a term"));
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

    /// An operand that is plain bytes, or `None` if its mistake has been reported.
    pub(super) fn bytes(
        &mut self,
        cursor: &mut Cursor,
        span: Span,
        what: &str,
    ) -> Result<Option<Value<Vec<u8>>>> {
        let wrong: Error =
            cursor.error(format!("{what} as a string, `hex \"..\"` with no `??`, or `(expr)`"));
        if !begins_term(cursor) {
            return Err(wrong);
        }
        match self.nested(span, |parser| parser.term_kind(cursor, cursor.span()))? {
            TermKind::Bytes(bytes) => Ok(Some(bytes)),
            TermKind::Invalid => Ok(None),
            _ => Err(wrong),
        }
    }

    fn until(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if cursor.at_word("eof") {
            return Err(cursor.error("for all up to EOF, write `..` in place of `until eof`"));
        }
        Ok(self
            .bytes(cursor, span, "`until` takes its delimiter")?
            .map_or(TermKind::Invalid, TermKind::Until))
    }

    fn nocase(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if cursor.at_word("line") {
            return Err(cursor.error("`nocase` goes inside the frame: `line nocase \"quit\"`"));
        }
        Ok(self.bytes(cursor, span, "`nocase` takes its text")?.map_or(TermKind::Invalid, TermKind::NoCase))
    }

    fn parser(&mut self, cursor: &mut Cursor) -> Result<TermKind> {
        let parser =
            rust::parenthesized(cursor)?.ok_or_else(|| rust::expected(cursor, "`(parser)` after `parse`"))?;
        Ok(TermKind::Parse(self.add_arg(ArgKind::Parser(self.args.len()), parser)))
    }

    fn json(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let including = cursor.eat_word("including");
        let value = match cursor.peek().cloned() {
            _ if cursor.at_macro() => rust::parenthesized(cursor)?,
            Some(TokenTree::Group(written)) => {
                cursor.skip();
                let is_literal = matches!(written.delimiter(), Delimiter::Brace | Delimiter::Bracket);
                let tokens =
                    if is_literal { TokenTree::Group(written.clone()).into() } else { written.stream() };
                let tokens = rust::checked(tokens, written.span(), "a value")?;
                json::only_values(&written)?;
                Some(group(Delimiter::Parenthesis, tokens, written.span()))
            }
            Some(TokenTree::Literal(_)) => {
                return Err(cursor
                    .error("`json` takes its value with no quotes around it, as in `json { \"id\": 1 }`"));
            }
            Some(TokenTree::Ident(word))
                if !including && cursor.precedes_braces() && !vocabulary::ends_term(cursor) =>
            {
                return Err(
                    cursor.error(format!("unknown word `{word}`; to allow further keys, write `including`"))
                );
            }
            _ if including || begins_term(cursor) => {
                return Err(rust::expected(cursor, "`{ .. }`, `[ .. ]` or `(value)` after `json`"));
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
