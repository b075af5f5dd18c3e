//! Finds where the user's Rust ends, and catches the slips that show without parsing it.

use std::env;
use std::ffi::OsString;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::cursor::Cursor;
use super::parser::within_limit;
use super::{literals, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{group, is_punct, is_word};

/// Keywords that need something after them.
const OPENING: [&str; 15] = [
    "as", "const", "dyn", "else", "fn", "for", "if", "impl", "in", "let", "match", "move", "mut", "ref",
    "while",
];

/// The most characters of an expression that a message repeats.
const SHOWN: usize = 48;

fn is_opening(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(word) if OPENING.contains(&word.to_string().as_str()))
}

/// rust-analyzer can complete `name.` only in a script that has been expanded.
fn is_in_editor() -> bool {
    let name: Option<OsString> = env::current_exe().ok().and_then(|path| path.file_name().map(Into::into));
    name.is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// Takes in an expression, a pattern or a `let`. `span` is blamed if there is none.
///
/// A loose end must not reach rustc, which would join it to generated code and blame that.
pub(super) fn checked(rust: TokenStream, span: Span, what: &str) -> Result<TokenStream> {
    within_limit(&rust, span)?;
    let tokens: Vec<TokenTree> = rust.clone().into_iter().collect();
    let Some((last, before)) = tokens.split_last() else {
        return Err(Error::new(span, format!("expected {what} here")));
    };
    let dangles = match last {
        TokenTree::Punct(punct) => match punct.as_char() {
            '?' => false,
            '.' => !is_punct(before.last(), '.') && !is_in_editor(),
            '>' => !before.iter().any(|token| is_punct(Some(token), '<')),
            _ => true,
        },
        other => is_opening(other),
    };
    if !dangles {
        return Ok(rust);
    }
    let operator = tokens.iter().rev().take(3).map_while(|token| match token {
        TokenTree::Punct(punct) if punct.as_char() != '?' => Some(token),
        _ => None,
    });
    let first = operator.last().unwrap_or(last);
    Err(Error::new(first.span(), "this Rust is unfinished; complete it, or remove this").through(last.span()))
}

/// `(expr)` or a macro call, if that is next.
pub(super) fn parenthesized(cursor: &mut Cursor) -> Result<Option<Group>> {
    let start: usize = cursor.position;
    let is_macro: bool = cursor.at_macro();
    let Some(expr) = cursor.eat_parenthesized() else { return Ok(None) };
    if is_macro && cursor.at('.') && !cursor.at_pair('.', '.') {
        cursor.position = start;
        return Err(unparenthesized(cursor));
    }
    let mut inside = Cursor::inside(&expr);
    if let (Some(TokenTree::Literal(literal)), None) = (inside.peek(), inside.ahead(1))
        && literals::has_unit(literal)
    {
        let message = format!("parentheses hold Rust, which has no units; write `{literal}` without them");
        return Err(Error::new(expr.span(), message));
    }
    // Only generics and closures have a comma of their own.
    inside.take_until(|inside| [',', '<', '|'].into_iter().any(|punct| inside.at(punct)));
    if inside.at(',') {
        let message = "parentheses hold one Rust value; several terms go in square brackets: `[term, term]`";
        return Err(Error::new(inside.span(), message));
    }
    checked(expr.stream(), expr.span(), "a Rust expression").map(|_| Some(expr))
}

/// `if COND`, if that is next.
pub(super) fn guard(cursor: &mut Cursor) -> Result<Option<TokenStream>> {
    let span = cursor.span();
    if !cursor.eat_word("if") {
        return Ok(None);
    }
    let start: usize = cursor.position;
    let has_block = |cursor: &Cursor| {
        ["async", "const", "if", "loop", "match", "unsafe"].iter().any(|word| cursor.at_word(word))
    };
    let ends = |cursor: &Cursor| cursor.at_pair('=', '>') || has_ended(cursor);
    cursor.take_until(|cursor| {
        ends(cursor) || has_block(cursor) || (cursor.position > start && at_steps(cursor))
    });
    if has_block(cursor) {
        cursor.take_until(ends);
    }
    checked(cursor.since(start), span, "a condition after `if`").map(Some)
}

/// Whether braces follow an operand and hold a `;`, which those of a struct never do.
fn at_steps(cursor: &Cursor) -> bool {
    let has_semicolon = |braces: Group| braces.stream().into_iter().any(|token| is_punct(Some(&token), ';'));
    !matches!(cursor.previous(), Some(TokenTree::Punct(punct)) if punct.as_char() != '?')
        && cursor.group(Delimiter::Brace).is_some_and(has_semicolon)
}

/// The Rust up to a body. Braces before the `=` of a `let` belong to its pattern.
pub(super) fn condition(cursor: &mut Cursor, span: Span, what: &str) -> Result<TokenStream> {
    let start: usize = cursor.position;
    let mut in_pattern = false;
    while !cursor.is_empty() && !cursor.at(';') && (in_pattern || !cursor.at_braces()) {
        let assigns = cursor.at('=') && !is_punct(cursor.previous(), '.');
        in_pattern = cursor.at_word("let") || (in_pattern && !assigns);
        if cursor.eat_macro().is_none() {
            cursor.skip();
        }
    }
    let goes_on = cursor.precedes_braces()
        || ['.', '=', '&', '|'].into_iter().any(|punct| is_punct(cursor.ahead(1), punct));
    if cursor.at_group(Delimiter::Brace) && goes_on {
        let error = cursor.error("a condition with braces of its own goes in parentheses");
        cursor.skip();
        return Err(error);
    }
    checked(cursor.since(start), span, what)
}

/// The Rust after an `=`, put in parentheses. `None` if one literal of the language stands there.
pub(super) fn assigned(cursor: &mut Cursor) -> Result<Option<Group>> {
    let sign = usize::from(cursor.at('-'));
    let after = cursor.ahead(sign + 1);
    let ends = after.is_none()
        || [';', ',', '#', '>'].into_iter().any(|punct| is_punct(after, punct))
        || matches!(after, Some(TokenTree::Ident(word)) if word != "as");
    if ends && matches!(cursor.ahead(sign), Some(TokenTree::Literal(_))) {
        return Ok(None);
    }
    let start: usize = cursor.position;
    let span: Span = cursor.blamed();
    let own_parentheses = cursor.at_group(Delimiter::Parenthesis);
    let tokens = cursor.take_until(|cursor| cursor.at('#') || has_ended(cursor));
    if own_parentheses && cursor.position == start + 1 {
        cursor.position = start;
        return parenthesized(cursor);
    }
    Ok(Some(group(Delimiter::Parenthesis, checked(tokens, span, "a value after `=`")?, span)))
}

/// Whether Rust ends here: at its `;`, or else at the next step, since two operands in a row are never Rust.
pub(super) fn has_ended(cursor: &Cursor) -> bool {
    let follows_operand = || match cursor.previous() {
        Some(TokenTree::Punct(punct)) => punct.as_char() == '?',
        Some(token) => {
            !is_opening(token) && !is_word(Some(token), "return") && !is_word(Some(token), "break")
        }
        None => false,
    };
    let is_rust_too = |word: &str| ["if", "for", "while", "loop", "break", "continue"].contains(&word);
    let ends_rust = |word: &str| vocabulary::begins_item(word) || word == "times";
    cursor.at(';')
        || (cursor.word().is_some_and(|word| ends_rust(&word) && !is_rust_too(&word))
            && follows_operand()
            && !is_punct(cursor.ahead(1), ':'))
}

/// The error for something that is not the `wanted` literal, which is often Rust without parentheses.
pub(super) fn expected(cursor: &mut Cursor, wanted: &str) -> Error {
    let is_rust: bool = cursor.at('&')
        || cursor.at('*')
        || cursor.at_pair(':', ':')
        || (cursor.word().is_some() && !vocabulary::begins_step(cursor));
    if !is_rust {
        return cursor.error(format!("expected {wanted}, found {}", cursor.found()));
    }
    unparenthesized(cursor)
}

/// Takes the expression that begins here, and shows it in the parentheses that it lacks.
pub(super) fn unparenthesized(cursor: &mut Cursor) -> Error {
    let span: Span = cursor.span();
    let written: String = take_written(cursor);
    Error::new(span, format!("a Rust value goes in parentheses here: write `({written})`"))
        .through(cursor.previous_span())
}

/// Takes the expression that begins here, and gives as much of its text as a message repeats.
pub(super) fn take_written(cursor: &mut Cursor) -> String {
    let start: usize = cursor.position;
    let mut generics: usize = 0;
    cursor.skip();
    while !cursor.is_empty() && !cursor.at(';') {
        if cursor.at('<') && (generics > 0 || is_punct(cursor.previous(), ':')) {
            generics += 1;
        } else if cursor.at('>') && generics > 0 {
            generics -= 1;
        } else if generics == 0 && !goes_on(cursor) {
            break;
        }
        cursor.skip();
    }
    let mut written: String = cursor.text(start..cursor.position);
    if let Some((end, _)) = written.char_indices().nth(SHOWN) {
        written = format!("{} ...", written[..end].trim_end_matches(['.', ' ']));
    }
    written
}

/// Whether the next token belongs to the expression before it.
fn goes_on(cursor: &Cursor) -> bool {
    let needs_operand: bool = match cursor.previous() {
        Some(TokenTree::Punct(punct)) => punct.as_char() != '?',
        before => is_word(before, "as") || is_word(before, "mut"),
    };
    match cursor.peek() {
        Some(TokenTree::Punct(punct)) => ".:!?+-*/%".contains(punct.as_char()) && cursor.operator().is_none(),
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace || needs_operand,
        _ => needs_operand || cursor.at_word("as"),
    }
}
