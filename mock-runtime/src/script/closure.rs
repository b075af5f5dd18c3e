//! The values and guards of a script that has no other Rust. They are one plain closure, which the table calls.

use std::sync::Arc;

use super::evaluated::Evaluated;
use super::stop::Stop;
use super::taken::Taken;
use crate::wire::Arg;

/// The block, the state, and 0 for its values or else the number of the pattern whose guard is wanted.
type Place = (usize, usize, usize);

pub(crate) type Evaluate = dyn Fn(&mut Call, Place) -> Result<(), Stop> + Send + Sync;

/// That closure.
pub type BoxedEvaluate = Box<Evaluate>;

/// That of an `always`.
pub(super) type Function = fn(&mut Call, Place) -> Result<(), Stop>;

/// What the closure is lent.
#[derive(Default)]
pub struct Call {
    /// What each state has captured.
    kept: Vec<Taken>,
    given: std::vec::IntoIter<Arg<'static>>,
    /// The step's values so far.
    pub values: Evaluated,
    false_guard: Option<&'static [&'static str]>,
}

impl Call {
    /// What this state has captured.
    pub fn taken(&self, state: usize) -> &Taken {
        &self.kept[state]
    }

    /// Adds the next of the values that the runtime has already.
    pub fn push_given(&mut self) {
        self.given.next().into_iter().for_each(|arg| self.values.push(arg));
    }

    /// Gives the value of a guard, and the names of its pattern's captures.
    pub fn guard(&mut self, holds: bool, names: &'static [&'static str]) {
        self.false_guard = (!holds).then_some(names);
    }
}

/// A closure, as one block or fragment sees it.
#[derive(Clone)]
pub struct Closure {
    evaluate: Arc<Evaluate>,
    block: usize,
}

impl Closure {
    pub(crate) fn new(evaluate: Arc<Evaluate>, block: usize) -> Self {
        Self { evaluate, block }
    }

    fn call(&self, mut call: Call, kept: &mut Vec<Taken>, state: usize, part: usize) -> Result<Call, Stop> {
        std::mem::swap(kept, &mut call.kept);
        let outcome: Result<(), Stop> = (self.evaluate)(&mut call, (self.block, state, part));
        std::mem::swap(kept, &mut call.kept);
        outcome.map(|()| call)
    }

    /// All the values of a state, with those that are `given` among them.
    pub(super) fn args(
        &self,
        state: usize,
        kept: &mut Vec<Taken>,
        given: Vec<Arg<'static>>,
    ) -> Result<Vec<Arg<'static>>, Stop> {
        let mut call: Call =
            self.call(Call { given: given.into_iter(), ..Call::default() }, kept, state, 0)?;
        Ok(if call.values.is_empty() { call.given.collect() } else { call.values.take() })
    }

    /// If the pattern that has matched in this state has a guard that is false, the names of its captures.
    pub(super) fn false_guard(
        &self,
        state: usize,
        kept: &mut Vec<Taken>,
    ) -> Result<Option<&'static [&'static str]>, Stop> {
        let part: usize = 1 + kept[state].arm.unwrap_or(0);
        Ok(self.call(Call::default(), kept, state, part)?.false_guard)
    }
}
