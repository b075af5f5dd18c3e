//! Words a guard that is false.

use super::message::show;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{Guarded, Message};
use crate::sync::lock;
use crate::text::{excerpt, printable};
use crate::wire::Captured;

/// The columns that the captures of a step share.
const CAPTURES_WIDTH: usize = 1000;

pub(super) fn false_guard(message: &Message, guarded: &Guarded) -> Description {
    let headline = "sent bytes that match the pattern, but its `if` is false";
    let mut text = Description::new(FailureKind::Mismatch, headline).with(show(message));
    text.details.extend(captures(guarded, 1));
    text
}

/// For one of so many `guards` in a step. `None` if its pattern captures nothing.
pub(super) fn captures(Guarded(names, captures): &Guarded, guards: usize) -> Option<Detail> {
    let width: usize = CAPTURES_WIDTH.checked_div(guards * captures.len())?.max(100);
    let describe = |(name, captured): (&&str, &Captured)| {
        let value: String = match captured {
            Captured::Bytes(bytes) => excerpt(bytes, width),
            Captured::Int(value) => value.to_string(),
            Captured::Value(value) => printable(&value.to_string(), width),
            Captured::Parsed(slot) => {
                printable(lock(slot).spelled().as_deref().unwrap_or("(the parser's value)"), width)
            }
        };
        format!("{name} = {value}")
    };
    let lines: Vec<String> = names.iter().zip(captures).map(describe).collect();
    Some(Detail::Fact("captured", lines.join("\n")))
}
