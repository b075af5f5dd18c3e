//! The `name @` before a term.

use proc_macro2::{Ident, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::{habits, vocabulary};
use crate::error::Result;
use crate::tokens::{is_keyword, is_punct};

impl Parser<'_> {
    /// The name, if one is next. `_` names nothing.
    pub(super) fn capture(&mut self, cursor: &mut Cursor) -> Result<Option<Ident>> {
        if cursor.at_word("mut") {
            return Err(
                cursor.error("a capture cannot be `mut`; add `let mut name = name;` as the next step")
            );
        }
        let Some(name) = cursor.ident().cloned() else { return Ok(None) };
        let word = name.to_string();
        let has_at = is_punct(cursor.ahead(1), '@');
        if vocabulary::is_term(&word) && has_at && ends_in_a_name(cursor) {
            return Err(cursor.error(habits::NAME_FIRST));
        }
        if !has_at && (vocabulary::is_term(&word) || !assigns(cursor)) {
            return Ok(None);
        }
        cursor.skip();
        if !has_at {
            self.errors
                .push(cursor.error(format!("a capture is written with `@`; put `{word} @` before the term")));
        } else if word == "conn" {
            self.errors.add(name.span(), "`conn` is the connection; give the capture another name");
        } else if is_keyword(&word) {
            self.errors
                .add(name.span(), format!("`{word}` is a Rust keyword; give the capture another name"));
        }
        cursor.skip();
        Ok(Some(name).filter(|_| word != "_"))
    }
}

/// `name = line` or `name: line`.
fn assigns(cursor: &Cursor) -> bool {
    let is_alone = |punct, unless| is_punct(cursor.ahead(1), punct) && !is_punct(cursor.ahead(2), unless);
    is_alone('=', '>') || is_alone(':', ':')
}

/// `line @ name`.
fn ends_in_a_name(cursor: &Cursor) -> bool {
    let after = cursor.ahead(3);
    matches!(cursor.ahead(2), Some(TokenTree::Ident(word)) if !vocabulary::is_term(&word.to_string()))
        && (after.is_none() || is_punct(after, ';') || is_punct(after, ','))
}
