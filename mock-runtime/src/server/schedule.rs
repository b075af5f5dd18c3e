//! Which block the next connection gets, and whether connections are kept out meanwhile.

use std::task::Waker;
use std::time::{Duration, Instant};

use crate::limits::later;
use crate::program::{Barrier, Block, BlockKind, Site, Until};
use crate::report::{Place, Problem};
use crate::shared::{Mode, Shared};
use crate::wire::{Arg, BadValue};

/// A server's blocks, and how far it has got through them.
#[derive(Default)]
pub(crate) struct Schedule {
    blocks: &'static [Block],
    rules: Vec<Rule>,
    current: usize,
    /// How many connections the current block has taken.
    taken: usize,
    /// When the current barrier ends, once its time has begun to count.
    reopens: Option<Instant>,
}

/// A block, with its counts, time or name evaluated.
enum Rule {
    /// From the first number of connections to the second, if there is one.
    Conn(usize, Option<usize>),
    ClosedFor(Duration),
    ClosedUntil(Vec<u8>),
    Closed,
}

/// The block that takes a connection.
pub(super) struct Admission {
    pub(super) position: usize,
    pub(super) block: &'static Block,
    /// For a range with no upper bound, how many of the connections that it needs have come.
    pub(super) needed: Option<usize>,
}

fn rule(block: &Block, args: &[Arg<'_>]) -> Result<Rule, BadValue> {
    Ok(match block.kind {
        BlockKind::Conn(count, _) => count.get(args).map(|(least, most)| Rule::Conn(least, most))?,
        BlockKind::Barrier(_, Until::Time(time)) => Rule::ClosedFor(time.get(args)),
        BlockKind::Barrier(_, Until::Signal(signal)) => Rule::ClosedUntil(signal.get(args).to_vec()),
        BlockKind::Barrier(_, Until::Never) => Rule::Closed,
    })
}

impl Schedule {
    /// Fails with the block whose count is out of range.
    pub(crate) fn new(
        blocks: &'static [Block],
        args: &[Arg<'_>],
    ) -> Result<Self, (Box<Problem>, &'static Site)> {
        let mut rules: Vec<Rule> = Vec::new();
        for block in blocks {
            rules.push(
                rule(block, args).map_err(|value| (Problem::BadBlockCount(value).into(), &block.site))?,
            );
        }
        Ok(Self { blocks, rules, ..Self::default() })
    }

    /// How many connections the blocks expect, if that is a fixed number.
    pub(crate) fn expected_connections(&self) -> Option<usize> {
        self.rules.iter().try_fold(0, |total: usize, rule| match *rule {
            Rule::Conn(least, most) => total.checked_add(least).filter(|_| most == Some(least)),
            _ => Some(total),
        })
    }

    /// Moves past the blocks that are done, and gives the barrier that is in force.
    pub(super) fn advance(&mut self, shared: &Shared) -> Option<Barrier> {
        while shared.mode() != Mode::Refusing {
            let done: bool = match self.rules.get(self.current) {
                Some(Rule::Conn(_, most)) if *most == Some(self.taken) => true,
                Some(Rule::Conn(..)) | None => return None,
                Some(_) if shared.mode() == Mode::Listening => true,
                Some(Rule::ClosedUntil(signal)) => shared.signals.wait(signal).take(Waker::noop()),
                Some(Rule::ClosedFor(time)) if shared.connections.all_finished() => {
                    let now: Instant = shared.clock.now().time;
                    now >= *self.reopens.get_or_insert(later(now, *time))
                }
                Some(Rule::ClosedFor(_) | Rule::Closed) => false,
            };
            if !done {
                return self.blocks[self.current].barrier();
            }
            (self.current, self.taken, self.reopens) = (self.current + 1, 0, None);
            shared.heartbeat.note_progress();
        }
        Some(Barrier::Refuse)
    }

    pub(super) fn reopens(&self) -> Option<Instant> {
        self.reopens
    }

    /// Gives a connection that has been accepted to its block, if one is left.
    pub(super) fn admit(&mut self) -> Option<Admission> {
        let Rule::Conn(least, most) = *self.rules.get(self.current)? else { return None };
        self.taken += 1;
        let needed: Option<usize> = most.is_none().then_some(self.taken.min(least));
        Some(Admission { position: self.current, block: &self.blocks[self.current], needed })
    }

    /// The first block that still lacks a connection, and how many all of them lack.
    pub(super) fn missing(&self) -> Option<(&'static Site, usize)> {
        let mut missing: Option<(&'static Site, usize)> = None;
        for position in self.current..self.rules.len() {
            let Rule::Conn(least, _) = self.rules[position] else { continue };
            let lacking = if position == self.current { least.saturating_sub(self.taken) } else { least };
            if lacking > 0 {
                let (_, total) = missing.get_or_insert((&self.blocks[position].site, 0));
                *total = total.saturating_add(lacking);
            }
        }
        missing
    }

    /// The block that a further connection would get, and its position.
    pub(super) fn next_block(&self) -> Option<(usize, &'static Block)> {
        self.blocks.iter().enumerate().skip(self.current).find(|(_, block)| block.barrier().is_none())
    }

    /// The `refuse` or `blackhole` block that is in force.
    pub(super) fn barrier(&self) -> Option<&'static Block> {
        self.blocks.get(self.current).filter(|block| block.barrier().is_some())
    }

    /// The current block, or the last one once all are done.
    pub(super) fn place(&self) -> Place {
        Place::at(self.blocks.get(self.current).or(self.blocks.last()).map(|block| &block.site))
    }
}
