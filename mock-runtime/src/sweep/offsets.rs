//! What each connection sent in the clean run, and which of its offsets to try.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::board::SentRun;
use crate::report::Site;

/// All that one connection sent.
#[derive(Default)]
pub(super) struct Output {
    pub(super) bytes: Vec<u8>,
    sends: Vec<(Range<usize>, &'static Site)>,
}

/// By connection. One that sent nothing has no entry.
pub(super) type Outputs = BTreeMap<usize, Output>;

pub(super) fn gather(sends: Vec<SentRun>) -> Outputs {
    let mut outputs = Outputs::new();
    for send in sends.into_iter().filter(|send| !send.bytes.is_empty()) {
        let output = outputs.entry(send.connection).or_default();
        output.sends.push((send.offset..send.offset + send.bytes.len(), send.site));
        output.bytes.extend(send.bytes);
    }
    outputs
}

impl Output {
    /// The step that sent the byte at this offset.
    pub(super) fn step_at(&self, offset: usize) -> &'static Site {
        self.sends[self.sends.partition_point(|(range, _)| range.end <= offset)].1
    }

    /// Every offset, or if there are more than `most`, the edges of each send and an even spread.
    pub(super) fn offsets(&self, most: usize) -> Vec<usize> {
        let length = self.bytes.len();
        if length <= most {
            return (0..length).collect();
        }
        let edges =
            |(Range { start, end }, _): &(Range<usize>, _)| [*start, (start + 1).min(end - 1), end - 1];
        let mut offsets: BTreeSet<usize> = self.sends.iter().flat_map(edges).collect();
        // Many small sends must not leave the inside of a large one untried.
        let spread = most.saturating_sub(offsets.len()).max(most / 2);
        offsets
            .extend((1..=spread).map(|nth| (nth as u128 * length as u128 / (spread as u128 + 1)) as usize));
        offsets.into_iter().collect()
    }
}
