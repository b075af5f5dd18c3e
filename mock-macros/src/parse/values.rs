//! The places where either a literal or `(expr)` may stand.

use std::ops::RangeInclusive;

use proc_macro2::{Delimiter, Literal, Span, TokenTree};

use super::cursor::Cursor;
use super::literals;
use super::parser::{Parser, describe};
use super::vocabulary;
use crate::error::{Error, Result};
use crate::tree::{ArgKind, Value};

/// What a number is for: the values that fit, and whether it counts bytes.
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) range: RangeInclusive<i128>,
    pub(super) sized: bool,
}

impl<'a> Field<'a> {
    pub(super) fn bytes(name: &'a str, least: i128) -> Self {
        Self { name, range: least..=u64::MAX.into(), sized: true }
    }
}

/// The error for something that is not the `expected` literal, which is often Rust without parentheses.
pub(super) fn expected(cursor: &mut Cursor, expected: &str) -> Error {
    let (start, span) = (cursor.position, cursor.span());
    let is_rust = cursor.at('&')
        || cursor.word().is_some_and(|word| {
            !vocabulary::STEPS.contains(&word.as_str())
                || !matches!(cursor.ahead(1), Some(TokenTree::Literal(_) | TokenTree::Ident(_)))
        });
    if !is_rust {
        return cursor.error(format!("expected {expected}, found {}", describe(cursor.peek())));
    }
    cursor.skip();
    while cursor.at('.')
        || cursor.at(':')
        || cursor.at('!')
        || cursor.at_group(Delimiter::Parenthesis)
        || cursor.at_group(Delimiter::Bracket)
        || (matches!(cursor.previous(), Some(TokenTree::Punct(_))) && cursor.ident().is_some())
    {
        cursor.skip();
    }
    let written = if crate::tokens::levels(&cursor.since(start)).all(|(depth, _)| depth < 8) {
        cursor.since(start).to_string()
    } else {
        String::new()
    };
    let written = if written.is_empty() || written.len() > 40 {
        "..".to_owned()
    } else {
        written.replace(" :: ", "::").replace("& ", "&")
    };
    Error::new(span, format!("a Rust value goes in parentheses here: write `({written})`"))
        .through(cursor.previous_span())
}

impl Parser<'_> {
    /// A literal or `(expr)`. A bad literal is reported, and parsing goes on with `fallback`.
    fn value<T>(
        &mut self,
        cursor: &mut Cursor,
        kind: ArgKind,
        what: &str,
        fallback: T,
        decode: impl FnOnce(&Literal) -> std::result::Result<T, String>,
    ) -> Result<Value<T>> {
        if let Some(expr) = self.expr(cursor)? {
            return Ok(Value::Arg(self.add_arg(kind, expr)));
        }
        let literal = cursor.eat_literal().ok_or_else(|| expected(cursor, what))?;
        if let Some(unit) = cursor.word().filter(|word| literals::is_unit(word)) {
            self.errors.push(
                Error::new(
                    literal.span(),
                    format!("a unit follows its number with no space: write `{literal}{unit}`"),
                )
                .through(cursor.span()),
            );
            cursor.skip();
            return Ok(Value::Fixed(fallback));
        }
        Ok(Value::Fixed(
            decode(&literal).map_err(|message| self.errors.add(literal.span(), message)).unwrap_or(fallback),
        ))
    }

    pub(super) fn duration(&mut self, cursor: &mut Cursor) -> Result<Value<u64>> {
        self.value(
            cursor,
            ArgKind::Duration,
            "a duration such as `100ms`, or `(expr)`",
            1,
            literals::nanoseconds,
        )
    }

    pub(super) fn signal_name(&mut self, cursor: &mut Cursor) -> Result<Value<Vec<u8>>> {
        if let Some(word) = cursor
            .word()
            .filter(|_| cursor.ahead(1).is_none() || crate::tokens::is_punct(cursor.ahead(1), ';'))
        {
            return Err(cursor.error(format!(
                "a signal's name is a string: write `\"{word}\"`, or `({word})` for a variable"
            )));
        }
        let decode = |literal: &Literal| match literals::text(literal) {
            Some(name) => Ok(name.into_bytes()),
            None if literals::nanoseconds(literal).is_ok() => Err(format!(
                "expected the name of a signal, such as `\"go\"`; to pause, write `sleep {literal}`"
            )),
            None => Err("expected the name of a signal, such as `\"go\"`".to_owned()),
        };
        self.value(cursor, ArgKind::Name, "the name of a signal, such as `\"go\"`", Vec::new(), decode)
    }

    pub(super) fn number(&mut self, cursor: &mut Cursor, field: &Field<'_>) -> Result<Value<i128>> {
        // A negative `$x:literal` arrives as a group of two tokens.
        if let Some(TokenTree::Group(fragment)) = cursor.peek()
            && fragment.delimiter() == Delimiter::None
            && let mut inside = Cursor::inside(fragment)
            && inside.at('-')
            && matches!((inside.ahead(1), inside.ahead(2)), (Some(TokenTree::Literal(_)), None))
        {
            cursor.skip();
            return self.number(&mut inside, field);
        }
        let minus: Option<Span> = cursor.at('-').then(|| cursor.span());
        if cursor.eat('-') && !cursor.at_literal() {
            return Err(cursor
                .error("expected a number after `-`; for a Rust value, put the `-` inside the parentheses"));
        }
        let (least, most) = (*field.range.start(), *field.range.end());
        let decode = |literal: &Literal| {
            let value = literals::integer(literal, field.sized)
                .map(|value| if minus.is_some() { -value } else { value })?;
            match field.range.contains(&value) {
                true => Ok(value),
                false if value < least && field.sized && most == u64::MAX.into() => {
                    Err(format!("`{}` needs a count of at least {least}", field.name))
                }
                false => {
                    Err(format!("{value} does not fit in `{}`, which holds {least} to {most}", field.name))
                }
            }
        };
        self.value(cursor, ArgKind::Int, "a number or `(expr)`", 1, decode)
    }
}
