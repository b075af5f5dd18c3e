//! The places where either a literal or `(expr)` may stand.

use std::ops::RangeInclusive;

use proc_macro2::{Delimiter, Literal, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::{literals, rust};
use crate::error::Result;
use crate::tokens::is_punct;
use crate::tree::{ArgKind, Int, Value};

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

    fn fit(&self, value: i128) -> std::result::Result<i128, String> {
        let name = self.name;
        let least: i128 = *self.range.start();
        let most: i128 = *self.range.end();
        if self.range.contains(&value) {
            Ok(value)
        } else if value < least && self.sized && Int::named(name).is_none() {
            Err(format!("`{name}` needs a count of at least {least}"))
        } else {
            Err(format!("{value} does not fit in `{name}`, which holds {least} to {most}"))
        }
    }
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
        if let Some(expr) = rust::parenthesized(cursor)? {
            return Ok(Value::Arg(self.add_arg(kind, expr)));
        }
        let is_negative = matches!(kind, ArgKind::Int) && is_punct(cursor.previous(), '-');
        let span = if is_negative { cursor.previous_span() } else { cursor.span() };
        let literal = cursor.eat_literal().ok_or_else(|| rust::expected(cursor, what))?;
        if matches!(kind, ArgKind::Name) {
            self.strings.push(literal.clone());
        }
        let word = cursor.word().unwrap_or_default();
        let unit = if literals::is_unit(&word) { Some(word.as_str()) } else { literals::meant_unit(&word) };
        let decoded = match unit {
            Some(unit) => {
                cursor.skip();
                Err(format!("a unit follows its number with no space: write `{literal}{unit}`"))
            }
            None => decode(&literal),
        };
        Ok(Value::Fixed(
            decoded.map_err(|message| self.errors.add(cursor.extent(span), message)).unwrap_or(fallback),
        ))
    }

    pub(super) fn duration(&mut self, cursor: &mut Cursor) -> Result<Value<u64>> {
        if let Some(unit) = cursor.word().as_deref().and_then(literals::meant_unit) {
            let word = cursor.word().unwrap_or_default();
            return Err(
                cursor.error(format!("write `1{unit}` with its number, or `({word})` for a variable"))
            );
        }
        if cursor.at_literal() && is_punct(cursor.ahead(1), '.') && is_punct(cursor.ahead(2), '.') {
            return Err(
                cursor.error("a duration is no range; write one such as `5ms`, or compute it in `(expr)`")
            );
        }
        let what = "a duration such as `100ms`, or `(expr)`";
        self.value(cursor, ArgKind::Duration, what, 1, literals::nanoseconds)
    }

    pub(super) fn signal_name(&mut self, cursor: &mut Cursor) -> Result<Value<Vec<u8>>> {
        if let Some(word) =
            cursor.word().filter(|_| cursor.ahead(1).is_none() || is_punct(cursor.ahead(1), ';'))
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
        let sign = if cursor.eat('-') { -1 } else { 1 };
        if sign < 0 && !cursor.at_literal() {
            return Err(cursor
                .error("expected a number after `-`; for a Rust value, put the `-` inside the parentheses"));
        }
        let decode = |literal: &Literal| field.fit(sign * literals::integer(literal, field.sized)?);
        self.value(cursor, ArgKind::Int, "a number or `(expr)`", 1, decode)
    }
}
