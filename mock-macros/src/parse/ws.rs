//! The term `ws`.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::cursor::Cursor;
use super::http::leave_braces;
use super::http_parts;
use super::parser::Parser;
use super::values::Field;
use super::vocabulary::{self, begins_term};
use crate::error::{Error, Result};
use crate::tokens::is_punct;
use crate::tree::{Frame, Int, TermKind, Value};

impl Parser<'_> {
    pub(super) fn ws(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if !cfg!(feature = "ws") {
            self.lacks_feature(span, "ws", "ws");
        }
        // Nothing but a kind can follow, so `ws text ::std::format!(..)` is not read as one path.
        let word: String = cursor.ident().map(ToString::to_string).unwrap_or_default();
        if word == "accept" {
            cursor.skip();
            return self
                .nested(span, |parser| parser.accept(cursor, span))
                .inspect_err(|_| leave_braces(cursor));
        }
        let kind: &'static str =
            Frame::WS_KINDS.into_iter().find(|kind| *kind == word).ok_or_else(|| no_kind(cursor, &word))?;
        cursor.skip();
        let has_code: bool = kind == "close" && (begins_term(cursor) || cursor.at('-'));
        let code: Option<Value<i128>> = has_code.then(|| self.close_code(cursor)).transpose()?;
        self.frame(cursor, span, Frame::Ws { kind, code })
    }

    fn accept(&mut self, cursor: &mut Cursor, span: Span) -> Result<TermKind> {
        if !self.sends {
            let message: &str = "`ws accept` is the server's answer, so it works only in `send`; receive the \
                                 request with `http \"GET /path\"`";
            return Err(Error::new(cursor.extent(span), message));
        }
        let headers = self.headers(cursor)?;
        if cursor.at_word("body") || http_parts::goes_on(cursor) {
            return Err(cursor.error(
                "`ws accept` takes only headers, as in `ws accept headers { \"sec-websocket-protocol\": \
                 \"chat\" }`",
            ));
        }
        Ok(TermKind::Accept(headers))
    }

    fn close_code(&mut self, cursor: &mut Cursor) -> Result<Value<i128>> {
        let term: Option<&TokenTree> = cursor.ahead(if is_punct(cursor.ahead(1), '@') { 2 } else { 0 });
        if let Some(TokenTree::Ident(format)) = term
            && Int::named(&format.to_string()).is_some()
            && !cursor.at_macro()
        {
            let in_pattern: &str = "; `ws close` alone takes any code, and to tell codes apart, write \
                                    `recv { ws close 1000 => { .. } ws close => { .. } }`";
            let message: String = format!(
                "a close code has no format and no capture; write `ws close 1000` or `ws close (code)`{}",
                if self.sends { "" } else { in_pattern }
            );
            return Err(cursor.error(message).through(format.span()));
        }
        let is_content: bool = (cursor.at_literal() && !cursor.at_number())
            || cursor.at_pair('.', '.')
            || cursor.at_group(Delimiter::Bracket)
            || cursor.word().is_some_and(|word| vocabulary::is_term(&word))
            || is_punct(cursor.ahead(1), '@');
        if is_content {
            return Err(cursor.error("a reason comes after a code: write `ws close 1000 \"bye\"`"));
        }
        self.number(cursor, &Field { name: "ws close", range: 0..=u16::MAX.into(), sized: false })
    }
}

fn no_kind(cursor: &Cursor, word: &str) -> Error {
    let known: Vec<&str> = Frame::WS_KINDS.into_iter().chain(["accept"]).collect();
    let fix: String = match vocabulary::guess(word, &known) {
        Some(guess) => guess,
        None if ["upgrade", "handshake", "open", "connect"].contains(&word) => {
            "for the handshake, write `recv http; send ws accept;`".to_owned()
        }
        None if word == "json" => "for JSON, write `ws text json { .. }`".to_owned(),
        None => format!("write one of {}, or `(ws)` for a variable", vocabulary::list(&known)),
    };
    cursor.error(format!("`ws` needs the kind of its message; {fix}"))
}
