//! Counts signals, and remembers enough to explain a mistyped name.

use std::collections::BTreeMap;

use crate::report::excerpt;

const HINTS_OF_EACH_KIND: usize = 4;

#[derive(Default)]
pub(crate) struct Signals(BTreeMap<Vec<u8>, Tally>);

#[derive(Default)]
struct Tally {
    raised: u64,
    taken: u64,
    awaited: bool,
}

impl Signals {
    pub(super) fn raise(&mut self, name: &[u8]) {
        self.0.entry(name.to_vec()).or_default().raised += 1;
    }

    /// Uses up one signal, if there is one.
    pub(crate) fn take(&mut self, name: &[u8]) -> bool {
        let tally = self.0.entry(name.to_vec()).or_default();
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
