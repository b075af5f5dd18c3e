//! Decides whether all the Rust of a script fits into one plain closure, which builds far faster than `async` code.
//!
//! It does if it is only values and guards that neither wait nor use `conn`, and that cannot change, consume or
//! lend a variable of the test.

use std::ops::Range;

use proc_macro2::{Ident, TokenStream};

use super::lower::Machine;
use super::uses::{self, Local, Position};
use crate::tokens::{contains_word, find_variable};
use crate::tree::{Arg, ArgKind, Binding, StepKind, Term, TermKind, bindings};

/// A capture, and where the runtime keeps it.
#[derive(Clone)]
pub(crate) struct Kept<'a> {
    pub(crate) state: usize,
    pub(crate) position: usize,
    pub(crate) name: &'a Ident,
    pub(crate) term: Option<&'a TermKind>,
    local: Local,
}

/// One case of the closure.
pub(crate) struct Case<'a> {
    pub(crate) state: usize,
    pub(crate) wanted: Wanted<'a>,
    /// The captures in scope that its Rust may name, in the order in which they were made.
    pub(crate) captures: Vec<Kept<'a>>,
}

pub(crate) enum Wanted<'a> {
    Values,
    /// With the position of its pattern among those of the step, and that pattern.
    Guard(&'a TokenStream, usize, &'a [Term]),
}

/// The cases of the `always` in this state.
pub(crate) fn standing_cases<'a>(machine: &Machine<'a>, index: usize) -> Vec<Case<'a>> {
    cases(machine, index..machine.states[index].end, true)
}

fn cases<'a>(machine: &Machine<'a>, states: Range<usize>, is_standing: bool) -> Vec<Case<'a>> {
    let mut finder = Finder { machine, is_standing, cases: Vec::new() };
    finder.sequence(states, Vec::new());
    finder.cases
}

/// The cases of a whole script, if it fits. One that `runs_once` may consume variables, while rustc allows any
/// other only to read them.
pub(crate) fn fitting_cases<'a>(machine: &Machine<'a>, runs_once: bool) -> Option<Vec<Case<'a>>> {
    if machine.states.iter().any(|state| machine.names.is_statement(state.step)) {
        return None;
    }
    let cases: Vec<Case<'a>> = cases(machine, 0..machine.states.len(), false);
    let fits = |case: &Case<'_>| {
        let locals: Vec<Local> = case.captures.iter().map(|kept| kept.local.clone()).collect();
        let is_plain = |rust: &TokenStream, position: Position| {
            runs_to_its_end(rust) && (!runs_once || uses::only_reads(rust, position, &locals))
        };
        let value_fits = |arg: &Arg| match arg.kind {
            _ if machine.names.is_given(arg) => true,
            // The runtime borrows such a variable for the whole step, so that it is not copied.
            ArgKind::Data
                if uses::place(&arg.expr).is_some_and(|place| !uses::begins_with(&place, &locals)) =>
            {
                false
            }
            ArgKind::Data | ArgKind::Name | ArgKind::Int | ArgKind::Duration => {
                is_plain(&arg.expr.stream(), Position::Read)
            }
            ArgKind::Json => is_plain(&arg.expr.stream(), Position::Json),
            _ => false,
        };
        match case.wanted {
            Wanted::Values => machine.states[case.state].step.args.iter().all(value_fits),
            Wanted::Guard(guard, ..) => is_plain(guard, Position::Read),
        }
    };
    cases.iter().all(fits).then_some(cases)
}

fn runs_to_its_end(rust: &TokenStream) -> bool {
    find_variable(rust, "conn").is_none()
        && !uses::has_unknown_macro(rust)
        && !["await", "break", "continue", "return"].iter().any(|word| contains_word(rust, word))
}

struct Finder<'m, 'a> {
    machine: &'m Machine<'a>,
    /// Whether it looks at standing arms, or at all other steps.
    is_standing: bool,
    cases: Vec<Case<'a>>,
}

impl<'a> Finder<'_, 'a> {
    fn sequence(&mut self, range: Range<usize>, mut scope: Vec<Kept<'a>>) {
        let machine: &Machine<'a> = self.machine;
        for index in machine.siblings(range) {
            let state = &machine.states[index];
            if state.step.is_standing != self.is_standing {
                continue;
            }
            if state.step.args.iter().any(|arg| !machine.names.is_given(arg)) {
                self.add(index, Wanted::Values, &state.step.rust(), &scope);
            }
            if let StepKind::Recv(terms, guard) = &state.step.kind {
                self.pattern(index, 0, terms, guard.as_ref(), &mut scope);
            }
            for (position, body) in state.bodies.iter().enumerate() {
                let mut inside: Vec<Kept<'a>> = scope.clone();
                if let Some(arm) = state.step.arms().get(position) {
                    self.pattern(index, position, arm.terms(), arm.guard.as_ref(), &mut inside);
                }
                self.sequence(body.states.clone(), inside);
            }
        }
    }

    fn pattern(
        &mut self,
        state: usize,
        nth: usize,
        terms: &'a [Term],
        guard: Option<&'a TokenStream>,
        scope: &mut Vec<Kept<'a>>,
    ) {
        for (position, Binding { name, term }) in bindings(terms).into_iter().enumerate() {
            let local = Local::of(name);
            scope.retain(|shadowed| shadowed.local != local);
            scope.push(Kept { state, position, name, term, local });
        }
        if let Some(guard) = guard {
            self.add(state, Wanted::Guard(guard, nth, terms), guard, scope);
        }
    }

    fn add(&mut self, state: usize, wanted: Wanted<'a>, rust: &TokenStream, scope: &[Kept<'a>]) {
        let words: Vec<String> = uses::words(rust);
        let is_named = |kept: &&Kept<'a>| {
            words.contains(&kept.local.name) && (self.is_standing || !self.machine.names.is_kept(kept.name))
        };
        self.cases.push(Case { state, wanted, captures: scope.iter().filter(is_named).cloned().collect() });
    }
}
