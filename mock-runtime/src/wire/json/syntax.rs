//! Asks serde_json about a text, whole or unfinished.

use serde_json::Value;

use super::floats;
use crate::wire::outcome::{Halt, Reason};

/// serde_json refuses to nest deeper.
pub(super) const DEEPEST: u32 = 127;

const OUT_OF_RANGE: &str = "number out of range";

pub(super) fn parse(start: usize, text: &[u8]) -> Result<Value, Halt> {
    let value: Value = read(text).map_err(|error| invalid(start, text, &error))?;
    floats::correct(value, text)
        .map_err(|at| Halt::mismatch(start + at, Reason::InvalidJson(OUT_OF_RANGE.to_owned())))
}

pub(super) fn reject_bad_start(start: usize, text: &[u8]) -> Result<(), Halt> {
    match read(text) {
        Ok(_) => Ok(()),
        Err(error) if error.is_eof() => Ok(()),
        // A number that is too large so far may yet get a negative exponent.
        Err(error) if is_out_of_range(&error) && offset(text, &error) + 1 >= text.len() => Ok(()),
        Err(error) => Err(invalid(start, text, &error)),
    }
}

/// The value has the right shape, and floats that have yet to be corrected.
fn read(text: &[u8]) -> serde_json::Result<Value> {
    match serde_json::from_slice(text) {
        Err(error) if is_out_of_range(&error) => serde_json::from_slice(&without_false_overflows(text)),
        outcome => outcome,
    }
}

/// serde_json rounds some spellings of the largest float up to infinity. Each becomes a zero that is as long.
fn without_false_overflows(text: &[u8]) -> Vec<u8> {
    let mut tamed: Vec<u8> = text.to_vec();
    for place in floats::numbers(text) {
        let number: &[u8] = &text[place.clone()];
        let overflows: bool =
            serde_json::from_slice::<f64>(number).is_err_and(|error| is_out_of_range(&error));
        if overflows && floats::finite(number).is_some() {
            tamed[place.clone()].fill(b'0');
            tamed[place.start + 1] = b'e';
        }
    }
    tamed
}

fn is_out_of_range(error: &serde_json::Error) -> bool {
    error.to_string().starts_with(OUT_OF_RANGE)
}

fn offset(text: &[u8], error: &serde_json::Error) -> usize {
    let earlier_lines = text.split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
    (earlier_lines.map(<[u8]>::len).sum::<usize>() + error.column()).saturating_sub(1).min(text.len())
}

fn invalid(start: usize, text: &[u8], error: &serde_json::Error) -> Halt {
    let message = error.to_string();
    let reason: Reason = match message.split(" at line ").next().unwrap_or(&message) {
        "recursion limit exceeded" => Reason::JsonTooDeep(DEEPEST),
        what => Reason::InvalidJson(what.to_owned()),
    };
    Halt::mismatch(start + offset(text, error), reason)
}
