//! Finds the names that the table can refer to, so that their steps need no generated code.
//!
//! Such a name is a variable that is read once, or a capture that is only passed on. This goes by spelling
//! and errs towards generated code. Which variable a name means is left to rustc.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};

use super::uses::{is_std_macro, macro_at, placeholders};
use crate::tokens::{is_member, levels, plain, variable_path};
use crate::tree::{Arg, ArgKind, Binding, Source, Step, StepKind, Term, TermKind, bindings};

/// What a whole server or fragment does with each name.
#[derive(Default)]
pub(crate) struct Names {
    /// Sorted. A map would add noticeably to every user's cold build.
    uses: Vec<(String, Uses)>,
    /// It calls a macro that could use any variable.
    hides_uses: bool,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// How often Rust names it, and how many of those are plain values.
    mentions: usize,
    plain: usize,
    is_captured: bool,
    /// It is captured or used in a way that the table cannot follow.
    needs_variable: bool,
    as_bytes: bool,
    as_int: bool,
}

impl Names {
    pub(crate) fn of<'a>(scripts: impl IntoIterator<Item = &'a [Step]>) -> Self {
        let mut names = Self::default();
        scripts.into_iter().flatten().for_each(|step| names.add_step(step));
        names
    }

    /// Whether the value is in the runtime's hands before the script begins, or as soon as it is captured.
    pub(crate) fn is_given(&self, arg: &Arg) -> bool {
        let is_value: bool =
            matches!(arg.kind, ArgKind::Data | ArgKind::Name | ArgKind::Int | ArgKind::Duration);
        arg.source == Source::Test || (arg.source == Source::Script && is_value && self.is_plain(&arg.expr))
    }

    pub(crate) fn is_plain(&self, expr: &Group) -> bool {
        variable_path(expr).is_some_and(|(name, _)| self.needs_no_variable(&name))
    }

    /// Whether it is a capture that the runtime keeps.
    pub(crate) fn is_kept(&self, name: &Ident) -> bool {
        self.get(&plain(name)).is_captured && self.needs_no_variable(&plain(name))
    }

    pub(crate) fn names_capture(&self, expr: &Group) -> bool {
        variable_path(expr).is_some_and(|(name, _)| self.get(&name).is_captured)
    }

    /// Whether the step has a value or a guard that the runtime cannot evaluate.
    pub(crate) fn needs_evaluating(&self, step: &Step) -> bool {
        step.args.iter().any(|arg| !self.is_given(arg))
            || step.patterns().iter().any(|(_, guard)| guard.is_some())
    }

    /// Whether the step itself needs generated code.
    pub(super) fn has_rust(&self, step: &Step) -> bool {
        let binds = |terms: &[Term]| bindings(terms).iter().any(|binding| !self.is_kept(binding.name));
        let has_values =
            || self.needs_evaluating(step) || step.patterns().iter().any(|(terms, _)| binds(terms));
        (!step.is_standing && has_values()) || self.is_statement(step)
    }

    /// Whether the step has Rust that is neither a value nor a guard.
    pub(super) fn is_statement(&self, step: &Step) -> bool {
        match &step.kind {
            StepKind::Run(script, name) => name.is_some() || !self.is_plain(script),
            StepKind::Code(_)
            | StepKind::ServeCode(_)
            | StepKind::Give(_)
            | StepKind::Let(_)
            | StepKind::If(_)
            | StepKind::For { .. }
            | StepKind::While(_)
            | StepKind::StartTls { tls: Some(_), .. }
            | StepKind::Inject { .. } => true,
            _ => false,
        }
    }

    fn needs_no_variable(&self, name: &str) -> bool {
        let uses: Uses = self.get(name);
        let needs_variable: bool = uses.needs_variable || (uses.as_bytes && uses.as_int);
        !self.hides_uses && uses.mentions == uses.plain && !(uses.is_captured && needs_variable)
    }

    fn position(&self, name: &str) -> Result<usize, usize> {
        self.uses.binary_search_by(|(known, _)| known.as_str().cmp(name))
    }

    fn get(&self, name: &str) -> Uses {
        self.position(name).map_or(Uses::default(), |position| self.uses[position].1)
    }

    fn entry(&mut self, name: &str) -> &mut Uses {
        let position: usize = self.position(name).unwrap_or_else(|position| {
            self.uses.insert(position, (name.to_owned(), Uses::default()));
            position
        });
        &mut self.uses[position].1
    }

    fn add_step(&mut self, step: &Step) {
        // Standing arms share no name with the script.
        if step.is_standing {
            return;
        }
        self.add_rust(&step.rust());
        for arg in &step.args {
            self.add_value(&arg.expr, Some(arg.kind));
        }
        step.patterns().into_iter().for_each(|(terms, guard)| self.add_pattern(terms, guard));
        match &step.kind {
            StepKind::For { pattern, .. } => self.add_rust(pattern),
            StepKind::Run(script, None) => self.add_value(script, None),
            StepKind::Run(_, Some(name)) => self.entry(&plain(name)).mentions += 1,
            _ => {}
        }
        step.bodies.iter().flatten().for_each(|step| self.add_step(step));
    }

    /// With no `kind`, it is the value of `run`.
    fn add_value(&mut self, expr: &Group, kind: Option<ArgKind>) {
        let Some((name, is_alone)) = variable_path(expr) else { return };
        let uses: &mut Uses = self.entry(&name);
        match kind {
            Some(ArgKind::Data) if is_alone => uses.as_bytes = true,
            Some(ArgKind::Int) if is_alone => uses.as_int = true,
            None | Some(ArgKind::Data | ArgKind::Int | ArgKind::Name | ArgKind::Duration) => {
                uses.needs_variable = true;
            }
            _ => return,
        }
        uses.plain += 1;
    }

    fn add_pattern(&mut self, terms: &[Term], guard: Option<&TokenStream>) {
        for Binding { name, term } in bindings(terms) {
            let uses: &mut Uses = self.entry(&plain(name));
            uses.is_captured = true;
            match term {
                Some(TermKind::Int(..)) => uses.as_int = true,
                None
                | Some(
                    TermKind::Bytes(_)
                    | TermKind::NoCase(_)
                    | TermKind::Masked(..)
                    | TermKind::Frame(..)
                    | TermKind::Headed(_)
                    | TermKind::Group(_)
                    | TermKind::Take(_)
                    | TermKind::Until(_)
                    | TermKind::Rest
                    | TermKind::Regex(_),
                ) => uses.as_bytes = true,
                _ => uses.needs_variable = true,
            }
        }
        guard.into_iter().for_each(|guard| self.add_rust(guard));
    }

    fn add_rust(&mut self, rust: &TokenStream) {
        for (_, level) in levels(rust) {
            for (index, token) in level.iter().enumerate() {
                match token {
                    TokenTree::Ident(_) if is_member(&level, index) => {}
                    TokenTree::Ident(name) => self.entry(&plain(name)).mentions += 1,
                    TokenTree::Literal(literal) => self.add_placeholders(&literal.to_string()),
                    _ => {
                        let hides = |(name, has_path): (String, bool)| {
                            name == "include" || !(has_path || is_std_macro(&name))
                        };
                        self.hides_uses |= macro_at(&level, index).is_some_and(hides);
                    }
                }
            }
        }
    }

    /// A format string can read a variable, though not change it.
    fn add_placeholders(&mut self, literal: &str) {
        placeholders(literal).for_each(|word| self.entry(word).needs_variable = true);
    }
}
