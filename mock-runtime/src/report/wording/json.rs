//! Words the places where a JSON text differs from its pattern.

use serde_json::Value;

use super::cause;
use crate::report::description::{Description, Detail};
use crate::text::{excerpt, printable};
use crate::wire::json::{Difference, Step, Unequal};

const MOST_LISTED: usize = 10;
/// Arms that differ in more places than this are equally far off.
const MOST_COUNTED: usize = 1000;
/// How many characters that two long strings share are shown before their difference.
const LEAD: usize = 20;

/// `message` begins with the text.
pub(super) fn explain(mut text: Description, unequal: &Unequal, message: &[u8]) -> Description {
    let differences: Vec<Difference<'_>> = unequal.differences(MOST_LISTED + 1);
    if let [only] = &differences[..] {
        let [path, expected, received] = spelled(only, 200);
        text = text.fact("path", &path).fact("expected", &expected).fact("received", &received);
    } else {
        for difference in differences.iter().take(MOST_LISTED) {
            text = text.fact("differs", &in_one_line(difference, 80));
        }
    }
    if differences.len() > MOST_LISTED {
        text = text.fact("differs", "in further places too");
    }
    differences.iter().fold(text.with(Detail::Message(excerpt(message, 200))), suspect)
}

pub(super) fn briefly(unequal: &Unequal) -> String {
    let differences: Vec<Difference<'_>> = unequal.differences(2);
    let more: &str = if differences.len() > 1 { ", and elsewhere" } else { "" };
    format!("differs {}{more}", in_one_line(&differences[0], 60))
}

/// It is greater for fewer differences.
pub(super) fn closeness(unequal: &Unequal) -> usize {
    MOST_COUNTED - unequal.differences(MOST_COUNTED).len()
}

fn suspect(text: Description, difference: &Difference<'_>) -> Description {
    match (difference.expected, difference.received, difference.path.last()) {
        (None, _, Some(Step::Key(_))) => text.help("to allow further keys, write `json including { .. }`"),
        (Some(Value::String(expected)), Some(Value::String(received)), _) => {
            let rest: &[u8] = &expected.as_bytes()[common_start(expected, received)..];
            text.suspect(cause::placeholder_at_start(rest).as_deref())
        }
        _ => text,
    }
}

fn in_one_line(difference: &Difference<'_>, width: usize) -> String {
    let [path, expected, received] = spelled(difference, width);
    format!("at {path}: expected {expected}, received {received}")
}

/// The path and both values, each in about `width` columns.
fn spelled(Difference { path, expected, received }: &Difference<'_>, width: usize) -> [String; 3] {
    let step = |step: &Step<'_>| match step {
        Step::Key(key) => format!(".{key}"),
        Step::Index(index) => format!("[{index}]"),
    };
    let [expected, received] =
        [expected, received].map(|value| value.map_or("nothing".to_owned(), Value::to_string));
    let common: &str = &expected[..common_start(&expected, &received)];
    // The cut must not hide the difference.
    let skipped: Option<usize> = common
        .char_indices()
        .nth_back(LEAD)
        .filter(|_| printable(common, width).len() > width - LEAD)
        .map(|(at, _)| at);
    let shown = |value: &str| match skipped {
        Some(at) => format!("...{}", printable(&value[at..], width)),
        None => printable(value, width),
    };
    [
        printable(&format!("${}", String::from_iter(path.iter().map(step))), width),
        shown(&expected),
        shown(&received),
    ]
}

/// How many bytes two texts share at their start.
fn common_start(left: &str, right: &str) -> usize {
    left.chars()
        .zip(right.chars())
        .take_while(|(left, right)| left == right)
        .map(|(same, _)| same.len_utf8())
        .sum()
}
