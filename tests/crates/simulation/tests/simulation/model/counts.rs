//! How often each arm with `times` has been taken, over the whole server.

use super::run::At;
use crate::grammar::tree::{Arm, Block, Step, Times, Trigger};

#[derive(Clone, Hash)]
pub(super) struct Counts<'a>(Vec<(At<'a, Arm>, usize)>);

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
                self.0.extend(arms.iter().filter(|arm| times(arm).is_some()).map(|arm| (At(arm), 0)));
            }
            step.bodies().for_each(|body| self.list(body));
        }
    }

    pub(super) fn is_any_missing(&self) -> bool {
        self.0.iter().any(|(arm, _)| self.is_missing(arm))
    }

    pub(super) fn is_missing(&self, arm: &Arm) -> bool {
        times(arm).is_some_and(|times| self.0[self.position(arm)].1 < times.least)
    }

    pub(super) fn is_used_up(&self, arm: &Arm) -> bool {
        times(arm).is_some_and(|times| self.0[self.position(arm)].1 >= times.most)
    }

    pub(super) fn take(&mut self, arm: &Arm) {
        if times(arm).is_some() {
            let position: usize = self.position(arm);
            self.0[position].1 += 1;
        }
    }

    fn position(&self, arm: &Arm) -> usize {
        self.0.iter().position(|entry| std::ptr::eq(entry.0.0, arm)).expect("a fragment cannot count")
    }
}

fn times(arm: &Arm) -> Option<Times> {
    if let Trigger::Line(_, times) = arm.trigger { times } else { None }
}
