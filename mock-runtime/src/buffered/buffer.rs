//! The bytes that have been read and not yet matched.

use std::ops::Range;

const FIRST_READ: usize = 2 * 1024;
const LARGEST_READ: usize = 256 * 1024;

#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    read_size: usize,
}

impl Buffer {
    pub(super) fn pending(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Takes bytes out of the middle. That moves all behind them, so the next reads are small.
    pub(super) fn remove(&mut self, range: Range<usize>) {
        self.bytes.copy_within(self.start + range.end..self.end, self.start + range.start);
        self.end -= range.len();
        self.read_size = 0;
    }

    pub(super) fn clear(&mut self) {
        self.end = self.start;
    }

    /// Space for the next read, of at least this size.
    pub(super) fn room(&mut self, least: usize) -> &mut [u8] {
        let size: usize = least.max(self.read_size).max(FIRST_READ);
        let live: usize = self.end - self.start;
        if live == 0 || self.end + size > self.bytes.len() {
            // Moving only what fits twice over keeps the total cost linear.
            if live * 2 + size > self.bytes.len() {
                let mut larger = vec![0; (live * 2 + size).next_power_of_two()];
                larger[..live].copy_from_slice(self.pending());
                self.bytes = larger;
            } else if live > 0 {
                self.bytes.copy_within(self.start..self.end, 0);
            }
            (self.start, self.end) = (0, live);
        }
        &mut self.bytes[self.end..self.end + size]
    }

    /// Takes in the bytes that were read into the room.
    pub(super) fn commit(&mut self, count: usize) {
        if count >= self.read_size {
            self.read_size = (count * 4).min(LARGEST_READ);
        }
        self.end += count;
    }
}
