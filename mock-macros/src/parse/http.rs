//! The term `http`, which is a request in a pattern and a response in data, and the term `chunk`.

use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::cursor::Cursor;
use super::http_parts;
use super::parser::Parser;
use super::values::Field;
use super::vocabulary::{begins_term, is_term};
use crate::error::{Error, Extent, Result};
use crate::tokens::{is_punct, is_word};
use crate::tree::{Frame, Header, Request, Response, Term, TermKind, Value};

/// A part that has names and values in braces, and what its messages call each.
struct Pairs {
    word: &'static str,
    entry: &'static str,
}

const HEADERS: Pairs = Pairs { word: "headers", entry: "header" };
const QUERY: Pairs = Pairs { word: "query", entry: "parameter" };
const FORM: Pairs = Pairs { word: "form", entry: "field" };

const BODY: &str = "body [\"id=\", (id)]";

impl Parser<'_> {
    pub(super) fn chunk(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if !self.sends {
            return Err(Error::new(
                span,
                "`chunk` works only in `send`; `http` joins a request's chunks for `body`, and `take 4` is \
                 any 4 bytes",
            ));
        }
        if !cfg!(feature = "http") {
            self.lacks_feature(span, "chunk", "http");
        }
        self.frame(cursor, span, Frame::Chunk)
    }

    pub(super) fn http(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if !cfg!(feature = "http") {
            self.lacks_feature(span, "http", "http");
        }
        self.nested(
            span,
            |parser| if parser.sends { parser.response(cursor) } else { parser.request(cursor) },
        )
        .inspect_err(|_| leave_braces(cursor))
    }

    fn request(&mut self, cursor: &mut Cursor) -> Result<TermKind> {
        let is_head: bool = cursor.eat_word("head");
        if cursor.at_number() {
            return Err(cursor.error(
                "in a pattern, `http` matches a request, as in `http \"GET /\"`; a status goes in `send`",
            ));
        }
        if let Some(method) = cursor.word().filter(|word| word.bytes().all(|byte| byte.is_ascii_uppercase()))
        {
            return Err(cursor.error(format!(
                "the method and the target are one term: write `\"{method} /path\"`, or `({method})` for a \
                 constant"
            )));
        }
        let has_first_line: bool = begins_term(cursor) && !at_bare_part(cursor) && !at_json(cursor);
        let first_line: Option<Vec<Term>> = has_first_line.then(|| self.content(cursor)).transpose()?;
        let query: Option<Vec<Header>> = self.pairs(cursor, &QUERY)?;
        let headers: Vec<Header> = self.headers(cursor)?;
        if is_head && (cursor.at_word("body") || cursor.at_word("form") || at_json(cursor)) {
            let fix: &str = "leave `head` out, or receive the body in a later step";
            self.errors.add(cursor.span(), format!("`http head` stops before the body; {fix}"));
        }
        let form: Option<Vec<Header>> = self.pairs(cursor, &FORM)?;
        let body: Option<Vec<Term>> = if form.is_none() { self.http_body(cursor)? } else { None };
        if cursor.at_word("chunked") {
            return Err(cursor.error(
                "`chunked` works only in `send`, since a pattern takes a body in chunks as it does any other; \
                 to demand them, write `headers { \"transfer-encoding\": \"chunked\" }`",
            ));
        }
        let example: &str = if body.is_some() { BODY } else { "[\"GET /items/\", (id)]" };
        let ends_in_term: bool = (has_first_line || body.is_some()) && !cursor.follows_braces();
        http_parts::end_of_request(cursor, ends_in_term.then_some(example))?;
        Ok(TermKind::Request(Request { is_head, first_line, query, headers, form, body }))
    }

    fn response(&mut self, cursor: &mut Cursor) -> Result<TermKind> {
        let is_request: bool = cursor.at_word("head") || (cursor.at_literal() && !cursor.at_number());
        let is_other: bool = cursor.at_group(Delimiter::Bracket)
            || at_bare_part(cursor)
            || cursor.word().is_some_and(|word| is_term(&word))
            || (cursor.word().is_some() && matches!(cursor.ahead(1), Some(TokenTree::Literal(_))));
        if is_request || is_other || !begins_term(cursor) {
            return Err(cursor.error(
                "in `send`, `http` writes a response, which needs its status: `http 200` or `http (status)`",
            ));
        }
        let span: Span = cursor.span();
        let status: Value<i128> =
            self.number(cursor, &Field { name: "http", range: 100..=999, sized: false })?;
        if cursor.at_literal() || cursor.word().is_some_and(|word| word.starts_with(char::is_uppercase)) {
            let fix: &str = "the reason phrase is added for you, content goes after `body`, and a header in \
                             `headers { \"name\": value }`";
            return Err(Error::new(cursor.span(), format!("a status stands alone; {fix}"))
                .because(span, "this is the status"));
        }
        let headers: Vec<Header> = self.headers(cursor)?;
        let is_json: bool = at_json(cursor);
        let is_chunked: bool = cursor.eat_word("chunked");
        let body: Option<Vec<Term>> = if is_chunked { None } else { self.http_body(cursor)? };
        let fault: &str = match cursor.word().as_deref() {
            Some("body" | "json" | "chunked") if is_chunked || body.is_some() => {
                "a response has one of `body`, `json` and `chunked`; the content of a chunked one follows \
                 it, as in `http 200 chunked, chunk \"a\", chunk \"\"`"
            }
            word if word == Some("chunk") || (is_chunked && http_parts::goes_on(cursor)) => {
                "each chunk follows `chunked` and a comma, and an empty one ends the body: \
                 `http 200 chunked, chunk \"a\", chunk \"\"`"
            }
            Some("query" | "form") => {
                "this part works only in patterns; to send a form, write `body \"a=1&b=2\"`, and its \
                 `content-type` in `headers`"
            }
            _ => {
                let ends_in_term: bool = body.is_some() && !cursor.follows_braces();
                http_parts::end_of_response(cursor, ends_in_term.then_some(BODY))?;
                let body: Vec<Term> = body.unwrap_or_default();
                return Ok(TermKind::Response(Response { status, headers, body, is_json, is_chunked }));
            }
        };
        Err(cursor.error(fault))
    }

    /// `body X`, or `json` and what follows it.
    fn http_body(&mut self, cursor: &mut Cursor) -> Result<Option<Vec<Term>>> {
        if at_json(cursor) {
            return self.content(cursor).map(Some);
        }
        let span: Span = cursor.span();
        if !cursor.eat_word("body") {
            return Ok(None);
        }
        if cursor.at_group(Delimiter::Brace) {
            return Err(cursor.error("`body` takes a term; for JSON, write `json` in place of `body`"));
        }
        if !self.sends && cursor.at_word("form") && cursor.precedes_braces() {
            return Err(Error::new(span, "`form` stands in place of `body`; remove this word"));
        }
        if !begins_term(cursor) {
            return Err(Error::new(span, "`body` needs a term, such as `body \"text\"` or `body (bytes)`"));
        }
        self.content(cursor).map(Some)
    }

    pub(super) fn headers(&mut self, cursor: &mut Cursor) -> Result<Vec<Header>> {
        self.pairs(cursor, &HEADERS).map(Option::unwrap_or_default)
    }

    fn pairs(&mut self, cursor: &mut Cursor, part: &Pairs) -> Result<Option<Vec<Header>>> {
        let word: &str = part.word;
        if !cursor.eat_word(word) {
            return Ok(None);
        }
        let braces: Group = cursor.eat_group(Delimiter::Brace).ok_or_else(|| {
            cursor.error(format!(
                "`{word}` takes names and values in braces: `{word} {{ \"name\": \"value\" }}`"
            ))
        })?;
        let mut inside: Cursor = Cursor::inside(&braces);
        let mut headers: Vec<Header> = Vec::new();
        // A mistake stays inside the braces, so that the rest of the step is still read as its own.
        while !inside.is_empty() {
            match self.pair(&mut inside, part) {
                Ok(header) => headers.extend(header),
                Err(error) => {
                    self.errors.push(error);
                    let invalid: Term = Term::invalid(braces.span());
                    let name: Value<Vec<u8>> = Value::Fixed(b"invalid".to_vec());
                    headers.push(Header { extent: invalid.extent, name, value: Some(vec![invalid]) });
                    break;
                }
            }
        }
        Ok(Some(headers))
    }

    /// `"name": X` and any comma after it. `None` if the mistake in its name has been reported.
    fn pair(&mut self, cursor: &mut Cursor, Pairs { word, entry }: &Pairs) -> Result<Option<Header>> {
        let span: Span = cursor.span();
        let is_bare: bool =
            !is_punct(cursor.ahead(2), ':') && [':', '-'].iter().any(|&c| is_punct(cursor.ahead(1), c));
        if cursor.word().is_some() && is_bare {
            return Err(cursor.error(format!(
                "a {entry}'s name goes in quotes, spelt as on the wire, or in parentheses if it is a variable"
            )));
        }
        let name: Option<Value<Vec<u8>>> = self.bytes(cursor, span, &format!("`{word}` takes each name"))?;
        let extent: Extent = cursor.extent(span);
        if !cursor.eat(':') || !begins_term(cursor) {
            return Err(Error::new(
                extent,
                format!("a {entry} is written `\"name\": value`, with a term as its value"),
            ));
        }
        if self.sends && cursor.at_word("none") {
            return Err(cursor.error(
                "`none` works only in patterns; leave this header out, or if `http` adds it, as it does \
                 `content-length`, write the response with plain `send`",
            ));
        }
        if cursor.at_number() {
            let number: String = cursor.text(cursor.position..cursor.position + 1);
            return Err(cursor.error(format!("a {entry}'s value is text; write `\"{number}\"`")));
        }
        let value: Option<Vec<Term>> =
            (!cursor.eat_word("none")).then(|| self.content(cursor)).transpose()?;
        if !cursor.eat(',') && !cursor.is_empty() {
            let fix: &str = "a value of several terms goes in brackets, as in `[\"Bearer \", ..]`";
            return Err(
                cursor.error(format!("expected `,` after this {entry}, found {}; {fix}", cursor.found()))
            );
        }
        Ok(name.map(|name| Header { extent, name, value }))
    }
}

/// After braces, a word that is out of place would be taken for the next step as well.
pub(super) fn leave_braces(cursor: &mut Cursor) {
    if cursor.follows_braces() && !cursor.at(';') {
        cursor.skip();
    }
}

/// Whether the word of a part is next, even if it lacks its operand.
fn at_bare_part(cursor: &Cursor) -> bool {
    ["query", "form", "chunked"].iter().any(|word| cursor.at_word(word))
        || ((cursor.at_word("headers") || cursor.at_word("body"))
            && (cursor.ahead(1).is_none() || is_punct(cursor.ahead(1), ';')))
}

/// Whether `json` or `name @ json` is next, and no macro call or further name of that spelling.
fn at_json(cursor: &mut Cursor) -> bool {
    if !(is_punct(cursor.ahead(1), '@') && is_word(cursor.ahead(2), "json")) {
        return cursor.at_word("json");
    }
    cursor.position += 2;
    let is_term: bool = cursor.at_word("json");
    cursor.position -= 2;
    is_term
}
