//! Finds where a frame's content begins and ends.

use super::int::Int;
use super::leaf;
use super::outcome::{Halt, View};
use crate::report::count;

/// The content of a frame that gives its length in advance.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) start: usize,
    pub(super) end: usize,
}

/// The view of a line's content so far, and the offset past its LF once that has come.
pub(super) fn line<'a>(start: usize, scanned: &mut usize, view: &View<'a>) -> (View<'a>, Option<usize>) {
    let found = memchr::memchr(b'\n', view.from(*scanned));
    *scanned = match found {
        Some(found) => *scanned + found,
        None => view.end(),
    };
    let has_cr = *scanned > start && view.from(*scanned - 1)[0] == b'\r';
    let mut content = view.cut(*scanned - usize::from(has_cr), found.is_some());
    content.before_cr = has_cr && found.is_none();
    (content, found.map(|_| *scanned + 1))
}

/// Reads a length field. `sizes` are the fewest and most bytes that the content's pattern can match.
pub(super) fn prefix(
    format: Int,
    adjustment: i128,
    sizes: (usize, usize),
    start: usize,
    view: &View<'_>,
) -> Result<Extent, Halt> {
    let field = |size: usize| (size as i128).saturating_add(adjustment);
    let most = if sizes.1 == usize::MAX { i128::MAX } else { field(sizes.1) };
    let unwanted = |value: Option<i128>| match value.map(|value| value.saturating_sub(adjustment)) {
        Some(length) if length < 0 => format!("the length field gives a negative length, {length}"),
        Some(length) => false_length(&length.to_string(), sizes),
        None => false_length("another number of", sizes),
    };
    let (value, content) = leaf::integer(format, (field(sizes.0), most), start, view, &unwanted)?;
    extent(start, content, value.saturating_sub(adjustment).unsigned_abs(), 0, view)
}

/// Reads the digits and the colon of a netstring.
pub(super) fn netstring(sizes: (usize, usize), start: usize, view: &View<'_>) -> Result<Extent, Halt> {
    let (least, most) = (sizes.0 as u128, sizes.1 as u128);
    let mut length: u128 = 0;
    // Each digit is judged as if it had come alone, so that a split cannot change the answer.
    for (index, &byte) in view.from(start).iter().enumerate() {
        let at = start + index;
        match byte {
            b':' if index > 0 && length < least => {
                return Err(Halt::malformed(start, false_length(&length.to_string(), sizes)));
            }
            b':' if index > 0 => return extent(start, at + 1, length, 1, view),
            b'0'..=b'9' if index > 0 && length == 0 => {
                return Err(Halt::malformed(at, "a netstring's length has no leading zero"));
            }
            b'0'..=b'9' => length = length * 10 + u128::from(byte - b'0'),
            _ if index == 0 => {
                return Err(Halt::malformed(at, "a netstring begins with its length, in digits"));
            }
            _ => return Err(Halt::malformed(at, "a netstring's length is followed by `:`")),
        }
        let longer = std::iter::successors(Some(1), |scale| {
            (length > 0 && length * scale <= most).then(|| scale * 10)
        });
        if (sizes.1 != usize::MAX || length == 0)
            && !longer.into_iter().any(|scale| length * scale <= most && (length + 1) * scale > least)
        {
            let digits = view.from(start).iter().take(20).take_while(|byte| byte.is_ascii_digit());
            return Err(Halt::malformed(
                start,
                false_length(&digits.copied().map(char::from).collect::<String>(), sizes),
            ));
        }
        // The colon and the comma are still to come.
        check_room(start, at as u128 + 1 + length + 2, view)?;
        if length > view.max_buffer as u128 {
            return Err(Halt::TooLong(None));
        }
    }
    Err(Halt::NeedMore)
}

fn extent(
    start: usize,
    content: usize,
    length: u128,
    trailer: u128,
    view: &View<'_>,
) -> Result<Extent, Halt> {
    let end = (content as u128).saturating_add(length);
    check_room(start, end.saturating_add(trailer), view)?;
    match usize::try_from(end) {
        Ok(end) if (end - start) as u128 + trailer <= view.max_buffer as u128 => {
            Ok(Extent { start: content, end })
        }
        _ => Err(Halt::TooLong(Some(length))),
    }
}

/// Rejects a frame that would end after the one around it.
fn check_room(start: usize, end: u128, view: &View<'_>) -> Result<(), Halt> {
    match view.declared_end {
        Some(outer) if end > outer as u128 => {
            let left = count(outer - start, "byte");
            Err(Halt::malformed(
                start,
                format!("the length says more than fits: the frame around it has {left} left"),
            ))
        }
        _ => Ok(()),
    }
}

/// Rejects a length that leaves more or fewer bytes at some `place` than the terms from there on can match.
pub(super) fn check_rest(at: usize, place: &str, left: usize, sizes: (usize, usize)) -> Result<(), Halt> {
    if (sizes.0..=sizes.1).contains(&left) {
        return Ok(());
    }
    let wanted = describe_sizes(sizes);
    let what = format!("the length leaves {left} bytes {place}, but the rest of the pattern covers {wanted}");
    Err(Halt::malformed(at, what))
}

fn false_length(said: &str, sizes: (usize, usize)) -> String {
    format!("the length says {said} bytes, but the pattern covers {}", describe_sizes(sizes))
}

fn describe_sizes(sizes: (usize, usize)) -> String {
    match sizes {
        (least, usize::MAX) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    }
}
