//! The code of a block or fragment that has Rust in it. Steps with none stay in the table, and a run
//! of them is one `await`.

use std::ops::Range;

use proc_macro2::{Ident, Literal, Punct, Spacing, TokenStream};
use quote::{format_ident, quote};

use super::embedded::Embedding;
use super::runtime::Runtime;
use super::split;
use crate::machine::{Machine, State};
use crate::tokens::is_punct;
use crate::tree::{Arm, Choosing, StepKind, Term, TermKind, bindings};

/// Statements that run the whole machine on `__machine`, and give a `Result<(), Stop>`.
pub(super) fn statements(runtime: &Runtime, machine: &Machine<'_>) -> TokenStream {
    let steps = Writer { runtime, machine }.sequence(0..machine.states.len());
    quote! {
        let __cursor = __machine.cursor();
        { #steps }
        __machine.end()
    }
}

struct Writer<'a> {
    runtime: &'a Runtime,
    machine: &'a Machine<'a>,
}

fn number(index: usize) -> Literal {
    Literal::usize_unsuffixed(index)
}

fn label(head: usize) -> TokenStream {
    let (tick, name) = (Punct::new('\'', Spacing::Joint), format_ident!("__loop{head}"));
    quote!(#tick #name)
}

impl Writer<'_> {
    fn sequence(&self, range: Range<usize>) -> TokenStream {
        let (runtime, siblings) = (self.runtime, self.machine.siblings(range));
        let states = &self.machine.states;
        let is_code = |index: &usize| {
            states[*index].has_rust
                || matches!(states[*index].step.kind, StepKind::Break | StepKind::Continue)
        };
        let pieces: Vec<Range<usize>> = siblings
            .chunk_by(|before, after| !is_code(before) && !is_code(after))
            .map(|piece| piece[0]..states[piece[piece.len() - 1]].end)
            .collect();
        let write = |piece: &Range<usize>| {
            if is_code(&piece.start) { self.step(piece.start) } else { self.run(piece.clone(), &quote!([])) }
        };
        // No jump can leave a future, so only what comes after the last one can be split off.
        let jumping = pieces.iter().rposition(|piece| self.machine.may_jump_out(piece.clone()));
        let (inline, rest) = pieces.split_at(jumping.map_or(0, |last| last + 1));
        let mut out: TokenStream = inline.iter().map(write).collect();
        out.extend(split::into_futures(runtime, rest.iter().map(write).collect()));
        // Tells the borrow checker what the machine knows, so that a last round may consume a variable.
        if siblings.last().is_some_and(|&last| !self.machine.may_complete(last)) {
            out.extend(quote!(return #runtime::Err(#runtime::Stop::ENDED);));
        }
        out
    }

    /// Runs a slice of the table, and makes the jumps that leave it.
    fn run(&self, range: Range<usize>, args: &TokenStream) -> TokenStream {
        let (runtime, first, end) = (self.runtime, number(range.start), number(range.end));
        let call = quote!(__machine.run(#first, #end, &#args).await?);
        let outer = |head: fn(&State<'_>) -> Option<usize>| {
            self.machine.states[range.clone()]
                .iter()
                .filter_map(head)
                .find(|head| *head < range.start)
                .map(label)
        };
        let jumps = [
            outer(|state| state.in_loop.filter(|_| matches!(state.step.kind, StepKind::Break)))
                .map(|label| quote!(#runtime::Flow::Break => break #label,)),
            outer(|state| state.in_loop.filter(|_| matches!(state.step.kind, StepKind::Continue)))
                .map(|label| quote!(#runtime::Flow::Continue => continue #label,)),
            outer(|state| state.cuts).map(|label| quote!(#runtime::Flow::Dropped => break #label,)),
        ];
        if jumps.iter().all(Option::is_none) {
            quote!(#call;)
        } else {
            quote!(match #call { #(#jumps)* _ => {} })
        }
    }

    fn step(&self, index: usize) -> TokenStream {
        let (runtime, state, at) = (self.runtime, &self.machine.states[index], number(index));
        let rust = Embedding::in_script(runtime, &state.step.rust());
        let conn = rust.lend(state.phase);
        let enter = quote!(__cursor.enter(#at); #conn);
        let body = |position: usize| self.sequence(state.bodies[position].states.clone());
        let (own_label, outer_label) = (label(index), state.in_loop.map(label));
        let round = quote!(if !__machine.round(#at, (0, #runtime::None)).await? { break #own_label; });
        match &state.step.kind {
            StepKind::Break => quote!(break #outer_label;),
            StepKind::Continue => quote!(continue #outer_label;),
            StepKind::Let(binding) => {
                let binding = rust.adapt(binding);
                quote!(#enter #binding; __cursor.ran(#runtime::Ok(()))?;)
            }
            StepKind::Code(code) => {
                let has_tail =
                    code.clone().into_iter().last().is_some_and(|last| !is_punct(Some(&last), ';'));
                let code = rust.adapt(code);
                let block = if has_tail {
                    quote!(#runtime::Tail::new({ #code }).outcome())
                } else {
                    quote!({ #code } #runtime::Result::<(), #runtime::Stop>::Ok(()))
                };
                quote!({ #enter __cursor.ran(async { #block }.await)?; })
            }
            StepKind::Run(script) => {
                let script = rust.borrowed(script);
                quote!({ #enter let __script = #runtime::shared_script(#script); __machine.call(__script).await?; })
            }
            StepKind::StartTls { tls: Some(tls), rejected } => {
                let tls = rust.borrowed(tls);
                quote!({ #enter let __tls = #runtime::shared_tls(#tls); __machine.start_tls(__tls, #rejected).await?; })
            }
            StepKind::Inject { reads, kind } => {
                let (side, kind) = (if *reads { quote!(Read) } else { quote!(Write) }, rust.borrowed(kind));
                quote!({ #enter let __kind = #runtime::error_kind(#kind); __machine.inject(#runtime::Side::#side, __kind)?; })
            }
            StepKind::If(conditions) => {
                let (branches, otherwise) = ((0..conditions.len()).map(body), body(conditions.len()));
                let conditions = conditions.iter().map(|condition| rust.condition(condition));
                quote!({ #enter #(if #conditions { #branches } else)* { #otherwise } })
            }
            StepKind::Loop => {
                let body = body(0);
                quote!(#own_label: loop { #round #body })
            }
            StepKind::While(condition) => {
                let (condition, body) = (rust.condition(condition), body(0));
                quote!(#own_label: loop { #enter if #condition { #round #body } else { break #own_label; } })
            }
            StepKind::For { pattern, items } => {
                let (items, body) = (rust.condition(items), body(0));
                quote!({
                    #enter
                    match #runtime::IntoIterator::into_iter(#items) {
                        __items => {
                            let __size = #runtime::Iterator::size_hint(&__items);
                            #own_label: for #pattern in __items { __machine.round(#at, __size).await?; #body }
                        }
                    }
                })
            }
            StepKind::Choose(mode, arms) => self.choice(index, *mode, arms, &enter, &rust),
            StepKind::Recv(terms, guard) if guard.is_some() || !bindings(terms).is_empty() => {
                let (args, captures) = (rust.args(&state.step.args, true), captures(terms, false));
                let guard = guard.as_ref().map(|guard| self.guard(state, guard)).map(
                    |guard| quote!(if !#guard { return #runtime::Err(__machine.false_guard(&__taken)); }),
                );
                quote!(let __taken = { #enter #args __machine.recv(#at, &__args).await? }; #captures #guard)
            }
            _ => {
                let (args, run) =
                    (rust.args(&state.step.args, true), self.run(index..index + 1, &quote!(__args)));
                let body = (!state.bodies.is_empty()).then(|| body(0));
                quote!({ { #enter #args #run } #body })
            }
        }
    }

    /// A block that gives the guard's value, with its temporaries dropped.
    fn guard(&self, state: &State<'_>, guard: &TokenStream) -> TokenStream {
        let rust = Embedding::in_script(self.runtime, guard);
        let (conn, guard) = (rust.lend(state.phase), rust.condition(guard));
        quote!({ #conn let __holds: ::core::primitive::bool = #guard; __holds })
    }

    fn choice(
        &self,
        index: usize,
        mode: Choosing,
        arms: &[Arm],
        enter: &TokenStream,
        rust: &Embedding<'_>,
    ) -> TokenStream {
        let (runtime, state, at, label) =
            (self.runtime, &self.machine.states[index], number(index), label(index));
        let cases = || {
            arms.iter()
                .zip(&state.bodies)
                .enumerate()
                .map(|(position, (arm, body))| (number(position), arm, body))
        };
        let guards = cases().filter_map(|(position, arm, _)| {
            let (captures, guard) = (captures(arm.terms(), true), self.guard(state, arm.guard.as_ref()?));
            Some(quote!(#runtime::Some(#position) => { #captures #guard }))
        });
        let take = quote! {
            let mut __choice = __machine.choose(#at, &__args)?;
            loop {
                let __taken = __machine.offer(&mut __choice).await?;
                if match __taken.arm { #(#guards)* _ => true } {
                    __machine.accept(__choice)?;
                    break __taken;
                }
            }
        };
        let bodies = cases().map(|(position, arm, body)| {
            let (captures, steps) =
                (captures(arm.terms(), arm.guard.is_some()), self.sequence(body.states.clone()));
            quote!(#runtime::Some(#position) => { #captures #steps })
        });
        // The values of `unordered` outlive its arms' bodies, which may change the variables.
        let args = rust.args(&state.step.args, mode != Choosing::Unordered);
        let bodies = quote!(#(#bodies)*);
        match mode {
            Choosing::Once => quote!({
                let __taken = { #enter #args #take };
                match __taken.arm { #bodies _ => return #runtime::Err(#runtime::Stop::ENDED) }
            }),
            Choosing::Serve => quote!(#label: loop {
                let __taken = { #enter #args #take };
                match __taken.arm { #bodies _ => break #label }
            }),
            // The labelled block makes rustc reject a Rust `break`, which would skip the other arms unseen.
            Choosing::Unordered => quote!({
                #enter #args
                #label: loop {
                    let __taken = { #take };
                    '__arm: { match __taken.arm { #bodies _ => break #label } }
                }
            }),
        }
    }
}

/// Binds a pattern's variables from `__taken`. `touch` keeps rustc from calling them unused.
fn captures(terms: &[Term], touch: bool) -> TokenStream {
    let bind = |(position, binding): (usize, crate::tree::Binding<'_>)| {
        let (name, position) = (binding.name, number(position));
        let getter = match binding.term {
            Some(TermKind::Int(format, _)) => {
                let int: Ident = format_ident!(
                    "{}{}",
                    if format.is_signed() { 'i' } else { 'u' },
                    format.bits.next_power_of_two()
                );
                quote!(int::<::core::primitive::#int>)
            }
            Some(TermKind::Json { .. }) => quote!(json),
            _ => quote!(bytes),
        };
        let touch = (touch || binding.term.is_none()).then(|| quote!(let _ = &#name;));
        quote!(let #name = __taken.#getter(#position); #touch)
    };
    bindings(terms).into_iter().enumerate().map(bind).collect()
}
