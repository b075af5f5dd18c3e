//! Compares numbers by value, whatever features another crate has turned on for serde_json.
//!
//! With `arbitrary_precision`, a `Number` keeps its text: `1.0` differs from `1.00`, and `1e999` is valid.

use std::sync::LazyLock;

use serde_json::Number;

pub(super) static KEEPS_TEXT: LazyLock<bool> =
    LazyLock::new(|| "1.00".parse().is_ok_and(|number: Number| number.to_string() == "1.00"));

/// An integer that fits in 64 bits. serde_json takes any other number, and `-0`, for a float.
fn integer(number: &Number) -> Option<i128> {
    let is_negative_zero: bool = *KEEPS_TEXT && number.to_string() == "-0";
    number.as_u64().map(i128::from).or(number.as_i64().map(i128::from)).filter(|_| !is_negative_zero)
}

pub(super) fn are_equal(expected: &Number, received: &Number) -> bool {
    match (integer(expected), integer(received), expected.as_f64().zip(received.as_f64())) {
        (None, None, Some((expected, received))) => expected == received || is_short_for(expected, received),
        (expected, received, _) => expected.is_some() && expected == received,
    }
}

/// Whether `short` is how an `f32` is written that `json!` has widened, which leaves no other trace of its type.
fn is_short_for(widened: f64, short: f64) -> bool {
    let narrow = widened as f32;
    // Where two spellings are equally near, std and serde_json pick different ones.
    let spellings = || [narrow.to_string(), serde_json::to_string(&narrow).unwrap_or_default()];
    f64::from(narrow) == widened && spellings().iter().any(|text| text.parse() == Ok(short))
}
