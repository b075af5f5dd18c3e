//! Numbers the steps in written order, and links them.

use std::ops::Range;

use super::flow;
use super::names::Names;
use super::phase::Phase;
use super::state::{Body, State};
use super::uses::passes_conn;
use crate::tokens::{contains_word, find_variable};
use crate::tree::{Choosing, Step, StepKind};

/// The states of one block or fragment. The index after the last state is the script's end.
pub(crate) struct Machine<'a> {
    pub(crate) states: Vec<State<'a>>,
    pub(crate) names: &'a Names,
}

/// What surrounds a list of steps.
#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    in_loop: Option<usize>,
    cuts: Option<usize>,
    abandoned_by: Option<usize>,
    /// A `let` in scope may hold the connection.
    is_lent: bool,
    /// The connection can have no standing arms, so a step loses nothing by doing without it.
    has_no_standing_arms: bool,
}

impl<'a> Machine<'a> {
    pub(crate) fn lower(steps: &'a [Step], is_fragment: bool, names: &'a Names) -> Self {
        let mut machine = Self { states: Vec::new(), names };
        let all = machine.number(steps);
        let may_stand =
            |state: &State<'_>| state.step.is_standing || matches!(state.step.kind, StepKind::Run(..));
        let has_no_standing_arms: bool = !is_fragment && !machine.states.iter().any(may_stand);
        machine.link(all.clone(), all.end, Context { has_no_standing_arms, ..Context::default() });
        flow::propagate(&mut machine.states, if is_fragment { Phase::UNKNOWN } else { Phase::FRESH });
        machine
    }

    pub(crate) fn has_rust(&self) -> bool {
        self.states.iter().any(|state| state.has_rust)
    }

    /// The states in a range that no other in it encloses.
    pub(crate) fn siblings(&self, range: Range<usize>) -> Vec<usize> {
        let inside = |index: usize| Some(index).filter(|index| *index < range.end);
        std::iter::successors(inside(range.start), |&index| inside(self.states[index].end)).collect()
    }

    fn number(&mut self, steps: &'a [Step]) -> Range<usize> {
        let start = self.states.len();
        for step in steps {
            let index = self.states.len();
            self.states.push(State::unlinked(step, self.names));
            let bodies =
                step.bodies.iter().map(|steps| Body { states: self.number(steps), entry: 0 }).collect();
            let end = self.states.len();
            let (state, inside) = self.states[index..].split_first_mut().expect("it was just pushed");
            (state.bodies, state.end) = (bodies, end);
            for inner in inside {
                state.has_rust |= inner.has_rust;
                state.receives |= inner.receives;
                state.is_opaque |= inner.is_opaque;
            }
        }
        start..self.states.len()
    }

    fn link(&mut self, range: Range<usize>, after: usize, mut context: Context) {
        for index in self.siblings(range.clone()) {
            let state = &self.states[index];
            let next = match (&state.step.kind, context.in_loop) {
                (StepKind::Break, Some(head)) => {
                    self.states[head].has_break = true;
                    self.states[head].next
                }
                (StepKind::Continue, Some(head)) => head,
                _ if state.end < range.end => state.end,
                _ => after,
            };
            let state = &mut self.states[index];
            (state.next, state.depth, state.in_loop) = (next, context.depth, context.in_loop);
            state.abandoned_by = context.abandoned_by;
            state.cuts = context.cuts.filter(|_| matches!(state.step.kind, StepKind::Send(_)));

            state.is_alone = context.is_lent
                && !state.step.is_standing
                && matches!(state.step.kind, StepKind::Sleep(_) | StepKind::Wait(_) | StepKind::Signal(_));
            if let StepKind::Let(binding) = &state.step.kind {
                context.is_lent |= match context.has_no_standing_arms {
                    true => find_variable(binding, "conn").is_some(),
                    false => passes_conn(binding),
                };
            }

            let scoped = Context { depth: context.depth + 1, ..context };
            let looping = Context { in_loop: Some(index), ..scoped };
            let (after_body, inner) = match state.step.kind {
                // Whether opaque Rust receives shows only at run time, at the end of a round.
                StepKind::Loop | StepKind::While(_) => (
                    index,
                    Context { cuts: Some(index).filter(|_| !state.receives && !state.is_opaque), ..looping },
                ),
                StepKind::For { .. } | StepKind::Choose(Choosing::Serve, _) => (index, looping),
                StepKind::Choose(Choosing::Unordered, _) => (index, scoped),
                StepKind::Choose(Choosing::Standing, _) => (index, Context::default()),
                StepKind::Within(_) | StepKind::Throttle(..) => (next, scoped),
                _ => (next, context),
            };
            let has_else: bool = matches!(state.step.kind, StepKind::WithinElse(_));
            for body in 0..state.bodies.len() {
                let inner = if has_else && body == 0 {
                    Context { abandoned_by: Some(index), ..scoped }
                } else {
                    inner
                };
                let body = &mut self.states[index].bodies[body];
                let states = body.states.clone();
                body.entry = if states.is_empty() { after_body } else { states.start };
                self.link(states, after_body, inner);
            }
        }
    }

    /// Whether one of these states can jump to a loop around them all.
    pub(crate) fn may_jump_out(&self, range: Range<usize>) -> bool {
        let is_outside = |head: Option<usize>| head.is_some_and(|head| head < range.start);
        self.states[range.clone()].iter().any(|state| {
            let jumps = || {
                matches!(state.step.kind, StepKind::Break | StepKind::Continue)
                    || ["break", "continue"].iter().any(|word| contains_word(&state.step.rust(), word))
            };
            is_outside(state.cuts) || (is_outside(state.in_loop) && jumps())
        })
    }

    /// Whether control can get through a list of steps.
    pub(crate) fn all_complete(&self, range: Range<usize>) -> bool {
        self.siblings(range).last().is_none_or(|&last| self.may_complete(last))
    }

    /// Whether control can go on to the step that is written after this one.
    fn may_complete(&self, index: usize) -> bool {
        let state = &self.states[index];
        match state.step.kind {
            StepKind::Break | StepKind::Continue => false,
            StepKind::If(_)
            | StepKind::Choose(Choosing::Once, _)
            | StepKind::Within(_)
            | StepKind::WithinElse(_)
            | StepKind::Throttle(..) => {
                state.bodies.iter().any(|body| self.all_complete(body.states.clone()))
            }
            _ => !state.step.ends_script(),
        }
    }
}
