//! Where the values of one table's steps come from, and the captures that they refer to.

use std::sync::Arc;

use super::closure::Closure;
use super::given::Given;
use super::stop::Stop;
use super::taken::Taken;
use crate::program::{Choosing, Op, State};
use crate::wire::Arg;

pub(super) type Args = Arc<Vec<Arg<'static>>>;

#[derive(Default)]
pub(super) struct Values {
    given: Option<Arc<Given>>,
    closure: Option<Closure>,
    /// For each state, what it captured last, if a later one may refer to that.
    kept: Vec<Taken>,
    /// For each `unordered`, the values of its first round.
    first_rounds: Vec<Option<Args>>,
}

impl Values {
    pub(super) fn new(given: Option<Arc<Given>>, closure: Option<Closure>) -> Self {
        Self { given, closure, ..Self::default() }
    }

    pub(super) fn given(&self) -> Option<&Arc<Given>> {
        self.given.as_ref()
    }

    /// The plain values of a state.
    pub(super) fn given_args(&self, index: usize) -> Vec<Arg<'static>> {
        self.given.as_ref().map_or_else(Vec::new, |given| given.args(index, &self.kept))
    }

    /// The values of a state, unless it has none.
    pub(super) fn args(
        &mut self,
        index: usize,
        state: &State,
        is_repeating: bool,
    ) -> Result<Option<Args>, Stop> {
        let (Some(closure), true) = (&self.closure, state.needs_rust) else {
            return Ok(self.given.as_ref().and_then(|given| given.shared_args(index, &self.kept)));
        };
        let is_unordered: bool = matches!(state.op, Op::Choose(Choosing::Unordered, _));
        if is_unordered && is_repeating {
            return Ok(self.first_rounds[index].clone());
        }
        let given: Vec<Arg<'static>> = self.given_args(index);
        let args: Args = Arc::new(closure.args(index, &mut self.kept, given)?);
        if is_unordered {
            self.first_rounds.resize(self.first_rounds.len().max(index + 1), None);
            self.first_rounds[index] = Some(args.clone());
        }
        Ok(Some(args))
    }

    /// Keeps what a state has captured, if a later one may refer to that.
    pub(super) fn keep(&mut self, index: usize, taken: &Taken) {
        if self.closure.is_some() || matches!(&self.given, Some(given) if given.keeps_captures(index)) {
            self.kept.resize_with(self.kept.len().max(index + 1), Taken::default);
            self.kept[index] = taken.without_message();
        }
    }

    /// If the closure has a false guard for what was kept last in this state, the names of the captures.
    pub(super) fn false_guard(
        &mut self,
        index: usize,
        state: &State,
    ) -> Result<Option<&'static [&'static str]>, Stop> {
        match &self.closure {
            Some(closure) if state.needs_rust => closure.false_guard(index, &mut self.kept),
            _ => Ok(None),
        }
    }
}
