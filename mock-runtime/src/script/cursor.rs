//! A connection's place in its script, and the scopes of the steps around that.

use std::sync::{Arc, Weak};

use super::fragment::Steps;
use super::given::Given;
use super::lookahead::{Rest, needs_message};
use super::rounds::Rounds;
use super::stop::Stop;
use super::taken::Taken;
use super::values::{Args, Values};
use crate::buffered::Connection;
use crate::program::{Looping, Op, State};
use crate::shared::Status;
use crate::wire::Arg;

pub(super) struct Cursor {
    /// It is told the position, for reports.
    status: Arc<Status>,
    frame: Frame,
    /// The frames of the `run` steps under way, outermost first.
    callers: Vec<Frame>,
    /// Each with the step that opened it, outermost first.
    scopes: Vec<(&'static State, Scope)>,
}

/// The place in one table.
struct Frame {
    table: &'static [State],
    values: Values,
    index: usize,
    /// How many of the scopes belong to its callers.
    base: usize,
}

/// How many fragments and scopes are open.
#[derive(Clone, Copy)]
pub(super) struct Depth(usize, usize);

enum Scope {
    /// A `within` or `throttle`, which is in force for as long as this lives.
    Limit(#[expect(dead_code, reason = "it is only held")] Arc<()>),
    Loop(Rounds),
    /// Which arms of an `unordered` have been taken.
    Unordered(Vec<bool>),
}

impl Cursor {
    pub(super) fn new(table: &'static [State], values: Values, status: Arc<Status>) -> Self {
        Self {
            status,
            frame: Frame { table, values, index: 0, base: 0 },
            callers: Vec::new(),
            scopes: Vec::new(),
        }
    }

    pub(super) fn table(&self) -> &'static [State] {
        self.frame.table
    }

    /// Moves to a state and closes the scopes that do not enclose it. A loop keeps its own between rounds.
    ///
    /// Scopes follow from the table alone, so `break` and `continue` need to do nothing about them.
    pub(super) fn enter(&mut self, index: usize) -> &'static State {
        self.note_dropped_send();
        let state: &'static State = &self.frame.table[index];
        let depth: usize = self.frame.base + state.depth;
        if self.scopes.len() > depth {
            let own: bool = std::ptr::eq(self.scopes[depth].0, state);
            self.scopes.truncate(depth + own as usize);
        }
        self.frame.index = index;
        self.status.position.enter(index);
        state
    }

    /// The values of the current step, unless it has none or `async` code evaluates them.
    pub(super) fn args(&mut self) -> Result<Option<Args>, Stop> {
        let is_repeating: bool = self.is_repeating();
        let Frame { table, values, index, .. } = &mut self.frame;
        values.args(*index, &table[*index], is_repeating)
    }

    /// The plain values of the current step.
    pub(super) fn given_args(&self) -> Vec<Arg<'static>> {
        self.frame.values.given_args(self.frame.index)
    }

    pub(super) fn given(&self) -> Option<Arc<Given>> {
        self.frame.values.given().cloned()
    }

    pub(super) fn given_script(&self) -> Option<Steps> {
        self.frame.values.given()?.script_of(self.frame.index)
    }

    /// Keeps what the current step has matched. If a closure finds its guard false, gives the names of the captures.
    pub(super) fn keep(&mut self, taken: &Taken) -> Result<Option<&'static [&'static str]>, Stop> {
        let Frame { table, values, index, .. } = &mut self.frame;
        values.keep(*index, taken);
        let is_over: bool = taken.arm.is_none() && matches!(table[*index].op, Op::Choose(..));
        if is_over { Ok(None) } else { values.false_guard(*index, &table[*index]) }
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.callers.iter().chain([&self.frame])
    }

    pub(super) fn is_last_step(&self) -> bool {
        self.frames().all(|frame| frame.table[frame.index].next >= frame.table.len())
    }

    /// Whether a step after the whole of the current one needs a message.
    pub(super) fn precedes_message(&self) -> bool {
        let rest = |frame: &Frame| Rest {
            table: frame.table,
            given: frame.values.given().cloned(),
            after: Some(frame.index),
        };
        needs_message(self.frames().map(rest).collect())
    }

    /// Whether a loop or `serve` is around the current step.
    pub(super) fn is_in_loop(&self) -> bool {
        self.scopes.iter().any(|(_, scope)| matches!(scope, Scope::Loop(_)))
    }

    /// If the last step dropped a send, tells the innermost loop that is no `for`.
    fn note_dropped_send(&mut self) {
        if !self.status.take_dropped_send() {
            return;
        }
        for (owner, scope) in self.scopes.iter_mut().rev() {
            if let Scope::Loop(rounds) = scope
                && !matches!(owner.op, Op::Loop(Looping::Counted, _))
            {
                return rounds.note_dropped_send();
            }
        }
    }

    /// Whether the current step has opened its scope in an earlier round.
    pub(super) fn is_repeating(&self) -> bool {
        self.scopes.len() > self.frame.base + self.frame.table[self.frame.index].depth
    }

    /// The scope of the current step, which is opened in its first round.
    fn own_scope(&mut self, open: impl FnOnce() -> Scope) -> &mut Scope {
        if !self.is_repeating() {
            self.scopes.push((&self.frame.table[self.frame.index], open()));
        }
        let last: usize = self.scopes.len() - 1;
        &mut self.scopes[last].1
    }

    /// Opens the scope of a `within` or `throttle`, and gives what shows whether it is still open.
    pub(super) fn open_limit(&mut self) -> Weak<()> {
        let scope: Arc<()> = Arc::new(());
        self.own_scope(|| Scope::Limit(scope.clone()));
        Arc::downgrade(&scope)
    }

    pub(super) fn rounds(&mut self, connection: &Connection) -> &mut Rounds {
        let Scope::Loop(rounds) = self.own_scope(|| Scope::Loop(Rounds::new(connection))) else {
            unreachable!("a step has one kind of scope")
        };
        rounds
    }

    pub(super) fn taken_arms(&mut self, arms: usize) -> &mut [bool] {
        let Scope::Unordered(taken) = self.own_scope(|| Scope::Unordered(vec![false; arms])) else {
            unreachable!("a step has one kind of scope")
        };
        taken
    }

    /// Goes into a fragment.
    pub(super) fn call(&mut self, table: &'static [State], values: Values) {
        self.status.position.call(table);
        let frame = Frame { table, values, index: 0, base: self.scopes.len() };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
    }

    pub(super) fn return_to_caller(&mut self) {
        let Some(caller) = self.callers.pop() else { return };
        self.note_dropped_send();
        self.scopes.truncate(self.frame.base);
        self.frame = caller;
        self.status.position.return_to_caller();
    }

    /// How many `run` steps are under way.
    pub(super) fn fragments(&self) -> usize {
        self.callers.len()
    }

    pub(super) fn depth(&self) -> Depth {
        Depth(self.callers.len(), self.scopes.len())
    }

    /// Leaves the fragments and scopes of steps that have been abandoned.
    pub(super) fn unwind_to(&mut self, Depth(callers, scopes): Depth) {
        while self.callers.len() > callers {
            self.return_to_caller();
        }
        self.scopes.truncate(scopes);
    }

    /// Ends the script. A `drain` or `ignore` goes on reading, under the throttles around it.
    pub(super) fn finish(&mut self, keep_throttles: bool) {
        self.scopes.retain(|(owner, _)| keep_throttles && matches!(owner.op, Op::Throttle(..)));
    }
}
