//! The signals of a server.

use crate::grammar::tree::{Time, Word};

#[derive(Clone, Copy, Hash)]
pub(super) enum Raised {
    ByTest(Time),
    /// It goes by the clock alone, so its time does not matter.
    ByScript,
}

/// All that have been raised, with `None` for those that are used up. Sorted by name, so that the order of
/// unrelated signals makes no new state.
#[derive(Clone, Default, Hash)]
pub(super) struct Signals(Vec<(Word, Option<Raised>)>);

impl Signals {
    pub(super) fn raise(&mut self, name: Word, raised: Raised) {
        self.0.insert(self.0.partition_point(|signal| signal.0 <= name), (name, Some(raised)));
    }

    /// How many of that name have been raised in all.
    pub(super) fn raised(&self, name: Word) -> usize {
        self.0.iter().filter(|signal| signal.0 == name).count()
    }

    /// The oldest that is not used up.
    pub(super) fn oldest(&self, name: Word) -> Option<Raised> {
        self.0.iter().find_map(|signal| signal.1.filter(|_| signal.0 == name))
    }

    /// Uses that one up, if there is one.
    pub(super) fn take(&mut self, name: Word) -> bool {
        self.0.iter_mut().any(|signal| signal.0 == name && signal.1.take().is_some())
    }
}
