//! Finds where a frame's content begins and ends.

use super::digits::{Digits, Read};
use super::int::Int;
use super::leaf;
use super::outcome::{Halt, LengthField, NetstringRule, Reason, Sizes, View};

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

/// Reads a length field, and gives the content's extent if no more of the header were to follow. `sizes` are
/// the fewest and most bytes that the content's pattern can match, and `header` the fewest that do follow.
pub(super) fn prefix(
    LengthField { at: start, format, adjustment }: LengthField,
    (sizes, header): (Sizes, usize),
    scanned: &mut usize,
    view: &View<'_>,
) -> Result<Extent, Halt> {
    let field = |size: usize| (size as i128).saturating_add(adjustment);
    let least: i128 = field(sizes.0);
    let most: i128 = if sizes.1 == usize::MAX { i128::MAX } else { field(sizes.1) };
    let length = |value: i128| value.saturating_sub(adjustment).max(0).unsigned_abs();
    let place = |value: i128, end: usize| extent(start, end, length(value), header as u128, view);
    let unwanted =
        |value: Option<i128>| Reason::FalseLength(value.map(|value| value.saturating_sub(adjustment)), sizes);
    let Int::Text(radix) = format else {
        let (value, end) = leaf::integer(format, (least, most), start, view, &unwanted)?;
        return place(value, end);
    };
    let digits = Digits { radix, start, least: least.max(0), most: most.min(format.range().1) };
    match digits.read(scanned, view, &|value, end| place(value, end).map(drop)) {
        Ok(Read::Value(value, end)) => place(value, end),
        Ok(Read::NoDigit) => Err(Halt::mismatch(start, Reason::NoDigit(format))),
        Ok(Read::OutOfRange) => Err(Halt::mismatch(start, unwanted(digits.said(view)))),
        Err(Halt::TooLong(so_far)) => {
            Err(digits.said(view).map_or(Halt::TooLong(so_far), |said| Halt::announced(length(said))))
        }
        Err(halt) => Err(halt),
    }
}

/// Reads the digits and the colon of a netstring.
pub(super) fn netstring(sizes: Sizes, start: usize, view: &View<'_>) -> Result<Extent, Halt> {
    let least = sizes.0 as u128;
    let most = sizes.1 as u128;
    let mut length: u128 = 0;
    // Each digit is judged as if it had come alone, so that a split cannot change the answer.
    for (index, &byte) in view.from(start).iter().enumerate() {
        let at = start + index;
        let broken = |rule: NetstringRule| Err(Halt::mismatch(at, Reason::Netstring(rule)));
        match byte {
            b':' if index > 0 && length < least => {
                return Err(Halt::mismatch(start, Reason::FalseLength(Some(length as i128), sizes)));
            }
            b':' if index > 0 => return extent(start, at + 1, length, 1, view),
            b'0'..=b'9' if index > 0 && length == 0 => return broken(NetstringRule::NoLeadingZero),
            b'0'..=b'9' => length = length * 10 + u128::from(byte - b'0'),
            _ if index == 0 => return broken(NetstringRule::Digits),
            _ => return broken(NetstringRule::Colon),
        }
        let longer = std::iter::successors(Some(1), |scale| {
            (length > 0 && length * scale <= most).then(|| scale * 10)
        });
        if (sizes.1 != usize::MAX || length == 0)
            && !longer.into_iter().any(|scale| length * scale <= most && (length + 1) * scale > least)
        {
            let digits = view.from(start).iter().take(20).take_while(|byte| byte.is_ascii_digit());
            let said = digits.fold(0, |said: i128, digit| said * 10 + i128::from(digit - b'0'));
            return Err(Halt::mismatch(start, Reason::FalseLength(Some(said), sizes)));
        }
        // The colon and the comma are still to come.
        check_room(start, at as u128 + 1 + length + 2, view)?;
        if length > view.max_buffer as u128 {
            return Err(Halt::TooLong(None));
        }
    }
    Err(Halt::NeedMore)
}

/// Places content of this length in the frame that begins at `start`, which needs `trailer` bytes more.
pub(super) fn extent(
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
        _ => Err(Halt::announced(length)),
    }
}

/// Rejects a frame that would end after the one around it.
fn check_room(start: usize, end: u128, view: &View<'_>) -> Result<(), Halt> {
    match view.declared_end {
        Some(outer) if end > outer as u128 => Err(Halt::mismatch(start, Reason::NoRoom(outer - start))),
        _ => Ok(()),
    }
}
