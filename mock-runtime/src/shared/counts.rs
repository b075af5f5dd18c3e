//! How often each arm with a `times` has been taken, over all connections.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::program::{Block, Op, Site, Times};
use crate::report::{Problem, Shortfall};
use crate::wire::Arg;

/// Only the server's thread changes them.
#[derive(Default)]
pub(crate) struct Counts {
    /// By their numbers.
    arms: Vec<Counted>,
    /// How many arms are below their lower bounds.
    short: AtomicUsize,
}

struct Counted {
    number: usize,
    site: &'static Site,
    least: usize,
    most: Option<usize>,
    taken: AtomicUsize,
}

impl Counts {
    /// Fails with the arm whose count is out of range.
    pub(crate) fn new(
        blocks: &'static [Block],
        args: &[Arg<'_>],
    ) -> Result<Self, (Box<Problem>, &'static Site)> {
        let mut counts = Self::default();
        for state in blocks.iter().flat_map(Block::states) {
            let Op::Choose(_, arms) = state.op else { continue };
            for arm in arms {
                let Some(Times(number, times)) = arm.times else { continue };
                let (least, most) =
                    times.get(args).map_err(|value| (Problem::BadArmCount(value).into(), &arm.site))?;
                let position: usize = counts.arms.partition_point(|counted| counted.number < number);
                counts
                    .arms
                    .insert(position, Counted { number, site: &arm.site, least, most, taken: 0.into() });
                *counts.short.get_mut() += usize::from(least > 0);
            }
        }
        Ok(counts)
    }

    /// Says whether the arm was below its lower bound. If it is used up, gives how often it has been taken.
    pub(super) fn take(&self, number: usize) -> Result<bool, usize> {
        let Counted { least, most, taken, .. } = &self.arms[number];
        let before: usize = taken.load(Relaxed);
        if *most == Some(before) {
            return Err(before);
        }
        taken.store(before + 1, Relaxed);
        self.short.fetch_sub(usize::from(before + 1 == *least), Relaxed);
        Ok(before < *least)
    }

    /// Whether an arm is below its lower bound.
    pub(crate) fn is_short(&self) -> bool {
        self.short.load(Relaxed) > 0
    }

    pub(super) fn shortfalls(&self) -> Vec<Shortfall> {
        let mut shortfalls: Vec<Shortfall> = Vec::new();
        for &Counted { site, least, ref taken, .. } in &self.arms {
            let taken: usize = taken.load(Relaxed);
            shortfalls.extend((taken < least).then_some(Shortfall { site, taken, least }));
        }
        shortfalls
    }
}
