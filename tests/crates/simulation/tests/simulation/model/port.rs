//! The blocks of a server, and the connections that wait to be accepted.

use super::run::At;
use crate::grammar::tree::{Barrier, Block, Count, Step, Time, Until};

#[derive(Clone, Hash)]
pub(super) struct Port<'a> {
    /// The current block and those after it.
    blocks: At<'a, [Block]>,
    /// How many connections the current block has.
    taken: usize,
    /// When the current block got its first connection, or the last one that it needs.
    satisfied_at: Option<Time>,
    /// When the current barrier ends, once its time is running.
    opens_at: Option<Time>,
    /// Each client with the time of its connect.
    queue: Vec<(usize, Time)>,
}

impl<'a> Port<'a> {
    pub(super) fn new(blocks: &'a [Block]) -> Self {
        let mut port =
            Self { blocks: At(blocks), taken: 0, satisfied_at: None, opens_at: None, queue: Vec::new() };
        port.skip_full_blocks();
        port.start_barrier(0);
        port
    }

    pub(super) fn enqueue(&mut self, client: usize, now: Time) {
        self.queue.push((client, now));
    }

    pub(super) fn dequeue(&mut self) -> Option<(usize, Time)> {
        (!self.queue.is_empty()).then(|| self.queue.remove(0))
    }

    pub(super) fn first_in_queue(&self) -> Option<usize> {
        self.queue.first().map(|entry| entry.0)
    }

    /// Gives one more connection to the current block, and returns its steps.
    pub(super) fn assign(&mut self, now: Time) -> Option<&'a [Step]> {
        let Some(Block::Conn(count, steps)) = self.blocks.0.first() else { return None };
        self.taken += 1;
        if self.taken <= least(*count).max(1) {
            self.satisfied_at = Some(now);
        }
        self.skip_full_blocks();
        Some(steps)
    }

    /// For a range with no upper bound that needs no more connections: since when that is so.
    pub(super) fn open_range_since(&self) -> Option<Time> {
        match self.blocks.first() {
            Some(Block::Conn(Count::AtLeast(least), _)) if self.taken >= *least => self.satisfied_at,
            _ => None,
        }
    }

    pub(super) fn lacks_connection(&self) -> bool {
        let needed = |block: &Block| if let Block::Conn(count, _) = block { least(*count) } else { 0 };
        self.blocks
            .iter()
            .enumerate()
            .any(|(index, block)| needed(block) > if index == 0 { self.taken } else { 0 })
    }

    pub(super) fn has_block_left(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block, Block::Conn(count, _) if !is_full(*count, 0)))
    }

    pub(super) fn barrier(&self) -> Option<(Barrier, Until)> {
        match self.blocks.first() {
            Some(&Block::Barrier(barrier, until)) => Some((barrier, until)),
            _ => None,
        }
    }

    pub(super) fn opens_at(&self) -> Option<Time> {
        self.opens_at
    }

    /// Starts the time of the current barrier, if it has one that is not yet running.
    pub(super) fn start_barrier(&mut self, now: Time) {
        if let Some((_, Until::Elapsed(time))) = self.barrier() {
            self.opens_at.get_or_insert(now + time);
        }
    }

    pub(super) fn end_barrier(&mut self) {
        self.next_block();
        self.skip_full_blocks();
    }

    fn skip_full_blocks(&mut self) {
        while matches!(self.blocks.first(), Some(Block::Conn(count, _)) if is_full(*count, self.taken)) {
            self.next_block();
        }
    }

    fn next_block(&mut self) {
        self.blocks = At(&self.blocks.0[1..]);
        self.taken = 0;
        self.satisfied_at = None;
        self.opens_at = None;
    }
}

fn least(count: Count) -> usize {
    let (Count::Exactly(least) | Count::Between(least, _) | Count::AtLeast(least)) = count;
    least
}

fn is_full(count: Count, taken: usize) -> bool {
    matches!(count, Count::Exactly(most) | Count::Between(_, most) if taken >= most)
}
