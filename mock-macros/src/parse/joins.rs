//! Terms that follow each other with no comma. Adding one may compile and mean something else.

use proc_macro2::TokenTree;

use super::cursor::Cursor;
use crate::error::Error;
use crate::tokens::is_punct;
use crate::tree::{Term, TermKind, Value};

/// For a term that is next, and that could be meant as a part of the one `before`.
pub(super) fn doubt(before: &Term, cursor: &Cursor) -> Option<Error> {
    let follows_literal: bool = matches!(cursor.previous(), Some(TokenTree::Literal(_)));
    let is_last: bool = cursor.ahead(1).is_none() || is_punct(cursor.ahead(1), ';');
    let other: String = match &before.kind {
        TermKind::Rest => return Some(cursor.error(Term::AFTER_REST)),
        TermKind::Parse(_) => {
            return Some(cursor.error(
                "`parse` takes no content; to match the bytes that the parser gives, write `decode` in \
                 its place",
            ));
        }
        TermKind::Int(format, Some(_)) if cursor.at_number() => {
            return Some(cursor.error(format!(
                "each number needs its format and a `,`, as in `{0} 1, {0} 2`",
                format.name
            )));
        }
        TermKind::Until(_) => "`until` is no frame, so it takes no content; to match what comes before the \
                               delimiter, write `decode (parser) X` with a parser that cuts there"
            .to_owned(),
        TermKind::Take(_) => {
            "`take` is no frame, so it takes no content; to match the bytes after a length, \
                              write `prefixed u16be X` or the like, or else `decode (parser) X`"
                .to_owned()
        }
        TermKind::Int(format, None) if format.radix().is_none() => {
            format!(
                "an integer is no frame; if it is the length of this term, write `prefixed {} X`",
                format.name
            )
        }
        TermKind::Frame(..) | TermKind::Headed(_) => {
            "a frame takes one term; if this is more of its content, put both in brackets, as in \
             `line [\"USER \", (name)]`"
                .to_owned()
        }
        TermKind::Bytes(Value::Fixed(_)) | TermKind::Masked(..)
            if follows_literal && !before.is_string && cursor.at_literal() =>
        {
            "`hex` takes one string; if these are more digits, move them into it".to_owned()
        }
        _ if (cursor.at_word("hex") || cursor.at_word("nocase")) && is_last => {
            return Some(cursor.error(format!("{} comes before its string", cursor.found())));
        }
        _ if ["line", "netstring", "prefixed"].iter().any(|frame| cursor.at_word(frame)) => {
            "a frame comes before its content, as in `line \"text\"`".to_owned()
        }
        _ => return None,
    };
    Some(cursor.error(format!("{other}; only if this comes after it on the wire, put `,` between them")))
}

/// For a `+` after a term, or a `*` after a number.
pub(super) fn operator(before: &Term, cursor: &Cursor) -> Option<Error> {
    let fix: &str = match &before.kind {
        TermKind::Take(_) | TermKind::Int(_, Some(_)) if cursor.at('+') || cursor.at('*') => {
            "a calculation is Rust, so all of it goes in parentheses, as in `take (2 * n + 1)`"
        }
        _ if !cursor.at('+') => return None,
        TermKind::Group(_) => "terms are joined with `,`",
        kind if kind.inner().is_empty() => "terms are joined with `,`",
        _ => "the terms of one content go in brackets, as in `line [\"USER \", (name)]`",
    };
    Some(cursor.error(format!("unexpected {}; {fix}", cursor.found())))
}
