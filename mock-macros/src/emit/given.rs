//! The statements that give a script its plain values, where the macro is evaluated.
//!
//! They follow the script's own scopes, with a marker for each capture that the runtime keeps. So rustc
//! finds what each name means, as it would in the script.

use std::ops::Range;

use proc_macro2::{Group, TokenStream};
use quote::quote;

use super::body::number;
use super::embedded::Embedding;
use super::runtime::Runtime;
use super::{closure, values};
use crate::machine::Machine;
use crate::tokens::located;
use crate::tree::{ArgKind, Choosing, StepKind, Term, TermKind, bindings};

/// Calls on `__given`, or nothing.
pub(super) fn statements(runtime: &Runtime, machine: &Machine<'_>) -> TokenStream {
    let mut out = TokenStream::new();
    Giver { runtime, rust: Embedding::outside_script(runtime), machine }
        .sequence(0..machine.states.len(), &mut out);
    out
}

struct Giver<'a> {
    runtime: &'a Runtime,
    rust: Embedding<'a>,
    machine: &'a Machine<'a>,
}

impl Giver<'_> {
    fn sequence(&self, range: Range<usize>, out: &mut TokenStream) {
        let names = self.machine.names;
        for index in self.machine.siblings(range) {
            let state = &self.machine.states[index];
            for arg in state.step.args.iter().filter(|arg| names.is_given(arg)) {
                let is_capture: bool = !state.step.is_standing && names.names_capture(&arg.expr);
                let method: TokenStream = match (arg.kind, is_capture) {
                    (ArgKind::Json, _) => {
                        let at = number(index);
                        let value: TokenStream = values::arg(self.runtime, &self.rust, arg, false);
                        out.extend(quote!(__given.push(#at, #value);));
                        continue;
                    }
                    (ArgKind::Data, true) => quote!(captured_data),
                    (_, true) => quote!(captured_int),
                    (ArgKind::Data, _) => quote!(data),
                    (ArgKind::Name, _) => quote!(name),
                    (ArgKind::Int, _) => quote!(int),
                    _ => quote!(duration),
                };
                out.extend(self.give(index, &method, &arg.expr));
            }
            match &state.step.kind {
                StepKind::Run(script, _) if !state.has_rust => {
                    out.extend(self.give(index, &quote!(script), script))
                }
                StepKind::Choose(Choosing::Standing, _) => {
                    let at = number(index);
                    let function = closure::standing(self.runtime, self.machine, index);
                    let span = state.step.site.span;
                    out.extend(
                        function
                            .map(|function| located(span, function))
                            .map(|function| located(span, quote!(__given.standing(#at, #function);))),
                    );
                }
                StepKind::Recv(terms, _) => self.markers(index, terms, out),
                _ => {}
            }
            for (position, body) in state.bodies.iter().enumerate() {
                let mut inside = TokenStream::new();
                if let (StepKind::Choose(_, arms), false) = (&state.step.kind, state.step.is_standing) {
                    self.markers(index, arms[position].terms(), &mut inside);
                }
                self.sequence(body.states.clone(), &mut inside);
                out.extend((!inside.is_empty()).then(|| quote!({ #inside })));
            }
        }
    }

    fn give(&self, index: usize, method: &TokenStream, expr: &Group) -> TokenStream {
        let at = number(index);
        let value: TokenStream = self.rust.borrowed(expr);
        located(expr.span_open(), quote!(__given.#method(#at, #value);))
    }

    fn markers(&self, index: usize, terms: &[Term], out: &mut TokenStream) {
        for (position, binding) in bindings(terms).into_iter().enumerate() {
            let name = binding.name;
            let at = number(index);
            let position = number(position);
            if self.machine.names.is_kept(name) {
                let keep = if matches!(binding.term, Some(TermKind::Int(..))) {
                    quote!(keep_int)
                } else {
                    quote!(keep_bytes)
                };
                // A regex's group may have its name only for the reader.
                let touch = binding.term.is_none().then(|| quote!(let _ = &#name;));
                out.extend(quote!(let #name = __given.#keep(#at, #position); #touch));
            }
        }
    }
}
