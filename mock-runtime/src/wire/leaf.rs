//! Matches the terms that have no terms inside them. Each returns the offset at which it ends.

use memchr::memmem;

use super::digits::{Digits, Read};
use super::int::{Decoded, Int};
use super::outcome::{Halt, Literal, Reason, SHOWN, View};

/// `scanned` is the offset up to which the bytes are known to agree.
pub(super) fn literal(
    expected: &[u8],
    agree: fn(&[u8], &[u8]) -> bool,
    start: usize,
    scanned: &mut usize,
    view: &View<'_>,
) -> Result<usize, Halt> {
    let wanted = &expected[*scanned - start..];
    let arrived = view.from(*scanned);
    let common = if wanted.len() < arrived.len() { wanted.len() } else { arrived.len() };
    let agreed = common_prefix(&wanted[..common], &arrived[..common], agree);
    *scanned += agreed;
    if agreed == wanted.len() {
        Ok(*scanned)
    } else if agreed < common || (view.before_cr && wanted[agreed] != b'\r') {
        Err(Halt::mismatch(*scanned, Reason::Expected(Literal::after(expected, *scanned - start))))
    } else {
        Err(Halt::NeedMore)
    }
}

/// Halves the search with slice comparisons, which stay fast in an unoptimised build.
fn common_prefix(left: &[u8], right: &[u8], agree: fn(&[u8], &[u8]) -> bool) -> usize {
    if agree(left, right) {
        return left.len();
    }
    let mut agreed: usize = 0;
    let mut differs_by: usize = left.len();
    while differs_by - agreed > 1 {
        let middle = agreed + (differs_by - agreed) / 2;
        if agree(&left[agreed..middle], &right[agreed..middle]) {
            agreed = middle;
        } else {
            differs_by = middle;
        }
    }
    agreed
}

pub(super) fn masked(
    expected: &[u8],
    mask: &[u8],
    start: usize,
    scanned: &mut usize,
    view: &View<'_>,
) -> Result<usize, Halt> {
    while *scanned - start < expected.len() {
        let index = *scanned - start;
        let arrived = view.from(*scanned);
        let byte = arrived.first().ok_or(Halt::NeedMore)?;
        if byte & mask[index] != expected[index] {
            // Where any byte would do, the report expects the one that came.
            let wanted = |offset: usize| {
                expected[index + offset] | (arrived.get(offset).unwrap_or(&0) & !mask[index + offset])
            };
            let rest: Vec<u8> = (0..expected.len() - index).take(SHOWN).map(wanted).collect();
            return Err(Halt::mismatch(*scanned, Reason::Expected(Literal { rest, lines: 0 })));
        }
        *scanned += 1;
    }
    Ok(*scanned)
}

/// Reads a binary integer from `least` to `most`. `unwanted` is given any other, if it is whole.
pub(super) fn integer(
    format: Int,
    (least, most): (i128, i128),
    start: usize,
    view: &View<'_>,
    unwanted: &dyn Fn(Option<i128>) -> Reason,
) -> Result<(i128, usize), Halt> {
    let arrived = view.from(start);
    match format.decode(arrived) {
        Decoded::Value(value, size) if (least..=most).contains(&value) => Ok((value, start + size)),
        Decoded::Value(value, _) => Err(Halt::mismatch(start, unwanted(Some(value)))),
        Decoded::Incomplete if format.can_reach(arrived, least, most) => Err(Halt::NeedMore),
        Decoded::Incomplete => Err(Halt::mismatch(start, unwanted(None))),
        Decoded::Overlong(index) => Err(Halt::mismatch(start + index, Reason::IntTooWide(format))),
    }
}

/// Reads a number in text, which is the `wanted` one or else any that its format holds.
pub(super) fn number(
    radix: u32,
    wanted: Option<i128>,
    (start, framed): (usize, bool),
    scanned: &mut usize,
    view: &View<'_>,
) -> Result<(i128, usize), Halt> {
    let format: Int = Int::Text(radix);
    let sign: i128 = if let Some(..0) = wanted { -1 } else { 1 };
    if sign < 0 && *scanned == start {
        literal(b"-", PartialEq::eq, start, scanned, view)?;
    }
    let (least, most) = wanted.map_or(format.range(), |wanted| (sign * wanted, sign * wanted));
    let digits = Digits { radix, start: start + usize::from(sign < 0), least, most };
    let unwanted = || match wanted {
        Some(wanted) => Reason::OtherInt(format, wanted, digits.said(view).map(|said| sign * said)),
        None => Reason::IntTooWide(format),
    };
    match digits.read(scanned, view, &|_, _| Ok(())) {
        Ok(Read::Value(value, end)) => Ok((sign * value, end)),
        Ok(Read::NoDigit) => Err(Halt::mismatch(digits.start, Reason::NoDigit(format))),
        Ok(Read::OutOfRange) => Err(Halt::mismatch(start, unwanted())),
        // A stream that ends here was cut short, but a frame that does holds another number.
        Err(_) if framed && view.closed && view.end() > digits.start => {
            Err(Halt::mismatch(start, unwanted()))
        }
        Err(halt) => Err(halt),
    }
}

pub(super) fn take(count: usize, start: usize, scanned: &mut usize, view: &View<'_>) -> Result<usize, Halt> {
    if view.end() - start >= count {
        return Ok(start + count);
    }
    *scanned = view.end();
    Err(Halt::NeedMore)
}

/// `scanned` is the first offset at which the delimiter may still begin.
pub(super) fn until(delimiter: &[u8], scanned: &mut usize, view: &View<'_>) -> Result<usize, Halt> {
    let arrived = view.from(*scanned);
    if let Some(found) = memmem::find(arrived, delimiter) {
        return Ok(*scanned + found + delimiter.len());
    }
    *scanned += arrived.len().saturating_sub(delimiter.len() - 1);
    Err(Halt::NeedMore)
}
