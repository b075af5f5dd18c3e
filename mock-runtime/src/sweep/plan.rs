//! Chooses the runs of a sweep.

use std::collections::BTreeMap;

use super::case::{Case, Kind};
use super::offsets::Outputs;
use super::options::Options;
use crate::text::printable;

pub(super) struct Plan<'a> {
    options: &'a Options,
    clean: &'a Outputs,
    /// Those that are tried, by connection.
    offsets: BTreeMap<usize, Vec<usize>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(options: &'a Options, clean: &'a Outputs) -> Self {
        let offsets = clean.iter().map(|(&connection, output)| (connection, output.offsets(options.offsets)));
        Self { options, clean, offsets: offsets.collect() }
    }

    /// In the order in which they are tried.
    pub(super) fn cases(&self) -> Vec<Case> {
        let mut cases: Vec<Case> =
            self.options.kinds().into_iter().flat_map(|kind| self.cases_of(kind)).collect();
        cases.retain(|case| !self.options.spares(case.kind, case.connection));
        cases
    }

    fn cases_of(&self, kind: Kind) -> Vec<Case> {
        let mut cases: Vec<Case> = Vec::new();
        for (&connection, output) in self.clean {
            let offsets: Vec<usize> = match kind {
                Kind::Unasked(_) => output.turn_starts(),
                _ => self.offsets[&connection].clone(),
            };
            let allowed = offsets.into_iter().filter(|&offset| output.allows(kind, offset));
            cases.extend(allowed.map(|offset| Case { kind, connection, offset }));
        }
        cases
    }

    /// Why there are no cases, and the fix.
    pub(super) fn why_empty(&self) -> &'static str {
        let kinds: Vec<Kind> = self.options.kinds();
        if self.clean.is_empty() {
            "the script sent nothing; a sweep needs a `send`"
        } else if kinds.is_empty() || self.options.offsets == 0 {
            "none was chosen; give `.faults(..)` a fault, and `.offsets(..)` more than 0"
        } else if kinds.into_iter().any(|kind| !self.cases_of(kind).is_empty()) {
            "`.spare(..)` left none; choose another with `.faults(..)`"
        } else {
            "`CloseNotify` needs TLS; in plain text, use `Fault::Close`"
        }
    }

    /// A note, if some offsets are left out.
    pub(super) fn sampling(&self) -> Option<String> {
        let capped = self.offsets.iter().filter_map(|(connection, tried)| {
            let length: usize = self.clean[connection].bytes().len();
            (tried.len() < length)
                .then(|| format!("{} of the {length} offsets of connection {}", tried.len(), connection + 1))
        });
        let capped: String = capped.collect::<Vec<String>>().join(", ");
        (!capped.is_empty() && !self.options.faults.is_empty()).then(|| {
            format!(
                "tried {}: edges of the `send` steps and an even spread; raise `.offsets({})` for more",
                printable(&capped, 300),
                self.options.offsets
            )
        })
    }
}
