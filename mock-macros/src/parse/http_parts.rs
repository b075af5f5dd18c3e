//! What stands after the last part of an `http` term, and is meant as one more.

use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::{habits, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{is_punct, is_word};

const OF_REQUEST: &str = "`query { \"key\": value }`, `headers { \"name\": value }`, and one of \
                          `body (content)`, `json { .. }` and `form { \"key\": value }`";
const OF_RESPONSE: &str =
    "`headers { \"name\": value }`, and one of `body (content)`, `json { .. }` and `chunked`";

/// `example` shows the last part with several terms, if it ends in a term.
pub(super) fn end_of_request(cursor: &mut Cursor, example: Option<&str>) -> Result<()> {
    end(cursor, "request", OF_REQUEST, example)
}

pub(super) fn end_of_response(cursor: &mut Cursor, example: Option<&str>) -> Result<()> {
    end(cursor, "response", OF_RESPONSE, example)
}

fn end(cursor: &mut Cursor, message: &str, parts: &str, example: Option<&str>) -> Result<()> {
    let start: usize = cursor.position;
    if cursor.eat(',') && at_part(cursor) && !cursor.at_word("json") {
        return Err(Error::new(
            cursor.previous_span(),
            "the parts of `http` have nothing between them; remove this `,`",
        ));
    }
    cursor.position = start;
    let found: String = cursor.found();
    if at_part(cursor) {
        let rule: String = format!("a {message} has each part once, and in this order");
        return Err(cursor.error(format!("unexpected {found}; {rule}: {parts}")));
    }
    let is_method: bool = cursor.at('.') && !cursor.at_pair('.', '.');
    if !goes_on(cursor) && !is_method {
        return Ok(());
    }
    if is_punct(cursor.ahead(1), '@') && is_word(cursor.ahead(2), "body") {
        return Err(
            cursor.error("a name goes inside the part; to capture the whole body, write `body name @ ..`")
        );
    }
    let is_term: bool =
        vocabulary::begins_term(cursor) && cursor.word().is_none_or(|word| vocabulary::is_term(&word));
    let several: String = example
        .filter(|_| is_term)
        .map(|example| format!("; several terms of one part go in brackets, as in `{example}`"))
        .unwrap_or_default();
    Err(cursor.error(format!("each part of a {message} begins with its word: {parts}{several}")))
}

fn at_part(cursor: &Cursor) -> bool {
    ["query", "headers", "body", "json", "form", "chunked"].iter().any(|word| cursor.at_word(word))
}

/// Whether what is next can only be meant as more of this message, and not as another or as an arm's steps.
pub(super) fn goes_on(cursor: &Cursor) -> bool {
    let is_term: bool = vocabulary::begins_term(cursor) && !cursor.at_word("http") && !cursor.at_word("ws");
    (is_term && habits::after_terms(cursor).is_none())
        || (cursor.at_group(Delimiter::Brace) && habits::at_data_in_braces(cursor))
}
