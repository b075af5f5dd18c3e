//! Matches a JSON text by value. The parsing is serde_json's.

mod compare;
mod floats;
mod number;
mod scanner;
mod syntax;

use std::any::Any;
use std::sync::Arc;

use serde_core::ser::{Error, Serialize, Serializer};
use serde_json::Value;

use self::compare::differences;
pub(crate) use self::compare::{Difference, Step, Unequal};
use self::scanner::Scanner;
use super::arg::{self, Arg};
use super::capture::{Capture, Captured};
use super::extension::{Extension, Found, Scope, Search};
use super::filler::Filler;
use super::outcome::{Halt, Need, Reason, Sizes, View};
use super::term::Term;
use crate::text::{excerpt, is_json_space};

impl arg::Value for Value {}

impl Serialize for Capture {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let not_text = |_| S::Error::custom(format!("the capture {} is not UTF-8", excerpt(self, 60)));
        serializer.serialize_str(self.as_str().map_err(not_text)?)
    }
}

/// The term `json` in a pattern.
pub struct Json {
    /// The argument that the text is compared with, unless any will do.
    pub value: Option<usize>,
    /// Whether objects may have further keys.
    pub including: bool,
}

impl Json {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Extension(self)
    }

    /// The argument of such a term.
    pub fn arg(value: Value) -> Arg<'static> {
        Arg::Value(Arc::new(value))
    }

    /// What such a term has captured.
    pub fn captured(value: &dyn arg::Value) -> Value {
        as_json(value).clone()
    }
}

fn as_json(value: &dyn arg::Value) -> &Value {
    (value as &dyn Any).downcast_ref().expect("the macro knows each value's type")
}

impl Extension for Json {
    fn sizes(&self) -> Sizes {
        (1, usize::MAX)
    }

    fn search(&'static self, start: usize, framed: bool, is_last: bool) -> Result<Box<dyn Search>, Halt> {
        let fills_frame = framed && is_last;
        Ok(Box::new(Text { term: self, framed, fills_frame, start, begin: start, scanner: None }))
    }

    fn filler_after(&self) -> Option<Filler> {
        Some(Filler::Space)
    }
}

/// A `json` term part-way through a message.
struct Text {
    term: &'static Json,
    framed: bool,
    /// The text is all the rest of a frame, white space after it included.
    fills_frame: bool,
    start: usize,
    /// The offset past the white space that has come before the value.
    begin: usize,
    scanner: Option<Scanner>,
}

impl Search for Text {
    fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<Found, Halt> {
        let expected: Option<&Value> = self.term.value.map(|index| as_json(scope.args[index].as_value()));
        if self.scanner.is_none() {
            self.begin += view.from(self.begin).iter().take_while(|&&byte| is_json_space(byte)).count();
            self.check_first(expected, *view.from(self.begin).first().ok_or(Halt::NeedMore)?)?;
        }
        let scanner = self.scanner.get_or_insert_with(|| Scanner::new(self.fills_frame));
        let end = self.begin + scanner.advance(self.begin, view)?;
        let value: Arc<Value> = Arc::new(syntax::parse(self.begin, view.between(self.begin, end))?);
        let further_keys: bool = self.term.including;
        if let Some(Arg::Value(expected)) = self.term.value.map(|index| &scope.args[index])
            && !differences(as_json(&**expected), &value, further_keys, 1).is_empty()
        {
            let unequal = Unequal { expected: expected.clone(), received: value, further_keys };
            return Err(Halt::mismatch(self.start, Reason::Json(unequal)));
        }
        Ok((Some(Captured::Value(value)), end))
    }

    fn need(&self) -> Need {
        Need::Json
    }
}

impl Text {
    fn check_first(&self, expected: Option<&Value>, first: u8) -> Result<(), Halt> {
        let (firsts, name) = match expected {
            None if self.framed => return Ok(()),
            None => ("{[", "object or array"),
            Some(Value::Object(_)) => ("{", "object"),
            Some(Value::Array(_)) => ("[", "array"),
            Some(Value::String(_)) => ("\"", "string"),
            Some(Value::Number(_)) => ("-0123456789", "number"),
            Some(Value::Bool(_)) => ("tf", "boolean"),
            Some(Value::Null) => ("n", "null"),
        };
        if !firsts.as_bytes().contains(&first) {
            return Err(Halt::mismatch(self.begin, Reason::JsonType(name)));
        }
        Ok(())
    }
}
