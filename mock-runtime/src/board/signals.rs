//! Counts signals, and remembers enough to explain a mistyped name.

use crate::report::excerpt;

const HINTS_OF_EACH_KIND: usize = 4;

/// Sorted by name. A map would add noticeably to every user's cold build.
#[derive(Default)]
pub(crate) struct Signals(Vec<(Vec<u8>, Tally)>);

#[derive(Default)]
struct Tally {
    raised: u64,
    taken: u64,
    awaited: bool,
}

impl Signals {
    fn tally(&mut self, name: &[u8]) -> &mut Tally {
        let position = self.0.partition_point(|(known, _)| known[..] < *name);
        if self.0.get(position).is_none_or(|(known, _)| known != name) {
            self.0.insert(position, (name.to_vec(), Tally::default()));
        }
        &mut self.0[position].1
    }

    pub(super) fn raise(&mut self, name: &[u8]) {
        self.tally(name).raised += 1;
    }

    /// Uses up one signal, if there is one.
    pub(crate) fn take(&mut self, name: &[u8]) -> bool {
        let tally = self.tally(name);
        tally.awaited = true;
        let available = tally.taken < tally.raised;
        tally.taken += u64::from(available);
        available
    }

    pub(super) fn hints(&self) -> Vec<String> {
        let names = |wanted: fn(&Tally) -> bool| {
            let found = self.0.iter().filter(move |(_, tally)| wanted(tally));
            found.take(HINTS_OF_EACH_KIND).map(|(name, _)| excerpt(name, 60))
        };
        let missing = names(|tally| tally.raised == 0)
            .map(|name| format!("the signal {name} was waited for, but never raised"));
        let unused = names(|tally| !tally.awaited)
            .map(|name| format!("the signal {name} was raised, but nobody waited for it"));
        missing.chain(unused).collect()
    }
}
