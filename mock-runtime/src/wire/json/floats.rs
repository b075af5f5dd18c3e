//! Gives each float of a text the value that the text says.
//!
//! serde_json's own may be the next one up or down. Its feature `float_roundtrip` would cure that, but would
//! also reach the client under test.

use std::ops::Range;

use serde_json::Value;

use super::number::KEEPS_TEXT;

/// Corrects what serde_json has read from `text`. Fails with the offset of a number that is too large.
pub(super) fn correct(value: Value, text: &[u8]) -> Result<Value, usize> {
    // With each float replaced by its index, the parser shows where it belongs, however keys are ordered.
    let mut indexed: Vec<u8> = Vec::new();
    let mut floats: Vec<f64> = Vec::new();
    let mut copied: usize = 0;
    for place in numbers(text) {
        let number = String::from_utf8_lossy(&text[place.clone()]);
        if number != "-0" && (number.parse::<u64>().is_ok() || number.parse::<i64>().is_ok()) {
            continue;
        }
        indexed.extend_from_slice(&text[copied..place.start]);
        indexed.extend_from_slice(format!("{}e0", floats.len()).as_bytes());
        floats.push(finite(number.as_bytes()).ok_or(place.start)?);
        copied = place.end;
    }
    if floats.is_empty() || *KEEPS_TEXT {
        return Ok(value);
    }
    indexed.extend_from_slice(&text[copied..]);
    let Ok(mut corrected) = serde_json::from_slice(&indexed) else { return Ok(value) };
    put_back(&mut corrected, &floats);
    Ok(corrected)
}

/// The float that is nearest to a number, unless that is too large.
pub(super) fn finite(number: &[u8]) -> Option<f64> {
    str::from_utf8(number).ok()?.parse().ok().filter(|float: &f64| float.is_finite())
}

/// Where the numbers of a text are, as far as it is valid.
pub(super) fn numbers(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at: usize = 0;
    let mut in_string: bool = false;
    std::iter::from_fn(move || {
        loop {
            match text.get(at)? {
                b'\\' => at += 1,
                b'"' => in_string = !in_string,
                b'-' | b'0'..=b'9' if !in_string => break,
                _ => {}
            }
            at += 1;
        }
        let start: usize = at;
        at += text[start..].iter().take_while(|&&byte| is_in_number(byte)).count();
        Some(start..at)
    })
}

pub(super) fn is_in_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-')
}

fn put_back(value: &mut Value, floats: &[f64]) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| put_back(item, floats)),
        Value::Object(entries) => entries.values_mut().for_each(|entry| put_back(entry, floats)),
        _ if value.is_f64() => {
            *value = value.as_f64().and_then(|index| floats.get(index as usize)).copied().into()
        }
        _ => {}
    }
}
