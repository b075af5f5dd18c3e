//! Decodes durations, numbers and strings.

use proc_macro2::Literal;
use syn::Lit;

use crate::tree::Int;

const SECOND: u128 = 1_000_000_000;
const TIME_UNITS: [(&str, u128); 8] = [
    ("ns", 1),
    ("us", 1_000),
    ("µs", 1_000),
    ("μs", 1_000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("m", 60 * SECOND),
    ("h", 3600 * SECOND),
];
const SIZE_UNITS: [(&str, u128); 3] = [("KiB", 1 << 10), ("MiB", 1 << 20), ("GiB", 1 << 30)];
const UNIT_LIST: &str = "`ns`, `us`, `ms`, `s`, `m` or `h`";

/// A decimal number and what follows it.
fn split_unit(literal: &Literal) -> Option<(String, String)> {
    let text = literal.to_string().replace('_', "");
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    (!number.is_empty()).then(|| (number.to_owned(), unit.to_owned()))
}

/// Multiplies exactly, dropping any fraction that is left.
fn scale(number: &str, factor: u128) -> Option<u128> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = &fraction[..fraction.len().min(18)];
    let digits: u128 = format!("{whole}{fraction}").parse().ok()?;
    Some(digits.checked_mul(factor)? / 10_u128.pow(fraction.len() as u32))
}

pub(super) fn is_unit(word: &str) -> bool {
    TIME_UNITS.iter().chain(&SIZE_UNITS).any(|(unit, _)| *unit == word)
}

pub(super) fn has_unit(literal: &Literal) -> bool {
    split_unit(literal).is_some_and(|(_, unit)| is_unit(&unit))
}

/// The unit that a word such as `seconds` or `MS` stands for.
pub(super) fn meant_unit(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let word = word.strip_suffix('s').filter(|singular| singular.len() > 1).unwrap_or(&word);
    Some(match word {
        "ns" | "nano" | "nanosecond" => "ns",
        "us" | "usec" | "micro" | "microsecond" => "us",
        "ms" | "msec" | "milli" | "millisecond" => "ms",
        "s" | "sec" | "second" => "s",
        "m" | "min" | "minute" => "m",
        "h" | "hr" | "hour" => "h",
        _ => return None,
    })
}

pub(super) fn nanoseconds(literal: &Literal) -> Result<u64, String> {
    let Some((number, unit)) = split_unit(literal) else {
        return Err("expected a duration such as `100ms`, with no quotes".to_owned());
    };
    let Some((_, factor)) = TIME_UNITS.iter().find(|(name, _)| *name == unit) else {
        return Err(match meant_unit(&unit) {
            Some(meant) => format!("unknown unit `{unit}`; write `{number}{meant}`"),
            None if unit.is_empty() => {
                format!(
                    "this duration has no unit; write `{number}ms` or `{number}s` (the units are {UNIT_LIST})"
                )
            }
            None if unit.contains(|c: char| c.is_ascii_digit()) => {
                "a duration has one number and one unit, such as `90s` or `1.5m`".to_owned()
            }
            None => format!("unknown unit `{unit}`; a duration takes {UNIT_LIST}"),
        });
    };
    scale(&number, *factor)
        .and_then(|total| u64::try_from(total).ok())
        .ok_or_else(|| "this duration is too long: the limit is 584 years".to_owned())
}

/// An integer in any of Rust's spellings. If `sized`, it may have a unit such as `KiB`.
pub(super) fn integer(literal: &Literal, sized: bool) -> Result<i128, String> {
    let too_large = || "this number is too large".to_owned();
    let (number, unit) = match Lit::new(literal.clone()) {
        Lit::Byte(byte) => return Ok(byte.value().into()),
        Lit::Int(int) => (int.base10_digits().to_owned(), int.suffix().to_owned()),
        Lit::Float(_) => split_unit(literal).unwrap_or_default(),
        _ => return Err("expected a number, with no quotes".to_owned()),
    };
    let is_rust_suffix =
        unit.starts_with(['u', 'i']) && matches!(&unit[1..], "8" | "16" | "32" | "64" | "128" | "size");
    let factor = match SIZE_UNITS.iter().find(|(name, _)| sized && *name == unit) {
        Some((_, factor)) => *factor,
        None if number.contains('.') => return Err("expected a whole number".to_owned()),
        None if unit.is_empty() || is_rust_suffix => 1,
        None if sized => {
            return Err(format!("unknown unit `{unit}`; a byte count takes `KiB`, `MiB`, `GiB` or none"));
        }
        None => return Err(format!("expected a plain number, with no `{unit}`")),
    };
    scale(&number, factor).and_then(|total| i128::try_from(total).ok()).ok_or_else(too_large)
}

pub(super) fn text(literal: &Literal) -> Option<String> {
    if let Lit::Str(text) = Lit::new(literal.clone()) {
        text.suffix().is_empty().then(|| text.value())
    } else {
        None
    }
}

pub(super) fn bytes(literal: &Literal) -> Result<Vec<u8>, String> {
    match Lit::new(literal.clone()) {
        lit if !lit.suffix().is_empty() && matches!(lit, Lit::Str(_) | Lit::ByteStr(_)) => {
            Err(format!("missing `,` or `;` between the string and `{}`", lit.suffix()))
        }
        Lit::Str(text) => Ok(text.value().into_bytes()),
        Lit::ByteStr(bytes) => Ok(bytes.value()),
        Lit::CStr(text) => Ok(text.value().into_bytes_with_nul()),
        Lit::Char(c) => Err(format!("a character is not data; write the string {:?}", c.value().to_string())),
        Lit::Byte(_) => Err(format!("a number needs its format; write `u8 {literal}`")),
        Lit::Int(int) => {
            let written: String = literal.to_string();
            let number: &str = written.trim_end_matches(int.suffix()).trim_end_matches('_');
            Err(bare_number(number, int.base10_parse().unwrap_or(i128::MAX)))
        }
        _ => Err("expected a string, a byte string, `hex \"..\"` or `(expr)`".to_owned()),
    }
}

/// Each thing that a number alone could mean.
fn bare_number(written: &str, value: i128) -> String {
    let fix: String = if let Some(digits) = written.strip_prefix("0x") {
        let digits: String = digits.replace('_', "");
        let padding: &str = if digits.len() % 2 == 1 { "0" } else { "" };
        format!(
            "write `hex \"{padding}{digits}\"` for these bytes, or put a format such as `u32le` before it"
        )
    } else {
        let status: String = if (100..=599).contains(&value) {
            format!("`http {value}` for a response, ")
        } else {
            String::new()
        };
        format!(
            "write {status}`\"{value}\"` for text, or `{} {written}` or the like for binary; in a pattern, \
             `take {written}` is any {value} bytes",
            Int::narrowest(value).name
        )
    };
    format!("a number needs its format; {fix}")
}
