//! How often each arm with a `times` has been taken, over all connections.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::program::{Block, Op, Site, Times};
use crate::report::{ArmState, Problem, Shortfall};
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
    /// The numbers of the arms among which it has its place in an order.
    order: Vec<usize>,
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
            let ordered = arms.iter().filter_map(|arm| arm.times).filter(|times| times.is_ordered);
            let order: Vec<usize> = ordered.map(|times| times.number).collect();
            for arm in arms {
                let Some(Times { number, count, .. }) = arm.times else { continue };
                let (least, most) =
                    count.get(args).map_err(|value| (Problem::BadArmCount(value).into(), &arm.site))?;
                let counted =
                    Counted { number, site: &arm.site, order: order.clone(), least, most, taken: 0.into() };
                counts.arms.insert(counts.arms.partition_point(|earlier| earlier.number < number), counted);
                *counts.short.get_mut() += usize::from(least > 0);
            }
        }
        Ok(counts)
    }

    /// Says whether the arm was below its lower bound, or else why it cannot be taken.
    pub(super) fn take(&self, number: usize) -> Result<bool, ArmState> {
        let Counted { order, least, most, taken, .. } = &self.arms[number];
        let before: usize = taken.load(Relaxed);
        let in_order = || order.iter().map(|&number| &self.arms[number]);
        let latest: Option<&Counted> = in_order().rfind(|arm| arm.taken.load(Relaxed) > 0);
        let lacking: Option<&Counted> = in_order().find(|arm| arm.taken.load(Relaxed) < arm.least);
        if let Some(due) = lacking.filter(|due| due.number < number) {
            return Err(ArmState::TooEarly(due.site));
        }
        if let Some(latest) = latest.filter(|latest| latest.number > number) {
            return Err(ArmState::TooLate(latest.site, lacking.map(|due| due.site)));
        }
        if *most == Some(before) {
            return Err(ArmState::UsedUp(before, lacking.map(|due| due.site)));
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
