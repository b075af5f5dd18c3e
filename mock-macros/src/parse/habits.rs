//! Syntax that other languages suggest, and what to write here in its place.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::cursor::Cursor;
use super::{literals, vocabulary};
use crate::error::Error;
use crate::tokens::{are_adjacent, is_group, is_punct, is_word, position};

pub(super) const NAME_FIRST: &str = "to capture, put the name and `@` before the term: `name @ line`";
pub(super) const OPTIONAL: &str = "for a message that may not come, write \
                                   `recv { PATTERN => { .. } _ => {} }`, and add `eof => {}` if the client \
                                   may close, or `after 100ms => {}` if it may stay silent";
pub(super) const CLOSE: &str =
    "write a step of its own: `recv eof;` if the client closes, or `close;` if the server does";
pub(super) const DEADLINE: &str = "for a deadline, put the step inside `within 1s { .. }`";
pub(super) const HTTP_PART: &str = "a part of `http` follows it with no `,` or `;` between, as in \
                                    `http \"GET /find\" query { \"q\": \"a\" } headers { \"name\": value }` \
                                    or `http 200 body \"text\"`";
pub(super) const RUN_NAME: &str = "to capture a fragment's value, write `run name @ (script);`";
const GUARD: &str = "a guard begins with `if`";
const RANGE: &str = "a pattern has no ranges; write `regex \"[a-z]\"` or `n @ u8 if n < 5`, \
                     or `until \"z\"` for all up to a delimiter";
pub(super) const ADDRESS: &str = "the server listens on a free port, which `server.addr()` gives; \
                                  to choose, write `host = \"127.0.0.1\"; port = 4000;`";
/// Words that would set the address, as an option or as a block.
pub(super) const ADDRESS_WORDS: [&str; 4] = ["addr", "address", "bind", "listen"];

/// The next word or punctuation.
fn next(cursor: &Cursor) -> Option<String> {
    match cursor.peek()? {
        TokenTree::Punct(punct) => Some(cursor.operator().unwrap_or_else(|| punct.to_string())),
        TokenTree::Ident(word) => Some(word.to_string()),
        _ => None,
    }
}

/// Whether a duration follows the next token.
pub(super) fn precedes_duration(cursor: &Cursor) -> bool {
    matches!(cursor.ahead(1), Some(TokenTree::Literal(literal)) if literals::nanoseconds(literal).is_ok())
}

/// Whether braces are next that hold data or names with values, and no steps.
pub(super) fn at_data_in_braces(cursor: &Cursor) -> bool {
    let Some(inside) = cursor.group(Delimiter::Brace).as_ref().map(Cursor::inside) else { return false };
    let has_name: bool = (is_punct(inside.ahead(1), ':') && !is_punct(inside.ahead(2), ':'))
        || (is_punct(inside.ahead(1), '-') && inside.word().is_some_and(|word| !vocabulary::is_step(&word)));
    inside.at_literal() || has_name || is_punct(cursor.ahead(1), '=')
}

/// What follows the terms of a `send` or a `recv` in place of its `;`.
pub(super) fn after_terms(cursor: &Cursor) -> Option<Error> {
    let is_time_limit = matches!(cursor.ahead(1), Some(TokenTree::Literal(_)))
        && (cursor.ahead(2).is_none() || is_punct(cursor.ahead(2), ';'));
    let is_range: bool = matches!(cursor.previous(), Some(TokenTree::Literal(_)))
        && (matches!(cursor.ahead(2), Some(TokenTree::Literal(_))) || is_punct(cursor.ahead(2), '='));
    // On a line of its own it is the next step, and a `;` is missing.
    let is_setting: bool =
        is_punct(cursor.ahead(1), '=') && position(cursor.previous_span()).0 == position(cursor.span()).0;
    let found = next(cursor)?;
    let fix = match found.as_str() {
        "*" => "for a longer string, write `(\"a\".repeat(3))`; to repeat the whole step, put it in a `for`",
        "." => "a Rust value goes in parentheses, whole: `(\"text\".as_bytes())`",
        "?" => OPTIONAL,
        ".." if is_range => RANGE,
        "as" if is_word(cursor.ahead(1), "hex") => "`hex` comes before its digits: `hex \"0a 0b\"`",
        "as" | "into" | "->" | "@" => NAME_FIRST,
        "|" | "or" | "=>" | "else" => "for a choice, write `recv { PATTERN => { .. } PATTERN => { .. } }`",
        "times" => "a count goes on an arm of `recv { }` or `serve`; to repeat a step, put it in a `for`",
        "headers" | "body" if cursor.ahead(1).is_some() && !is_punct(cursor.ahead(1), ';') => HTTP_PART,
        "query" | "form" if cursor.precedes_braces() => HTTP_PART,
        "where" | "when" => GUARD,
        "byte" | "bytes" => "`take 4` is any 4 bytes, and needs no word after it",
        "within" | "timeout" | "deadline" if is_time_limit || is_setting => DEADLINE,
        "after" if is_time_limit => {
            "before this step, put `sleep 100ms;` to pause, or `quiet 100ms;` if the client must be \
             silent so long"
        }
        "every" if is_time_limit => "to send at an interval, write `always { every 1s => { send .. } }`",
        "twice" | "repeat" | "repeated" => "to repeat a step, write `for _ in 0..2 { steps }`",
        _ => return None,
    };
    Some(cursor.error(format!("unexpected `{found}`; {fix}")))
}

