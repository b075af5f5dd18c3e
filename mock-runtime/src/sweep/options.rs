//! What the user has chosen for a sweep.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::case::Kind;
use super::fault::Fault;
use crate::handle::MockServer;

pub(super) type Factory = Arc<dyn Fn() -> MockServer + Send + Sync>;

/// Long enough for a waiting client to wake and read, and well below any sensible read timeout.
pub(super) const PAUSE: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub(super) struct Options {
    pub(super) server: Factory,
    /// Each once, in the order of a sweep.
    pub(super) faults: Vec<Fault>,
    pub(super) limit: Duration,
    pub(super) offsets: usize,
    pub(super) late_by: Duration,
    pub(super) reconnects: bool,
    pub(super) unasked: Vec<Arc<[u8]>>,
    /// Each fault that is left out on a connection.
    pub(super) spared: Vec<(Fault, usize)>,
    pub(super) denies_warnings: bool,
    pub(super) in_sequence: bool,
}

impl Options {
    /// In the order of a sweep.
    pub(super) fn kinds(&self) -> Vec<Kind> {
        let chosen = Kind::OF_FAULTS.into_iter().filter(|kind| self.faults.iter().any(|&it| kind.is(it)));
        (0..self.unasked.len()).map(Kind::Unasked).chain(chosen).collect()
    }

    pub(super) fn spares(&self, kind: Kind, connection: usize) -> bool {
        self.spared.iter().any(|&(fault, spared)| kind.is(fault) && spared == connection)
    }

    pub(super) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("faults", &self.faults)
            .field("limit", &self.limit)
            .field("offsets", &self.offsets)
            .field("late_by", &self.late_by)
            .field("reconnects", &self.reconnects)
            .field("unasked", &self.unasked.len())
            .field("spared", &self.spared)
            .field("denies_warnings", &self.denies_warnings)
            .finish_non_exhaustive()
    }

    /// A client may wait for a late reply, so that time is added.
    pub(super) fn limit_under(&self, kind: Kind) -> Duration {
        if kind == Kind::Late { self.limit.saturating_add(self.late_by) } else { self.limit }
    }
}
