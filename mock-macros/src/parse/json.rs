//! Patterns inside a JSON literal, which holds only values.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::cursor::Cursor;
use crate::error::{Error, Result};
use crate::tokens::is_punct;

/// Rejects `_`, `..` and `name @` where a value or a key should be.
pub(super) fn only_values(literal: &Group) -> Result<()> {
    check(literal, "")
}

/// `path` is the indexing that leads to this object or array.
fn check(literal: &Group, path: &str) -> Result<()> {
    if !matches!(literal.delimiter(), Delimiter::Brace | Delimiter::Bracket) {
        return Ok(());
    }
    let mut cursor: Cursor = Cursor::inside(literal);
    let mut key: Option<String> = None;
    let mut count: usize = 0;
    let mut in_rust: bool = false;
    while let Some(token) = cursor.peek() {
        let before: Option<&TokenTree> = cursor.previous();
        // Generics and closures have commas, colons and `_` of their own.
        in_rust |= cursor.at('<') || cursor.at('|');
        if !in_rust && (before.is_none() || is_punct(before, ',') || is_punct(before, ':')) {
            let place: String = match &key {
                Some(key) => format!("{path}[{key}]"),
                None if literal.delimiter() == Delimiter::Bracket => format!("{path}[{count}]"),
                None => format!("{path}[\"key\"]"),
            };
            match token {
                TokenTree::Group(inner) => check(inner, &place)?,
                TokenTree::Literal(_) if is_punct(cursor.ahead(1), ':') => key = Some(token.to_string()),
                _ => pattern(&cursor, &place).map_or(Ok(()), Err)?,
            }
        }
        if cursor.at(',') {
            (key, count) = (None, count + 1);
        }
        cursor.skip();
    }
    Ok(())
}

fn pattern(cursor: &Cursor, place: &str) -> Option<Error> {
    let ends_after = |count: usize| cursor.ahead(count).is_none() || is_punct(cursor.ahead(count), ',');
    let what: &str = if cursor.ident().is_some() && is_punct(cursor.ahead(1), '@') {
        "capture"
    } else if (cursor.at_word("_") && ends_after(1))
        || (cursor.at_pair('.', '.') && (ends_after(2) || is_punct(cursor.ahead(2), '.')))
    {
        "wildcard"
    } else {
        return None;
    };
    Some(cursor.error(format!(
        "`json` holds only values, so it takes no {what}; leave this key out, write \
         `call @ json including {{ .. }}`, which allows further keys, and read `call{place}`"
    )))
}
