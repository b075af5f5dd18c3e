//! How often each arm with `times` has been taken, over the whole server.

use super::run::At;
use crate::grammar::tree::{Arm, Block, Step, Times, Trigger};

#[derive(Clone, Hash)]
pub(super) struct Counts<'a>(Vec<Counted<'a>>);

#[derive(Clone, Hash)]
struct Counted<'a> {
    arm: At<'a, Arm>,
    /// All the arms of its choice.
    choice: At<'a, [Arm]>,
    taken: usize,
}

impl<'a> Counts<'a> {
    pub(super) fn new(blocks: &'a [Block]) -> Self {
        let mut counts = Self(Vec::new());
        for block in blocks {
            if let Block::Conn(_, steps) = block {
                counts.list(steps);
            }
        }
        counts
    }

    fn list(&mut self, steps: &'a [Step]) {
        for step in steps {
            if let Step::Choose(_, arms) = step {
                self.0.extend(arms.iter().filter(|arm| times(arm).is_some()).map(|arm| Counted {
                    arm: At(arm),
                    choice: At(arms),
                    taken: 0,
                }));
            }
            step.bodies().for_each(|body| self.list(body));
        }
    }

    pub(super) fn is_any_missing(&self) -> bool {
        self.0.iter().any(|counted| self.is_missing(&counted.arm))
    }

    pub(super) fn is_missing(&self, arm: &Arm) -> bool {
        times(arm).is_some_and(|times| self.0[self.position(arm)].taken < times.least)
    }

    pub(super) fn is_used_up(&self, arm: &Arm) -> bool {
        times(arm).is_some_and(|times| self.0[self.position(arm)].taken >= times.most)
    }

    /// Whether an arm above it is still missing, or one below it has been taken.
    pub(super) fn is_out_of_order(&self, arm: &Arm) -> bool {
        if !times(arm).is_some_and(|times| times.is_ordered) {
            return false;
        }
        let own: usize = self.position(arm);
        let is_sibling = |other: &&Counted| std::ptr::eq(other.choice.0, self.0[own].choice.0);
        self.0[..own].iter().filter(is_sibling).any(|above| self.is_missing(&above.arm))
            || self.0[own + 1..].iter().filter(is_sibling).any(|below| below.taken > 0)
    }

    pub(super) fn may_take(&self, arm: &Arm) -> bool {
        !self.is_used_up(arm) && !self.is_out_of_order(arm)
    }

    pub(super) fn take(&mut self, arm: &Arm) {
        if times(arm).is_some() {
            let position: usize = self.position(arm);
            self.0[position].taken += 1;
        }
    }

    fn position(&self, arm: &Arm) -> usize {
        self.0.iter().position(|entry| std::ptr::eq(entry.arm.0, arm)).expect("a fragment cannot count")
    }
}

fn times(arm: &Arm) -> Option<Times> {
    if let Trigger::Line(_, times) = arm.trigger { times } else { None }
}
