//! Which block the next connection gets, and whether the port is open.
//!
//! The test's thread shares the door, so that the port is open by the time `signal` returns.

use std::io;
use std::sync::Mutex;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use crate::board::Board;
use crate::clock::later;
use crate::program::{Block, BlockKind};
use crate::report::{FailureKind, Place, Problem, Site};
use crate::sync::lock;
use crate::transport::{Accepted, Listener, is_out_of_descriptors};
use crate::wire::Arg;

/// A server's blocks, with their counts, times and names evaluated.
pub(crate) struct Schedule {
    blocks: &'static [Block],
    slots: Vec<Slot>,
}

enum Slot {
    Conn { least: usize, most: Option<usize> },
    RefuseFor(Duration),
    RefuseUntil(Vec<u8>),
    Refuse,
}

impl Schedule {
    /// Fails with the block whose count is out of range.
    pub(crate) fn new(blocks: &'static [Block], args: &[Arg<'_>]) -> Result<Self, (&'static Site, String)> {
        let slot = |block: &Block| match block.kind {
            BlockKind::Conn(least, most, _) => {
                match (least.count(args)?, most.map(|most| most.count(args)).transpose()?) {
                    (least, Some(most)) if most < least => {
                        Err(format!("the range {least}..={most} is empty"))
                    }
                    (least, most) => Ok(Slot::Conn { least, most }),
                }
            }
            BlockKind::RefuseFor(time) => Ok(Slot::RefuseFor(time.get(args))),
            BlockKind::RefuseUntil(signal) => Ok(Slot::RefuseUntil(signal.get(args).to_vec())),
            BlockKind::Refuse => Ok(Slot::Refuse),
        };
        let slots = blocks.iter().map(|block| slot(block).map_err(|reason| (&block.site, reason)));
        Ok(Self { blocks, slots: slots.collect::<Result<_, _>>()? })
    }

    pub(crate) fn empty() -> Self {
        Self { blocks: &[], slots: Vec::new() }
    }

    pub(crate) fn refuses(&self) -> bool {
        self.slots.iter().any(|slot| !matches!(slot, Slot::Conn { .. }))
    }

    /// How many connections the blocks expect, if that is a fixed number.
    pub(crate) fn expected_connections(&self) -> Option<usize> {
        self.slots.iter().try_fold(0, |total: usize, slot| match *slot {
            Slot::Conn { least, most } if most == Some(least) => total.checked_add(least),
            Slot::Conn { .. } => None,
            _ => Some(total),
        })
    }
}

pub(crate) struct Door {
    listener: Option<Box<dyn Listener>>,
    schedule: Schedule,
    current: usize,
    /// How many connections the current block has taken.
    taken: usize,
    /// When the current `refuse` ends, once its time has begun to count.
    pub(super) reopens: Option<Instant>,
}

/// The block that takes a connection.
pub(super) struct Admission {
    pub(super) position: usize,
    pub(super) block: &'static Block,
    /// An open range had all the connections that it needs before this one.
    pub(super) optional: bool,
}

impl Door {
    pub(crate) fn new(listener: Box<dyn Listener>, schedule: Schedule) -> Self {
        Self { listener: Some(listener), schedule, current: 0, taken: 0, reopens: None }
    }

    pub(crate) fn close(&mut self) {
        self.listener = None;
    }

    /// Moves past the blocks that are done, and listens or refuses as the next one says.
    pub(crate) fn try_advance(&mut self, board: &Board) -> io::Result<()> {
        let Some(listener) = &mut self.listener else { return Ok(()) };
        loop {
            let done = match self.schedule.slots.get(self.current) {
                _ if board.sweep_has_cut() == Some(true) => false,
                Some(Slot::Conn { most, .. }) if *most == Some(self.taken) => true,
                Some(Slot::Conn { .. }) | None => return listener.listen(),
                Some(Slot::RefuseUntil(signal)) => board.shared().signals.take(signal),
                Some(Slot::RefuseFor(duration)) if board.shared().running == 0 => {
                    let now = board.clock.now();
                    now >= *self.reopens.get_or_insert(later(now, *duration))
                }
                Some(Slot::RefuseFor(_) | Slot::Refuse) => false,
            };
            if !done {
                listener.refuse();
                return Ok(());
            }
            (self.current, self.taken, self.reopens) = (self.current + 1, 0, None);
            board.note_progress();
        }
    }

    pub(super) fn advance(&mut self, board: &Board) -> Result<(), Problem> {
        self.try_advance(board).map_err(|error| system_error("could not listen again after `refuse`", &error))
    }

    pub(super) fn poll_accept(&mut self, cx: &mut Context<'_>) -> Poll<Result<Accepted, Problem>> {
        let Some(listener) = &mut self.listener else { return Poll::Pending };
        listener.poll_accept(cx).map_err(|error| system_error("could not accept a connection", &error))
    }

    /// Gives a connection that has been accepted to its block, if one is left.
    pub(super) fn admit(&mut self) -> Option<Admission> {
        let Slot::Conn { least, most } = *self.schedule.slots.get(self.current)? else { return None };
        self.taken += 1;
        Some(Admission {
            position: self.current,
            block: &self.schedule.blocks[self.current],
            optional: most.is_none() && self.taken > least,
        })
    }

    /// The first block that still lacks a connection, and how many all of them lack.
    pub(super) fn missing(&self) -> Option<(&'static Site, usize)> {
        let mut missing = None;
        for position in self.current..self.schedule.slots.len() {
            let Slot::Conn { least, .. } = self.schedule.slots[position] else { continue };
            let lacking = if position == self.current { least.saturating_sub(self.taken) } else { least };
            if lacking > 0 {
                let (_, total) = missing.get_or_insert((&self.schedule.blocks[position].site, 0_usize));
                *total = total.saturating_add(lacking);
            }
        }
        missing
    }

    /// The `refuse` block that is in force.
    pub(super) fn refusal(&self) -> Option<&'static Site> {
        let block = self.schedule.blocks.get(self.current)?;
        (!matches!(block.kind, BlockKind::Conn(..))).then_some(&block.site)
    }

    /// The current block, or the last one once all are done.
    pub(super) fn place(&self) -> Place {
        let blocks = self.schedule.blocks;
        blocks.get(self.current).or(blocks.last()).map_or_else(Place::default, |block| Place::at(&block.site))
    }
}

/// Moves the door on, and fails the server if the port cannot be had back.
pub(crate) fn advance(door: &Mutex<Door>, board: &Board) {
    let mut door = lock(door);
    if let Err(problem) = door.advance(board) {
        let place = door.place();
        drop(door);
        board.fail(problem, place);
    }
}

pub(crate) fn system_error(headline: &str, error: &io::Error) -> Problem {
    let problem = Problem::new(FailureKind::Io, headline).fact("error", error.to_string());
    if is_out_of_descriptors(error) {
        return problem.help("the process has run out of file descriptors: close connections sooner, or raise the limit with `ulimit -n`");
    }
    problem
}
