//! The inbox as decoders see it.

use bytes::{Buf, BytesMut};

/// A copy of the first pending bytes, in the type that decoders need. It is kept between calls, so that
/// a burst of small frames is copied once.
#[derive(Default)]
pub(super) struct Mirror {
    pub(super) bytes: BytesMut,
    /// How many bytes of the connection come before it.
    pub(super) offset: u64,
}

impl Mirror {
    pub(super) fn reflect(&mut self, pending: &[u8], consumed: u64) {
        let stale = usize::try_from(consumed - self.offset).unwrap_or(usize::MAX);
        self.bytes.advance(stale.min(self.bytes.len()));
        self.bytes.truncate(pending.len());
        self.bytes.extend_from_slice(&pending[self.bytes.len()..]);
        self.offset = consumed;
    }
}
