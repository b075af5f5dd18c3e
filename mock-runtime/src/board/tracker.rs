//! Where one connection stands, readable from any thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use super::scope::{Rounds, Scope, ScopeKind, Throttle, Within};
use crate::program::State;
use crate::report::{Log, Place, Site, Standing};
use crate::sync::lock;
use crate::transport::Severer;

pub(crate) struct Tracker {
    pub(crate) index: usize,
    block: &'static Site,
    pub(super) severer: Option<Severer>,
    /// How often the connection's task has been polled.
    pub(crate) polls: AtomicU64,
    /// Changes with every step and every byte that moves.
    pub(crate) activity: AtomicU64,
    /// The last poll left a timer running, so the connection will move on by itself.
    pub(crate) timed: AtomicBool,
    /// There has been a `within` or `throttle`. Until then nobody needs to look for one.
    constrained: AtomicBool,
    status: Mutex<Status>,
}

pub(crate) struct Status {
    pub(crate) table: &'static [State],
    pub(crate) state: Option<&'static State>,
    /// How many states it has entered.
    pub(crate) steps: u64,
    scopes: Vec<Scope>,
    /// How many of the scopes belong to the callers of the current table.
    base: usize,
    pub(crate) timeout: Duration,
    pub(crate) finished: bool,
    pub(crate) log: Log,
}

impl Tracker {
    pub(super) fn new(
        index: usize,
        block: &'static Site,
        table: &'static [State],
        timeout: Duration,
        severer: Option<Severer>,
    ) -> Self {
        let status = Status {
            table,
            state: None,
            steps: 0,
            scopes: Vec::new(),
            base: 0,
            timeout,
            finished: false,
            log: Log::new(index),
        };
        let (polls, activity, timed, constrained) = Default::default();
        Self { index, block, severer, polls, activity, timed, constrained, status: Mutex::new(status) }
    }

    pub(crate) fn status(&self) -> MutexGuard<'_, Status> {
        lock(&self.status)
    }

    /// Opens a scope for the body of the current step.
    pub(crate) fn open(&self, kind: ScopeKind) {
        if let ScopeKind::Within(_) | ScopeKind::Throttle(_) = kind {
            self.constrained.store(true, Relaxed);
        }
        self.status().open(kind);
    }

    pub(crate) fn is_constrained(&self) -> bool {
        self.constrained.load(Relaxed)
    }

    /// The enclosing `within` that ends first.
    pub(crate) fn within(&self) -> Option<Within> {
        if self.is_constrained() { self.status().within().copied() } else { None }
    }

    pub(crate) fn standing(&self) -> Standing {
        let status = self.status();
        Standing {
            connection: self.index,
            site: status.state.map_or(self.block, |state| &state.site),
            finished: status.finished,
        }
    }

    pub(crate) fn place(&self) -> Place {
        let site = Some(self.standing().site);
        let status = self.status();
        let runs = status.scopes.iter().rev().filter(|scope| matches!(scope.kind, ScopeKind::Fragment(..)));
        let callers = runs.map(|scope| &scope.owner.site).collect();
        Place { connection: Some(self.index), site, block: self.block.description, callers }
    }
}

impl Status {
    /// Moves to a state and closes the scopes that do not enclose it. A loop keeps its own between rounds.
    ///
    /// Scopes follow from the table alone, so `break` and `continue` need to do nothing about them.
    pub(crate) fn enter(&mut self, index: usize) -> &'static State {
        let state = &self.table[index];
        let depth = self.base + state.depth;
        if self.scopes.len() > depth {
            let own = std::ptr::eq(self.scopes[depth].owner, state);
            self.scopes.truncate(depth + usize::from(own));
        }
        self.state = Some(state);
        self.steps += 1;
        self.log.seal();
        state
    }

    pub(crate) fn open(&mut self, kind: ScopeKind) {
        self.scopes.extend(self.state.map(|owner| Scope { owner, kind }));
    }

    /// The scope that the current step opened in an earlier round.
    pub(crate) fn own_scope(&mut self) -> Option<&mut ScopeKind> {
        let depth = self.base + self.state?.depth;
        if depth < self.scopes.len() { Some(&mut self.scopes[depth].kind) } else { None }
    }

    pub(crate) fn call(&mut self, table: &'static [State]) {
        self.open(ScopeKind::Fragment(self.table, self.base));
        (self.table, self.base) = (table, self.scopes.len());
    }

    pub(crate) fn return_to_caller(&mut self) {
        self.scopes.truncate(self.base);
        if let Some(Scope { owner, kind: ScopeKind::Fragment(table, base) }) = self.scopes.pop() {
            (self.state, self.table, self.base) = (Some(owner), table, base);
        }
    }

    /// Ends the script. A `drain` goes on reading, under the throttles around it.
    pub(crate) fn finish(&mut self, keep_throttles: bool) {
        self.scopes.retain(|scope| keep_throttles && matches!(scope.kind, ScopeKind::Throttle(_)));
        self.finished = true;
        self.log.seal();
    }

    pub(crate) fn within(&mut self) -> Option<&mut Within> {
        let all = self.scopes.iter_mut().filter_map(|scope| {
            if let ScopeKind::Within(within) = &mut scope.kind { Some(within) } else { None }
        });
        all.min_by_key(|within| within.deadline())
    }

    pub(crate) fn throttles(&mut self) -> impl Iterator<Item = &mut Throttle> {
        self.scopes.iter_mut().filter_map(|scope| {
            if let ScopeKind::Throttle(throttle) = &mut scope.kind { Some(throttle) } else { None }
        })
    }

    /// The enclosing loops, innermost first.
    pub(crate) fn loops(&mut self) -> impl Iterator<Item = (&'static State, &mut Rounds)> {
        let scopes = self.scopes.iter_mut().rev();
        scopes.filter_map(|scope| {
            if let ScopeKind::Loop(rounds) = &mut scope.kind { Some((scope.owner, rounds)) } else { None }
        })
    }
}
