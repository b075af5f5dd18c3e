//! How many connections a block takes, and how often an arm is taken.

use proc_macro2::Span;

use super::cursor::Cursor;
use super::parser::Parser;
use super::values::Field;
use crate::error::{Error, Result};
use crate::tree::{Repeat, Times, Value};

fn ends_pattern(cursor: &Cursor) -> bool {
    cursor.is_empty()
        || cursor.at(';')
        || cursor.at_pair('=', '>')
        || cursor.at_word("if")
        || cursor.at_braces()
}

impl Parser<'_> {
    /// What follows `name` and counts these `things`. A range is open if `has_ended` holds after its `..`.
    pub(super) fn count_or_range(
        &mut self,
        cursor: &mut Cursor,
        (name, things): (&str, &str),
        has_ended: fn(&Cursor) -> bool,
    ) -> Result<Repeat> {
        let span: Span = cursor.span();
        let field = Field { name, range: 0..=u32::MAX.into(), sized: false };
        let least = if cursor.at_pair('.', '.') { Value::Fixed(0) } else { self.number(cursor, &field)? };
        if !cursor.eat_pair('.', '.') {
            return Ok(Repeat { most: Some(least.clone()), least, is_range: false });
        }
        if has_ended(cursor) {
            return Ok(Repeat { least, most: None, is_range: true });
        }
        let inclusive = cursor.eat('=');
        let most = match self.number(cursor, &field)? {
            Value::Fixed(end) if !inclusive => Value::Fixed(end - 1),
            Value::Arg(_) if !inclusive => {
                let message = format!("write `..=` before a Rust value, which is then the most {things}");
                return Err(Error::new(cursor.previous_span(), message));
            }
            most => most,
        };
        if matches!((&least, &most), (Value::Fixed(least), Value::Fixed(most)) if least > most) {
            self.errors.push(
                Error::new(span, "this range is empty; the smaller number comes first")
                    .through(cursor.previous_span()),
            );
        }
        Ok(Repeat { least, most: Some(most), is_range: true })
    }

    /// `times` and its count, if that is next.
    pub(super) fn times(&mut self, cursor: &mut Cursor) -> Result<Option<Times>> {
        let span: Span = cursor.span();
        if !cursor.eat_word("times") {
            return Ok(None);
        }
        if ends_pattern(cursor) || cursor.at_word("any") {
            let fix: &str = "write `times 2`, `times 1..` or `times 1..=3`, or leave it out for any number";
            return Err(Error::new(span, format!("`times` needs a count or a range; {fix}")));
        }
        let count = self.for_server(|parser| parser.count_or_range(cursor, ("times", "times"), ends_pattern));
        let count: Repeat = count.ok_or_else(|| {
            let fix: &str = "move this choice into `mock_server!`";
            Error::new(span, format!("`times` counts over a whole server, and a fragment has none; {fix}"))
        })??;
        self.counted_arms += 1;
        Ok(Some(Times {
            extent: cursor.extent(span),
            number: self.counted_arms - 1,
            count,
            is_ordered: false,
        }))
    }
}
