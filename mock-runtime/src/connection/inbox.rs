//! The bytes that have been read and not yet matched.

const FIRST_READ: usize = 2 * 1024;
const LARGEST_READ: usize = 256 * 1024;

/// How the client ended its side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Clean,
    Unclean,
}

/// New bytes are hidden until they are revealed. A throttle meters that, so it slows bytes that came
/// early just as it does those still to come.
#[derive(Default)]
pub(super) struct Inbox {
    buffer: Vec<u8>,
    start: usize,
    visible: usize,
    filled: usize,
    read_size: usize,
    /// How many bytes have been consumed since the connection began.
    pub(super) consumed: u64,
    pub(super) end: Option<End>,
    /// An unframed JSON text came last, so white space means nothing.
    pub(super) slack: bool,
}

impl Inbox {
    pub(super) fn pending(&self) -> &[u8] {
        &self.buffer[self.start..self.visible]
    }

    pub(super) fn hidden(&self) -> usize {
        self.filled - self.visible
    }

    /// How many bytes have been read since the connection began.
    pub(super) fn received(&self) -> u64 {
        self.consumed + (self.filled - self.start) as u64
    }

    /// The end, once no byte stands before it that is not pending.
    pub(super) fn ended(&self) -> Option<End> {
        if self.filled == self.visible { self.end } else { None }
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
        self.consumed += count as u64;
    }

    pub(super) fn skip_slack(&mut self) {
        if self.slack {
            self.consume(self.pending().iter().take_while(|&&byte| is_slack(byte)).count());
            self.slack = self.pending().is_empty();
        }
    }

    pub(super) fn reveal(&mut self, count: usize) {
        self.visible += count;
    }

    pub(super) fn hide_pending(&mut self) {
        self.visible = self.start;
    }

    /// Space for the next read, of `limit` bytes at most.
    pub(super) fn room(&mut self, limit: usize) -> &mut [u8] {
        let size = self.read_size.max(FIRST_READ).min(limit);
        self.reserve(size);
        &mut self.buffer[self.filled..self.filled + size]
    }

    /// Takes in, hidden, the bytes that were read into the room.
    pub(super) fn commit(&mut self, count: usize) -> &[u8] {
        if count >= self.read_size {
            self.read_size = (count * 4).clamp(FIRST_READ, LARGEST_READ);
        }
        self.filled += count;
        &self.buffer[self.filled - count..self.filled]
    }

    fn reserve(&mut self, size: usize) {
        let live = self.filled - self.start;
        if live > 0 && self.filled + size <= self.buffer.len() {
            return;
        }
        // Moving only what fits twice over keeps the total cost linear.
        if live * 2 + size <= self.buffer.len() {
            self.buffer.copy_within(self.start..self.filled, 0);
        } else {
            let mut larger = vec![0; (live * 2 + size).next_power_of_two()];
            larger[..live].copy_from_slice(&self.buffer[self.start..self.filled]);
            self.buffer = larger;
        }
        (self.visible, self.filled, self.start) = (self.visible - self.start, live, 0);
    }

    /// Hands over all that is unmatched, hidden or not, and puts `bytes` in its place.
    #[cfg(feature = "__tls")]
    pub(super) fn replace(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        let unmatched = self.buffer[self.start..self.filled].to_vec();
        *self = Self { filled: bytes.len(), buffer: bytes, consumed: self.received(), ..Self::default() };
        unmatched
    }
}

/// JSON's white space.
pub(super) fn is_slack(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}
