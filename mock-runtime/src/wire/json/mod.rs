//! Matches a JSON text by value. The parsing is serde_json's.

mod compare;
mod scanner;
mod syntax;

use serde_json::Value;

use self::compare::{Difference, difference};
use self::scanner::Scanner;
use super::outcome::{Halt, Reason, View};
use crate::report::printable;

pub(super) enum Wanted<'a> {
    Any,
    Equal(&'a Value),
    Including(&'a Value),
}

/// A `json` term part-way through a message.
pub(super) struct Text {
    framed: bool,
    /// The text is all the rest of a frame, white space after it included.
    fills_frame: bool,
    /// How much white space comes before the value, so far.
    leading: usize,
    scanner: Option<Scanner>,
}

impl Text {
    pub(super) fn new(framed: bool, is_last: bool) -> Self {
        Self { framed, fills_frame: framed && is_last, leading: 0, scanner: None }
    }

    pub(super) fn advance(
        &mut self,
        wanted: &Wanted<'_>,
        start: usize,
        view: &View<'_>,
    ) -> Result<(Value, usize), Halt> {
        if self.scanner.is_none() {
            let rest = view.from(start + self.leading);
            self.leading += rest.iter().take_while(|&&byte| scanner::is_white_space(byte)).count();
            let first = *view.from(start + self.leading).first().ok_or(Halt::NeedMore)?;
            self.check_first(wanted, first).map_err(|what| Halt::malformed(start + self.leading, what))?;
        }
        let begin = start + self.leading;
        let length =
            self.scanner.get_or_insert_with(|| Scanner::new(self.fills_frame)).advance(begin, view)?;
        let value = syntax::parse(begin, view.between(begin, begin + length))?;
        let difference = match wanted {
            Wanted::Any => None,
            Wanted::Equal(expected) => difference(Some(expected), Some(&value), false),
            Wanted::Including(expected) => difference(Some(expected), Some(&value), true),
        };
        match difference {
            None => Ok((value, begin + length)),
            Some(Difference { path, expected, received }) => {
                // The keys in the path may be the client's.
                let path = printable(&format!("${path}"), 200);
                Err(Halt::mismatch(start, Reason::Json { path, expected, received }))
            }
        }
    }

    fn check_first(&self, wanted: &Wanted<'_>, first: u8) -> Result<(), String> {
        let (firsts, what) = match wanted {
            Wanted::Any if self.framed => return Ok(()),
            Wanted::Any => ("{[", "object or array"),
            Wanted::Equal(value) | Wanted::Including(value) => match value {
                Value::Object(_) => ("{", "object"),
                Value::Array(_) => ("[", "array"),
                Value::String(_) => ("\"", "string"),
                Value::Number(_) => ("-0123456789", "number"),
                Value::Bool(_) => ("tf", "boolean"),
                Value::Null => ("n", "null"),
            },
        };
        if firsts.as_bytes().contains(&first) { Ok(()) } else { Err(format!("expected a JSON {what}")) }
    }
}