/// What follows the pattern of an arm in place of its `=>`.
pub(super) fn after_pattern(cursor: &Cursor) -> Option<Error> {
    let found: String = next(cursor)?;
    let fix: &str = match found.as_str() {
        "*" | "twice" | "repeat" | "repeated" => "to count an arm, write `PATTERN times 2`",
        "where" | "when" => GUARD,
        "as" | "into" | "@" => NAME_FIRST,
        _ => return None,
    };
    Some(cursor.error(format!("unexpected `{found}`; {fix}")))
}

/// `run id (script)`, which the space tells from a call that lacks its parentheses.
pub(super) fn name_before_fragment(cursor: &Cursor) -> Option<Error> {
    let word: String = cursor.word()?;
    let next: &TokenTree = cursor.ahead(1)?;
    (is_group(Some(next), Delimiter::Parenthesis) && !are_adjacent(cursor.span(), next.span())).then(|| {
        cursor.error(format!(
            "write `run {word} @ (script);` to capture the value, or `run ({word}(..));` to call a function"
        ))
    })
}

/// What follows the fragment of a `run` in place of its `;`.
pub(super) fn after_run(cursor: &Cursor) -> Option<Error> {
    let found: String = next(cursor).filter(|found| ["as", "into", "->", "=>", "@"].contains(&&**found))?;
    Some(cursor.error(format!("unexpected `{found}`; {RUN_NAME}")))
}

/// What follows `starttls` in place of a `Tls` in parentheses.
pub(super) fn tls_setting(cursor: &Cursor) -> Option<Error> {
    let word: Option<String> = cursor.word().filter(|word| !vocabulary::is_step(word));
    let is_rust: bool = is_punct(cursor.ahead(1), ':') || is_punct(cursor.ahead(1), '.');
    let is_setting: bool = (word.is_some() && !is_rust) || cursor.at_literal() || cursor.at_braces();
    let own: String = word
        .filter(|_| cursor.ahead(1).is_none_or(|next| !matches!(next, TokenTree::Literal(_))))
        .map_or(String::new(), |word| {
            format!("if `{word}` is your own, put parentheses around it; otherwise, ")
        });
    is_setting.then(|| {
        cursor.error(format!(
            "`starttls` takes its settings as a Rust value; {own}write \
             `starttls (mock_runtime::tls::Tls::new().alpn([\"h2\"]));`, or the same with `.names([\"host\"])`, \
             `.require_client_cert()`, `.expired()` or `.untrusted()`, and put `rejected` before the `;` if \
             the handshake must fail"
        ))
    })
}

/// What follows a step that is one word in place of its `;`.
pub(super) fn after_word(cursor: &Cursor, step: &str) -> Option<Error> {
    let value: Option<Group> = cursor.group(Delimiter::Parenthesis);
    let has_operand: bool = cursor.at_literal()
        || value.is_some()
        || (precedes_duration(cursor) && (cursor.at_word("after") || cursor.at_word("for")))
        || cursor.word().is_some_and(|word| vocabulary::is_term(&word));
    // Dropping the value would compile, and do something else.
    let fix: String = match step {
        _ if !has_operand => return None,
        _ if value.is_some_and(|value| value.stream().is_empty()) => format!("write `{step};`"),
        "hang" => "it lasts for good, so to stall for a while, write `sleep 1s;`".to_owned(),
        "ignore" | "drain" => "it discards all further input, so to skip some, write `recv take 4;`, or \
                               `always { PATTERN; }` for a message that may come at any time"
            .to_owned(),
        "flush" => "`send` the data before it, and for a deadline, write `within 1s { flush; }`".to_owned(),
        "close" => {
            "to wait first, write `sleep 1s; close;`, and for WebSocket, `send ws close 1000;`".to_owned()
        }
        "reset" | "shutdown" => format!("write `{step};`, or to wait first, `sleep 1s; {step};`"),
        _ => format!("write `{step};`"),
    };
    Some(cursor.error(format!("`{step}` takes no value; {fix}")))
}
