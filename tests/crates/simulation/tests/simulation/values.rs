//! The values that cases are made of. They are few, so that times collide and words meet.
//!
//! All times are multiples of the 10 ms between the server's looks, and so is a quarter of each timeout.

use crate::grammar::tree::{CAPACITY, Time, Word};

pub(crate) const DURATIONS: &[Time] = &[10, 50, 50, 100, 100, 100, 200, 200, 300, 400, 1000];
pub(crate) const TIMEOUTS: &[Time] = &[80, 200, 200, 400, 400, 1000];
pub(crate) const PAUSES: &[Time] = &[10, 10, 40, 50, 50, 90, 100, 100, 100, 150, 200, 200, 300, 400, 1000];
pub(crate) const LETTERS: &[Word] = &["A", "B", "C"];
pub(crate) const SIGNALS: &[Word] = &["s", "s", "s", "t"];
pub(crate) const SIZES: &[usize] = &[1, 1, 1, 3, 3, CAPACITY + 8];
pub(crate) const RATES: &[usize] = &[1, 2, 2, 16];

/// The message that `line word` matches.
pub(crate) fn line(word: Word) -> &'static str {
    ["A\n", "B\n", "C\n"].into_iter().find(|line| line.starts_with(word)).expect("it is one of the letters")
}
