//! What the readers of a request's syntax share.

use super::flaw::{Flaw, Limit};
use crate::wire::outcome::{Excess, Halt, Reason};

pub(super) fn flawed(at: usize, flaw: Flaw) -> Halt {
    Halt::mismatch(at, Reason::Http(0, flaw))
}

pub(super) fn beyond(limit: Limit) -> Halt {
    Halt::TooLong(Some(Excess::Http(limit)))
}

/// The offset of the byte at which httparse gives up, which it does not tell.
pub(super) fn first_bad_byte(bytes: &[u8], is_refused: fn(&[u8]) -> bool) -> usize {
    let mut good: usize = 0;
    let mut bad: usize = bytes.len();
    while bad - good > 1 {
        let middle: usize = good + (bad - good) / 2;
        *(if is_refused(&bytes[..middle]) { &mut bad } else { &mut good }) = middle;
    }
    good
}
