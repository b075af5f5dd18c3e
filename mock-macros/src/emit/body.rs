//! The code of a block or fragment that has Rust in it. Steps with none stay in the table, and a run
//! of them is one `await`.

use std::ops::Range;

use proc_macro2::{Literal, Punct, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::embedded::Embedding;
use super::runtime::Runtime;
use super::{split, values, within};
use crate::machine::{Machine, State, has_unknown_macro};
use crate::tokens::{contains_word, is_punct, located};
use crate::tree::{Arg, Step, StepKind};

/// Statements that run the whole machine on `__machine` and `__views`, and give a `Result<(), Stop>`.
pub(super) fn statements(runtime: &Runtime, machine: &Machine<'_>) -> TokenStream {
    let steps = Writer { runtime, machine, inside: None }.sequence(0..machine.states.len());
    if machine.all_complete(0..machine.states.len()) { quote!({ #steps } __machine.end()) } else { steps }
}

pub(super) struct Writer<'a> {
    pub(super) runtime: &'a Runtime,
    pub(super) machine: &'a Machine<'a>,
    /// The `within` whose first steps are being written. They are a future, which no jump can leave.
    pub(super) inside: Option<usize>,
}

/// The step that is being written.
pub(super) struct Here<'a> {
    pub(super) index: usize,
    pub(super) state: &'a State<'a>,
    /// Moves the interpreter to the step, and binds `conn` for its Rust.
    pub(super) enter: TokenStream,
    pub(super) rust: Embedding<'a>,
}

pub(super) fn number(index: usize) -> Literal {
    Literal::usize_unsuffixed(index)
}

/// The label of the loop in this state.
pub(super) fn label(head: usize) -> TokenStream {
    named_label("loop", head)
}

/// The index keeps it from shadowing another, which would raise a warning.
pub(super) fn named_label(name: &str, index: usize) -> TokenStream {
    let tick = Punct::new('\'', Spacing::Joint);
    let name = format_ident!("__{name}{index}");
    quote!(#tick #name)
}

impl Writer<'_> {
    pub(super) fn sequence(&self, range: Range<usize>) -> TokenStream {
        let runtime: &Runtime = self.runtime;
        let siblings: Vec<usize> = self.machine.siblings(range.clone());
        let states = &self.machine.states;
        let is_code = |index: &usize| self.is_code(*index);
        let pieces: Vec<Range<usize>> = siblings
            .chunk_by(|&before, &after| self.may_continue(before) && self.may_join(after))
            .map(|piece| piece[0]..states[piece[piece.len() - 1]].end)
            .collect();
        let write = |piece: &Range<usize>| {
            let args: &[Arg] = if is_code(&piece.start) { &states[piece.start].step.args } else { &[] };
            let mut code: TokenStream = values::parser_types(runtime, args);
            code.extend(if is_code(&piece.start) {
                self.step(piece.clone())
            } else {
                self.run(piece.clone(), false)
            });
            if let Some(&last) = self.machine.siblings(piece.clone()).last() {
                code.extend(self.after_recv(&states[last]));
            }
            code
        };
        // No jump can leave a future, so only what comes after the last one can be split off.
        let jumping = pieces.iter().rposition(|piece| self.machine.may_jump_out(piece.clone()));
        let (inline, rest) = pieces.split_at(jumping.map_or(0, |last| last + 1));
        let mut out: TokenStream = inline.iter().map(write).collect();
        // Where rustc cannot see that the last step never completes, a `return` tells the borrow checker, so
        // that a last round may consume a variable. Where it can, that would be unreachable code.
        let completes: bool = self.machine.all_complete(range);
        let is_seen = |last: &usize| is_code(last) && !states[*last].step.ends_script();
        let mut rest: Vec<TokenStream> = rest.iter().map(write).collect();
        if !completes && !siblings.last().is_some_and(is_seen) {
            rest.push(quote!(return #runtime::Err(#runtime::Stop::ENDED);));
        }
        out.extend(split::into_futures(runtime, rest, completes));
        out
    }

    fn is_code(&self, index: usize) -> bool {
        let state: &State<'_> = &self.machine.states[index];
        state.has_rust || state.is_alone || matches!(state.step.kind, StepKind::Break | StepKind::Continue)
    }

    /// Whether the `await` that runs this step can go on with the next, as it can once a `send` has its values.
    fn may_continue(&self, index: usize) -> bool {
        !self.is_code(index) || matches!(self.machine.states[index].step.kind, StepKind::Send(_))
    }

    /// Whether this step needs no code before it. The captures and the guard of a `recv` come after it.
    fn may_join(&self, index: usize) -> bool {
        let step: &Step = self.machine.states[index].step;
        let is_plain_recv = || {
            matches!(step.kind, StepKind::Recv(..))
                && step.args.iter().all(|arg| self.machine.names.is_given(arg))
        };
        !self.is_code(index) || is_plain_recv()
    }

    /// Runs a slice of the table, and makes the jumps that leave it. Its first step may have `__args`.
    fn run(&self, range: Range<usize>, has_args: bool) -> TokenStream {
        let first: Literal = number(range.start);
        let end: Literal = number(range.end);
        let call: TokenStream = if self.machine.states[range.start].is_alone {
            quote!(__machine.run_alone(#first).await?)
        } else if has_args {
            quote!(__machine.run_with(__views, #first, #end, &__args).await?)
        } else {
            quote!(__machine.run(__views, #first, #end).await?)
        };
        let jumps: TokenStream = self.jumps(range);
        if jumps.is_empty() { quote!(#call;) } else { quote!(match #call { #jumps _ => {} }) }
    }

    /// An arm for each `Flow` with which these states can leave for a loop around them.
    pub(super) fn jumps(&self, range: Range<usize>) -> TokenStream {
        let runtime: &Runtime = self.runtime;
        let arm = |flow: &str, head: fn(&State<'_>) -> Option<usize>| {
            let mut heads = self.machine.states[range.clone()].iter().filter_map(head);
            let head: usize = heads.find(|head| *head < range.start)?;
            let name = format_ident!("{flow}");
            let jump: TokenStream = self.jump(flow, head);
            Some(quote!(#runtime::Flow::#name => { #jump }))
        };
        let arms = [
            arm("Break", |state| state.in_loop.filter(|_| matches!(state.step.kind, StepKind::Break))),
            arm("Continue", |state| state.in_loop.filter(|_| matches!(state.step.kind, StepKind::Continue))),
            arm("Dropped", |state| state.cuts),
        ];
        quote!(#(#arms)*)
    }

    /// Leaves for the loop in the state `head`, as the variant of `Flow` with this name does.
    fn jump(&self, flow: &str, head: usize) -> TokenStream {
        let runtime: &Runtime = self.runtime;
        let label: TokenStream = label(head);
        let name = format_ident!("{flow}");
        match self.inside.filter(|within| head < *within).map(within::exit) {
            Some(exit) => quote!(#exit = #runtime::Flow::#name; return #runtime::Ok(());),
            None if flow == "Continue" => quote!(continue #label;),
            None => quote!(break #label;),
        }
    }

    /// The first step of a piece, and the others with it.
    fn step(&self, piece: Range<usize>) -> TokenStream {
        let index: usize = piece.start;
        let runtime: &Runtime = self.runtime;
        let state = &self.machine.states[index];
        let rust = Embedding::in_script(runtime, &state.step.rust());
        let at: Literal = number(index);
        let conn: Option<TokenStream> = rust.lend(state.phase);
        let here = Here { index, state, enter: quote!(__machine.enter(#at); #conn), rust };
        let Here { enter, rust, .. } = &here;
        let head: usize = state.in_loop.unwrap_or_default();
        match &state.step.kind {
            StepKind::Break => self.jump("Break", head),
            StepKind::Continue => self.jump("Continue", head),
            StepKind::Let(binding) => {
                let binding = rust.adapt(binding);
                let ran: TokenStream =
                    located(state.step.site.span, quote!(__machine.ran(#runtime::Ok(()))?;));
                quote!(#enter #binding; #ran)
            }
            StepKind::Code(code) => self.code(&here, code),
            StepKind::ServeCode(code) => {
                let block: TokenStream = self.block(&here, code);
                let served: TokenStream =
                    located(state.step.site.span, quote!(#runtime::Box::pin(async { #block })));
                quote!({ #enter let __outcome = __machine.serve(#served).await; __machine.ran(__outcome)?; })
            }
            StepKind::Give(value) => {
                let operand: TokenStream = rust.condition(&TokenTree::Group(value.clone()).into());
                let give: TokenStream = located(value.span(), quote!(__gives.give(__machine, __value);));
                quote!({ #enter let __value = #operand; #give })
            }
            StepKind::Run(script, name) => {
                let script = rust.taken_by(&quote!(shared_script), script);
                let function = if name.is_some() { quote!(call_for) } else { quote!(call) };
                let call = quote!(#runtime::#function(__machine, __views, __script).await?);
                match name {
                    Some(name) => quote!(let #name = { #enter let __script = #script; #call };),
                    None => quote!({ #enter let __script = #script; #call; }),
                }
            }
            StepKind::StartTls { tls: Some(tls), rejected } => {
                let tls = rust.taken_by(&quote!(shared_tls), tls);
                let start = quote!(#runtime::start_tls(__views, __tls, #rejected).await);
                quote!({ #enter let __tls = #tls; __machine.ran(#start)?; })
            }
            StepKind::Inject { reads, kind } => {
                let side = if *reads { quote!(Read) } else { quote!(Write) };
                let kind = rust.taken_by(&quote!(error_kind), kind);
                let inject = quote!(#runtime::inject(__views, #runtime::Side::#side, __kind));
                quote!({ #enter let __kind = #kind; __machine.ran(#inject)?; })
            }
            StepKind::WithinElse(_) => self.within_else(&here),
            StepKind::If(conditions) => self.branches(&here, conditions),
            StepKind::Loop => self.repetition(&here, None),
            StepKind::While(condition) => self.repetition(&here, Some(condition)),
            StepKind::For { pattern, items } => self.iteration(&here, pattern, items),
            StepKind::Choose(mode, arms) => self.choice(&here, *mode, arms),
            _ if state.bodies.is_empty() => self.evaluate_and_run(&here, piece),
            _ => {
                let heading: TokenStream = self.evaluate_and_run(&here, index..index + 1);
                let bodies: Vec<TokenStream> = self.bodies(state);
                quote!({ #heading #(#bodies)* })
            }
        }
    }

    /// Owned values go to the interpreter one by one, since a future builds faster the less it holds.
    fn evaluate_and_run(&self, here: &Here<'_>, range: Range<usize>) -> TokenStream {
        let enter: &TokenStream = &here.enter;
        let args: Vec<&Arg> =
            here.state.step.args.iter().filter(|arg| !self.machine.names.is_given(arg)).collect();
        if args.is_empty() {
            return self.run(range, false);
        }
        if args.into_iter().any(values::borrows) {
            let args: TokenStream = self.args(here, true);
            let run: TokenStream = self.run(range, true);
            return quote!({ #enter #args #run });
        }
        let list: TokenStream = quote!(__machine.values);
        let pushes = self.values(
            here,
            |given| quote!(let __value = #given; #list.push(__value);),
            |arg| values::push(self.runtime, &list, &here.rust, arg),
        );
        let run: TokenStream = self.run(range, false);
        quote!({ #enter #(#pushes)* } #run)
    }

    /// Binds `__args`.
    pub(super) fn args(&self, here: &Here<'_>, may_borrow: bool) -> TokenStream {
        let evaluate = |arg: &Arg| values::arg(self.runtime, &here.rust, arg, may_borrow);
        values::bind(self.values(here, |given| given, evaluate).into_iter())
    }

    /// Code for each of the step's values, of which the runtime has been `given` some already.
    fn values(
        &self,
        here: &Here<'_>,
        given: impl Fn(TokenStream) -> TokenStream,
        evaluate: impl Fn(&Arg) -> TokenStream,
    ) -> Vec<TokenStream> {
        let mut count: usize = 0;
        let value = |arg: &Arg| {
            if !self.machine.names.is_given(arg) {
                return evaluate(arg);
            }
            count += 1;
            let nth: Literal = number(count - 1);
            given(quote!(__machine.given(#nth)))
        };
        here.state.step.args.iter().map(value).collect()
    }

    pub(super) fn bodies(&self, state: &State<'_>) -> Vec<TokenStream> {
        state.bodies.iter().map(|body| self.sequence(body.states.clone())).collect()
    }

    /// Statements that give the outcome of the Rust in braces.
    fn block(&self, Here { rust, .. }: &Here<'_>, code: &TokenStream) -> TokenStream {
        let has_tail = code.clone().into_iter().last().is_some_and(|last| !is_punct(Some(&last), ';'));
        if has_tail {
            rust.tail(code)
        } else {
            let runtime: &Runtime = self.runtime;
            let code: TokenStream = rust.adapt(code);
            // The `if` keeps rustc from calling what follows a `panic!();` unreachable.
            quote!(if true { #code } #runtime::Result::<(), #runtime::Stop>::Ok(()))
        }
    }

    fn code(&self, here: &Here<'_>, code: &TokenStream) -> TokenStream {
        let enter: &TokenStream = &here.enter;
        let block: TokenStream = self.block(here, code);
        // A closure takes its variables as a future does, and builds faster.
        let may_wait: bool = contains_word(code, "await") || has_unknown_macro(code);
        let outcome: TokenStream =
            if may_wait { quote!(async { #block }.await) } else { quote!((|| { #block })()) };
        quote!({ #enter __machine.ran(#outcome)?; })
    }

    fn branches(
        &self,
        Here { state, enter, rust, .. }: &Here<'_>,
        conditions: &[TokenStream],
    ) -> TokenStream {
        let mut branches = self.bodies(state);
        let otherwise = branches.pop();
        let conditions = conditions.iter().map(|condition| rust.condition(condition));
        quote!({ #enter #(if #conditions { #branches } else)* { #otherwise } })
    }

    /// A `while`, or with no condition a `loop`.
    fn repetition(&self, here: &Here<'_>, condition: Option<&TokenStream>) -> TokenStream {
        let Here { index, state, enter, rust } = here;
        let runtime: &Runtime = self.runtime;
        let at: Literal = number(*index);
        let label: TokenStream = label(*index);
        let body: Vec<TokenStream> = self.bodies(state);
        let round =
            quote!(if !__machine.round(__views, #at, #runtime::None).await? { break #label; } #(#body)*);
        match condition.map(|condition| rust.condition(condition)) {
            Some(condition) => {
                quote!(#label: loop { #enter if #condition { #round } else { break #label; } })
            }
            None => quote!(#label: loop { #round }),
        }
    }

    fn iteration(&self, here: &Here<'_>, pattern: &TokenStream, items: &TokenStream) -> TokenStream {
        let Here { index, state, enter, rust } = here;
        let runtime: &Runtime = self.runtime;
        let at: Literal = number(*index);
        let label: TokenStream = label(*index);
        let body: Vec<TokenStream> = self.bodies(state);
        let items: TokenStream = rust.condition(items);
        let at_step = |tokens| located(state.step.site.span, tokens);
        let iterator = at_step(quote!(#runtime::IntoIterator::into_iter(#items)));
        let borrowed = at_step(quote!(&__items));
        let owned = at_step(quote!(__items));
        let size = at_step(quote!(#runtime::Iterator::size_hint(#borrowed)));
        // The `match` keeps the temporaries of the iterator alive, as a `for` does.
        quote!({
            #enter
            match #iterator {
                __items => {
                    let __size = #size;
                    #label: for #pattern in #owned {
                        __machine.round(__views, #at, #runtime::Some(__size)).await?;
                        #(#body)*
                    }
                }
            }
        })
    }
}
