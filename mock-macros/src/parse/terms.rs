//! Data and patterns.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::values::Field;
use super::vocabulary::begins_term;
use super::{byte_lists, habits, hex, joins, json, literals, regex, rust, unknown, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{are_adjacent, group, is_group, is_punct};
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
            let term: Term = self.term(cursor)?;
            let goes_on: bool = self.separator(cursor, &term)?;
            terms.push(term);
            if !goes_on {
                return Ok(terms);
            }
        }
    }

    /// Takes the comma after a term, and says whether another term follows.
    fn separator(&mut self, cursor: &mut Cursor, term: &Term) -> Result<bool> {
        if cursor.eat(',') {
            if cursor.is_empty() || cursor.at(';') || cursor.at_word("if") || vocabulary::ends_term(cursor) {
                return Ok(false);
            }
            // Before the next step, a comma is a mistyped `;`.
            let is_step: bool = vocabulary::begins_step(cursor);
            cursor.position -= usize::from(is_step);
            return Ok(!is_step);
        }
        joins::operator(term, cursor).map_or(Ok(()), Err)?;
        if !begins_term(cursor) || habits::after_terms(cursor).is_some() || is_misspelt_step(cursor) {
            return Ok(false);
        }
        joins::doubt(term, cursor).map_or(Ok(()), Err)?;
        // What a wrong term was meant to be may well take an operand.
        if !matches!(term.kind, TermKind::Invalid) {
            self.errors.push(cursor.error("missing `,` before this term"));
        }
        Ok(true)
    }

    pub(super) fn term(&mut self, cursor: &mut Cursor) -> Result<Term> {
        let capture = self.capture(cursor)?;
        let span = cursor.span();
        let is_string: bool = cursor.at_literal();
        let kind = self.term_kind(cursor, span)?;
        Ok(Term { extent: cursor.extent(span), capture, kind, is_string })
    }

    fn term_kind(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        byte_lists::without_brackets(cursor).map_or(Ok(()), Err)?;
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
        if has_value && (cursor.at_group(Delimiter::Bracket) || cursor.at_string()) {
            let name: &str = format.name;
            let frame: String =
                if format.radix().is_some() { format!("[{name}, \":\"]") } else { name.to_owned() };
            return Err(cursor.error(format!(
                "`{name}` takes one number, with no quotes; for a length and its content, write \
                 `prefixed {frame} X`; only if this comes after it on the wire, put `,` between them"
            )));
        }
        Ok(TermKind::Int(format, has_value.then(|| self.number(cursor, &field)).transpose()?))
    }

    fn or_invalid(&mut self, span: Span, term: std::result::Result<TermKind, String>) -> TermKind {
        term.map_err(|message| self.errors.add(span, message)).unwrap_or(TermKind::Invalid)
    }

    fn unknown_term(&mut self, cursor: &mut Cursor, word: &str) -> Result<TermKind> {
        let span: Span = cursor.span();
        let next: Option<&TokenTree> = cursor.ahead(1);
        // Rust has no space before a call's parentheses, and the script language has one before a value's.
        let is_applied: bool = next.is_some_and(|next| are_adjacent(span, next.span()))
            && (is_group(next, Delimiter::Parenthesis) || is_group(next, Delimiter::Bracket));
        if is_applied && let Some(fix) = unknown::term_fix(word) {
            let written: String = rust::take_written(cursor);
            return Err(Error::new(
                span,
                format!(
                    "unknown term `{word}`; if it is your own Rust, write `({written})`; otherwise, {fix}"
                ),
            ));
        }
        if is_applied
            || is_punct(next, '!')
            || is_punct(next, ':')
            || (is_punct(next, '.') && !is_punct(cursor.ahead(2), '.'))
        {
            self.errors.push(rust::expected(cursor, "a term"));
            return Ok(TermKind::Invalid);
        }
        cursor.skip();
        if begins_term(cursor) || habits::at_data_in_braces(cursor) {
            return Err(Error::new(span, unknown::term(word)));
        }
        if self.strings.last().is_some_and(|string| string.to_string().contains("{}")) {
            let fix: String = format!("write `format!(\"..{{}}..\", {word})` in place of both");
            return Err(Error::new(span, format!("nothing is put into the `{{}}` of a string; {fix}")));
        }
        self.errors.add(span, unknown::bare_word(word, self.sends));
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
            "`hex` takes a string literal, such as `hex \"0a 0b\"`; `(bytes)` alone stands for bytes that \
             Rust has already decoded, and `hexadecimal (n)` for a number in hex digits",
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
                return Err(cursor.error(format!(
                    "unknown word `{word}`; `json {{ .. }}` is exactly this value, and in a pattern, \
                     `json including {{ .. }}` allows further keys"
                )));
            }
            _ if including || begins_term(cursor) => {
                return Err(rust::expected(cursor, "`{ .. }`, `[ .. ]` or `(value)` after `json`"));
            }
            _ => None,
        };
        if !cfg!(feature = "json") {
            self.lacks_feature(span, "json", "json");
            return Ok(TermKind::Invalid);
        }
        Ok(TermKind::Json { value: value.map(|value| self.add_arg(ArgKind::Json, value)), including })
    }

    fn regex(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        let (pattern, literal) =
            Self::string(cursor, "`regex` takes a string literal, such as `regex r\"GET \\S+\"`")?;
        let Some(regex) = regex::parse(pattern, literal) else {
            self.lacks_feature(span, "regex", "regex");
            return Ok(TermKind::Invalid);
        };
        Ok(self.or_invalid(literal, regex.map(TermKind::Regex)))
    }
}
