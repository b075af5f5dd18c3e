//! Finds where a JSON text ends, and compares it by value. The parsing is serde_json's.

use serde_json::Value;

use super::outcome::{Halt, Reason, View};

/// serde_json refuses to nest deeper.
const DEEPEST: usize = 127;

/// An unfinished text is parsed again to reject it early. Each look and each new byte earns some
/// bytes of parsing, which keeps the total linear.
const CREDIT_AT_START: usize = 64 * 1024;
const CREDIT_PER_LOOK: usize = 64;

pub(super) enum Wanted<'a> {
    Any,
    Equal(&'a Value),
    Including(&'a Value),
}

/// Follows brackets and strings, and nothing else.
pub(super) struct Scanner {
    /// The text is all the rest of a frame, so it may be a scalar and needs no search for its end.
    fills_frame: bool,
    scanned: usize,
    begun: bool,
    depth: usize,
    in_string: bool,
    escaped: bool,
    credit: usize,
}

impl Scanner {
    pub(super) fn new(fills_frame: bool) -> Self {
        Self {
            fills_frame,
            scanned: 0,
            begun: false,
            depth: 0,
            in_string: false,
            escaped: false,
            credit: CREDIT_AT_START,
        }
    }

    pub(super) fn advance(
        &mut self,
        wanted: &Wanted<'_>,
        start: usize,
        view: &View<'_>,
    ) -> Result<(Value, usize), Halt> {
        let arrived = view.from(start);
        self.credit += CREDIT_PER_LOOK + (arrived.len() - self.scanned);
        let Some(length) = self.find_end(wanted, start, arrived, view.closed)? else {
            if view.decisive || self.credit >= arrived.len() {
                self.credit = self.credit.saturating_sub(arrived.len());
                reject_bad_start(start, arrived)?;
            }
            return Err(Halt::NeedMore);
        };
        let text = &arrived[..length];
        let value = serde_json::from_slice(text).map_err(|error| invalid(start, text, &error))?;
        let difference = match wanted {
            Wanted::Any => None,
            Wanted::Equal(expected) => difference(Some(expected), Some(&value), false),
            Wanted::Including(expected) => difference(Some(expected), Some(&value), true),
        };
        match difference {
            None => Ok((value, start + length)),
            Some(Difference { path, expected, received }) => {
                Err(Halt::mismatch(start, Reason::Json { path: format!("${path}"), expected, received }))
            }
        }
    }

    /// The length of the text, once it is complete or too deep to go on.
    fn find_end(
        &mut self,
        wanted: &Wanted<'_>,
        start: usize,
        arrived: &[u8],
        closed: bool,
    ) -> Result<Option<usize>, Halt> {
        while !self.begun && self.scanned < arrived.len() {
            match arrived[self.scanned] {
                b' ' | b'\t' | b'\r' | b'\n' => self.scanned += 1,
                first => {
                    self.check_first(wanted, first)
                        .map_err(|what| Halt::malformed(start + self.scanned, what))?;
                    self.begun = true;
                }
            }
        }
        if self.fills_frame {
            self.scanned = arrived.len();
            return Ok(closed.then_some(arrived.len()));
        }
        while self.scanned < arrived.len() {
            if self.in_string && !self.escaped {
                let rest = &arrived[self.scanned..];
                let Some(plain) = memchr::memchr2(b'"', b'\\', rest) else { break };
                self.scanned += plain;
            }
            let byte = arrived[self.scanned];
            self.scanned += 1;
            match byte {
                _ if self.escaped => self.escaped = false,
                b'\\' => self.escaped = self.in_string,
                b'"' => self.in_string = !self.in_string,
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' => self.depth -= 1,
                _ => {}
            }
            if self.depth == 0 || self.depth > DEEPEST {
                return Ok(Some(self.scanned));
            }
        }
        self.scanned = arrived.len();
        Ok(None)
    }

    fn check_first(&self, wanted: &Wanted<'_>, first: u8) -> Result<(), &'static str> {
        match wanted {
            Wanted::Equal(Value::Object(_)) | Wanted::Including(Value::Object(_)) if first != b'{' => {
                Err("expected a JSON object")
            }
            Wanted::Equal(Value::Array(_)) | Wanted::Including(Value::Array(_)) if first != b'[' => {
                Err("expected a JSON array")
            }
            _ if !self.fills_frame && first != b'{' && first != b'[' => {
                Err("expected a JSON object or array")
            }
            _ => Ok(()),
        }
    }
}

fn reject_bad_start(start: usize, text: &[u8]) -> Result<(), Halt> {
    match serde_json::from_slice::<Value>(text) {
        Ok(_) => Ok(()),
        Err(error) if error.is_eof() => Ok(()),
        // A number that is too large so far may yet get a negative exponent.
        Err(error)
            if error.to_string().starts_with("number out of range")
                && offset(text, &error) + 1 >= text.len() =>
        {
            Ok(())
        }
        Err(error) => Err(invalid(start, text, &error)),
    }
}

fn offset(text: &[u8], error: &serde_json::Error) -> usize {
    let earlier_lines = text.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
    (earlier_lines.map(<[u8]>::len).sum::<usize>() + error.column()).saturating_sub(1).min(text.len())
}

fn invalid(start: usize, text: &[u8], error: &serde_json::Error) -> Halt {
    let message = error.to_string();
    let what = message.split(" at line ").next().unwrap_or(&message);
    Halt::malformed(start + offset(text, error), format!("invalid JSON: {what}"))
}

struct Difference {
    path: String,
    expected: String,
    received: String,
}

/// The first place where two values differ. `None` stands for a key that is absent.
fn difference(expected: Option<&Value>, received: Option<&Value>, further_keys: bool) -> Option<Difference> {
    let under = |step: String, inner: Difference| Difference { path: step + &inner.path, ..inner };
    match (expected, received) {
        (Some(Value::Object(expected)), Some(Value::Object(received))) => {
            let further = received.keys().filter(|key| !further_keys && !expected.contains_key(*key));
            expected.keys().chain(further).find_map(|key| {
                difference(expected.get(key), received.get(key), further_keys)
                    .map(|inner| under(format!(".{key}"), inner))
            })
        }
        (Some(Value::Array(expected)), Some(Value::Array(received))) => {
            (0..expected.len().max(received.len())).find_map(|index| {
                difference(expected.get(index), received.get(index), further_keys)
                    .map(|inner| under(format!("[{index}]"), inner))
            })
        }
        _ if expected == received => None,
        _ => {
            let show = |value: Option<&Value>| {
                value.map_or_else(
                    || "nothing".to_owned(),
                    |value| crate::report::printable(&value.to_string(), 200),
                )
            };
            Some(Difference { path: String::new(), expected: show(expected), received: show(received) })
        }
    }
}
