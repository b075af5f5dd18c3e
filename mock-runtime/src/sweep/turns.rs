//! Counts a connection's turns. A turn is what the server sends between two messages that it receives.

use crate::program::Op;
use crate::shared::Status;

#[derive(Default)]
pub(super) struct Turns {
    begun: usize,
    /// The script's count of receipts at the last write.
    receipts: Option<u64>,
}

impl Turns {
    /// Notes that the script writes, and gives the number of that turn, from 0.
    pub(super) fn note_write(&mut self, status: &Status) -> usize {
        self.begun += usize::from(self.is_over(status));
        self.receipts = Some(status.receipts());
        self.begun - 1
    }

    /// Whether a write would begin another turn.
    pub(super) fn is_over(&self, status: &Status) -> bool {
        self.receipts != Some(status.receipts())
    }
}

/// Whether a read is the script's own. Standing arms also read while it pauses.
pub(super) fn is_receiving(status: &Status) -> bool {
    !status.position.state().is_some_and(|state| matches!(state.op, Op::Sleep(..) | Op::Wait(..)))
}
