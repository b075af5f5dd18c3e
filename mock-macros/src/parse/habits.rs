//! Syntax that other languages suggest, and what to write here in its place.

use proc_macro2::{Delimiter, TokenTree};

use super::cursor::Cursor;
use crate::error::Error;
use crate::tokens::{is_punct, is_word};

pub(super) const NAME_FIRST: &str = "to capture, put the name and `@` before the term: `name @ line`";
pub(super) const OPTIONAL: &str = "for a message that may not come, write `serve { PATTERN => { .. } }`";
pub(super) const DEADLINE: &str = "for a deadline, put the step inside `within 1s { .. }`";
pub(super) const HTTP_PARTS: &str = "it is a part of the term `http`, which has each once and in this order: \
                                     `query`, `headers`, and one of `body`, `json` and `form`";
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

/// What follows the terms of a `send` or a `recv` in place of its `;`.
pub(super) fn after_terms(cursor: &Cursor) -> Option<Error> {
    let is_time_limit = matches!(cursor.ahead(1), Some(TokenTree::Literal(_)))
        && (cursor.ahead(2).is_none() || is_punct(cursor.ahead(2), ';'));
    let is_range: bool = matches!(cursor.previous(), Some(TokenTree::Literal(_)))
        && (matches!(cursor.ahead(2), Some(TokenTree::Literal(_))) || is_punct(cursor.ahead(2), '='));
    let found = next(cursor)?;
    let fix = match found.as_str() {
        "+" => "terms are joined with `,`, and inside a frame as `line [a, b]`",
        "*" => "to repeat data, write `(\"a\".repeat(3))`, or put the step in a `for`",
        "." => "a Rust value goes in parentheses, whole: `(\"text\".as_bytes())`",
        "?" => OPTIONAL,
        ".." if is_range => RANGE,
        "as" if is_word(cursor.ahead(1), "hex") => "`hex` comes before its digits: `hex \"0a 0b\"`",
        "as" | "into" | "->" | "@" => NAME_FIRST,
        "|" | "or" | "=>" | "else" => "for a choice, write `recv { PATTERN => { .. } PATTERN => { .. } }`",
        "times" => "a count goes on an arm of `recv { }` or `serve`; to repeat a step, put it in a `for`",
        "headers" | "body" if cursor.ahead(1).is_some() && !is_punct(cursor.ahead(1), ';') => HTTP_PARTS,
        "query" | "form" if cursor.precedes_braces() => HTTP_PARTS,
        "header" if cursor.precedes_braces() => "write `headers`",
        "where" | "when" => "a guard begins with `if`",
        "byte" | "bytes" => "`take 4` is any 4 bytes, and needs no word after it",
        "within" | "timeout" if is_time_limit => DEADLINE,
        "after" if is_time_limit => "to pause first, put `sleep 100ms;` before this step",
        "twice" | "repeat" | "repeated" => "to repeat a step, write `for _ in 0..2 { steps }`",
        _ => return None,
    };
    Some(cursor.error(format!("unexpected `{found}`; {fix}")))
}

/// What follows a step that is one word in place of its `;`.
pub(super) fn after_word(cursor: &Cursor, step: &str) -> Option<Error> {
    let has_operand = cursor.at_literal() || cursor.at_group(Delimiter::Parenthesis);
    has_operand.then(|| cursor.error(format!("`{step}` takes no value; write `{step};`")))
}

/// What follows `conn` or its count in place of the braces.
pub(super) fn after_conn(cursor: &Cursor) -> Error {
    let fix = match cursor.peek() {
        Some(TokenTree::Literal(literal)) if literal.to_string().starts_with('"') => {
            "; to describe the block, put a `///` comment above it"
        }
        Some(TokenTree::Literal(_) | TokenTree::Group(_)) => {
            "; for several connections, write `conn * 3 { steps }`"
        }
        _ => "",
    };
    cursor.error(format!("`conn` needs its steps in braces: `conn {{ steps }}`{fix}"))
}
