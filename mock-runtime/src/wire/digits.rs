//! Reads numbers that are written as text.

use super::outcome::{Halt, View};

/// A number in ASCII digits that must lie in a range.
pub(super) struct Digits {
    pub(super) radix: u32,
    pub(super) start: usize,
    pub(super) least: i128,
    pub(super) most: i128,
}

/// How a run of digits turns out.
pub(super) enum Read {
    /// The value, and the offset past its last digit.
    Value(i128, usize),
    NoDigit,
    OutOfRange,
}

impl Digits {
    /// Judges each digit as if it had come alone, so that a split cannot change the answer. So does `check`,
    /// which gets the value and the end so far. `scanned` passes the leading zeros, which have no bound.
    pub(super) fn read(
        &self,
        scanned: &mut usize,
        view: &View<'_>,
        check: &dyn Fn(i128, usize) -> Result<(), Halt>,
    ) -> Result<Read, Halt> {
        let mut value: i128 = 0;
        let mut end: usize = *scanned;
        while let Some(digit) = view.from(end).first().and_then(|&byte| self.digit(byte)) {
            end += 1;
            match self.append(value, digit) {
                Some(longer) if self.can_reach(longer) => value = longer,
                _ => return Ok(Read::OutOfRange),
            }
            check(value, end)?;
            if value == 0 {
                *scanned = end;
            }
        }
        let is_whole: bool = end > self.start && value >= self.least;
        match view.from(end) {
            [] if !(view.closed && is_whole) => Err(Halt::NeedMore),
            _ if is_whole => Ok(Read::Value(value, end)),
            _ if end == self.start => Ok(Read::NoDigit),
            _ => Ok(Read::OutOfRange),
        }
    }

    /// For a report: the number that has come, if its end has too.
    pub(super) fn said(&self, view: &View<'_>) -> Option<i128> {
        let mut value: i128 = 0;
        for &byte in view.from(self.start) {
            let Some(digit) = self.digit(byte) else { return Some(value) };
            value = self.append(value, digit)?;
        }
        view.closed.then_some(value)
    }

    fn digit(&self, byte: u8) -> Option<u32> {
        char::from(byte).to_digit(self.radix)
    }

    fn append(&self, value: i128, digit: u32) -> Option<i128> {
        value.checked_mul(self.radix.into())?.checked_add(digit.into())
    }

    /// Whether further digits, or none, can bring a value into the range.
    fn can_reach(&self, value: i128) -> bool {
        let mut low: Option<i128> = Some(value);
        let mut high: i128 = value;
        while high < self.least {
            low = low.and_then(|low| self.append(low, 0));
            high = self.append(high, self.radix - 1).unwrap_or(i128::MAX);
        }
        self.least <= self.most && low.is_some_and(|low| low <= self.most)
    }
}
