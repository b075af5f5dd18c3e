//! What each connection sent in the clean run, and which of its offsets to try.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::case::Kind;
use super::record_pause::PLACES;
use crate::program::Site;

/// All that one connection sent.
pub(super) struct Output {
    block: &'static Site,
    bytes: Vec<u8>,
    sends: Vec<Sent>,
    /// The server closed after its last turn, without waiting for the client.
    ends_with_close: bool,
}

struct Sent {
    range: Range<usize>,
    step: &'static Site,
    turn: usize,
    is_encrypted: bool,
}

/// How some bytes were written.
pub(super) struct Write {
    pub(super) step: &'static Site,
    pub(super) turn: usize,
    /// The same step made the last write, and had bytes left over.
    pub(super) continues: bool,
    pub(super) is_encrypted: bool,
}

pub(super) struct Turn {
    /// From 0.
    pub(super) number: usize,
    pub(super) offsets: Range<usize>,
}

/// By connection. One that sent nothing has no entry.
pub(super) type Outputs = BTreeMap<usize, Output>;

impl Output {
    pub(super) fn new(block: &'static Site) -> Self {
        Self { block, bytes: Vec::new(), sends: Vec::new(), ends_with_close: false }
    }

    pub(super) fn add(&mut self, &Write { step, turn, continues, is_encrypted }: &Write, bytes: &[u8]) {
        let start: usize = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        match self.sends.last_mut() {
            Some(sent) if continues && sent.turn == turn => sent.range.end = self.bytes.len(),
            _ => self.sends.push(Sent { range: start..self.bytes.len(), step, turn, is_encrypted }),
        }
    }

    pub(super) fn note_close(&mut self) {
        self.ends_with_close = true;
    }

    pub(super) fn block(&self) -> &'static Site {
        self.block
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn sent_at(&self, offset: usize) -> &Sent {
        &self.sends[self.sends.partition_point(|sent| sent.range.end <= offset)]
    }

    /// The step that sent the byte at this offset.
    pub(super) fn step_at(&self, offset: usize) -> &'static Site {
        self.sent_at(offset).step
    }

    pub(super) fn turn_at(&self, offset: usize) -> Turn {
        let turn: usize = self.sent_at(offset).turn;
        let first: usize = self.sends.partition_point(|sent| sent.turn < turn);
        let last: usize = self.sends.partition_point(|sent| sent.turn <= turn) - 1;
        Turn { number: turn, offsets: self.sends[first].range.start..self.sends[last].range.end }
    }

    /// Whether the server's own close follows the turn that has this offset.
    pub(super) fn closes_after(&self, offset: usize) -> bool {
        self.ends_with_close && self.turn_at(offset).offsets.end == self.bytes.len()
    }

    /// Whether a sweep tries that kind at this offset, if it tries the offset at all.
    pub(super) fn allows(&self, kind: Kind, offset: usize) -> bool {
        let sent: &Sent = self.sent_at(offset);
        match kind {
            _ if kind.needs_tls() && !sent.is_encrypted => false,
            // Further records of one `send` would only repeat the same places.
            Kind::SplitRecord(_) => offset - sent.range.start < PLACES,
            Kind::Corrupt(change) => change.is_new(self.bytes[offset]),
            Kind::Unasked(_) => self.turn_at(offset).offsets.start == offset,
            _ => true,
        }
    }

    /// Where each turn begins.
    pub(super) fn turn_starts(&self) -> Vec<usize> {
        self.sends.chunk_by(|one, next| one.turn == next.turn).map(|turn| turn[0].range.start).collect()
    }

    /// Every offset, or else no more than `most`: edges of the sends, and an even spread.
    pub(super) fn offsets(&self, most: usize) -> Vec<usize> {
        let length: usize = self.bytes.len();
        if length <= most {
            return (0..length).collect();
        }
        let edges =
            |&Sent { range: Range { start, end }, .. }: &Sent| [start, (start + 1).min(end - 1), end - 1];
        let mut edges: Vec<usize> = self.sends.iter().flat_map(edges).collect();
        edges.dedup();
        // Many small sends must not leave the inside of a large one untried.
        let kept: usize = if edges.len() <= most { edges.len() } else { most.div_ceil(2) };
        let edges = (0..kept).map(|nth| edges[share(edges.len() - 1, nth, (kept - 1).max(1))]);
        let spread = (1..=most - kept).map(|nth| share(length, nth, most - kept + 1));
        edges.chain(spread).collect::<BTreeSet<usize>>().into_iter().collect()
    }
}

fn share(whole: usize, parts: usize, of: usize) -> usize {
    (whole as u128 * parts as u128 / of as u128) as usize
}
