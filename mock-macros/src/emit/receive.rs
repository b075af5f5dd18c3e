//! The code of steps that receive, where Rust needs their captures, checks a guard or runs in an arm.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Here, Writer, label, named_label, number};
use super::embedded::Embedding;
use super::{guards, values};
use crate::machine::State;
use crate::tree::{Arm, Binding, Choosing, StepKind, Term, bindings};

impl Writer<'_> {
    /// Binds the captures of the `recv` that has just run, for the steps that follow, and checks its guard.
    pub(super) fn after_recv(&self, state: &State<'_>) -> TokenStream {
        let StepKind::Recv(terms, guard) = &state.step.kind else { return TokenStream::new() };
        let captures: TokenStream = self.captures(&quote!(__machine.taken), terms, false);
        let check = guard.as_ref().map(|guard| guards::of_recv(terms, guard, &self.guard(state, guard)));
        quote!(#captures #check)
    }

    pub(super) fn choice(&self, here: &Here<'_>, mode: Choosing, arms: &[Arm]) -> TokenStream {
        let Here { index, state, enter, .. } = here;
        let runtime = self.runtime;
        let label: TokenStream = label(*index);
        let take: TokenStream = self.take_arm(here, arms);
        let cases = arms.iter().zip(self.bodies(state)).enumerate().map(|(position, (arm, steps))| {
            let position = number(position);
            let captures: TokenStream = self.captures(&quote!(__taken), arm.terms(), arm.guard.is_some());
            quote!(#runtime::Some(#position) => { #captures #steps })
        });
        // The values of `unordered` outlive its arms' bodies, which may change the variables.
        let args = self.args(here, mode != Choosing::Unordered);
        match mode {
            Choosing::Once => quote!({
                let __taken = { #enter #args #take };
                match __taken.arm { #(#cases)* _ => return #runtime::Err(#runtime::Stop::ENDED) }
            }),
            Choosing::Serve => quote!(#label: loop {
                let __taken = { #enter #args #take };
                match __taken.arm { #(#cases)* _ => break #label }
            }),
            Choosing::Standing => unreachable!("its Rust is among the values that are given"),
            // A labelled block makes rustc reject a Rust `break`, which would skip the other arms unseen.
            Choosing::Unordered => {
                let block = named_label("arm", *index);
                quote!({
                    #enter #args
                    #label: loop {
                        let __taken = { #take };
                        #block: { match __taken.arm { #(#cases)* _ => break #label } }
                    }
                })
            }
        }
    }

    /// Statements that give the first arm on offer whose guard holds, and that is not used up.
    fn take_arm(&self, Here { index, state, .. }: &Here<'_>, arms: &[Arm]) -> TokenStream {
        let runtime = self.runtime;
        let at = number(*index);
        let guards = arms.iter().enumerate().filter_map(|(position, arm)| {
            let guard: &TokenStream = arm.guard.as_ref()?;
            let guard: TokenStream = guards::of_arm(arm.terms(), guard, &self.guard(state, guard));
            let position = number(position);
            let captures: TokenStream = self.captures(&quote!(__taken), arm.terms(), true);
            Some(quote!(#runtime::Some(#position) => { #captures #guard }))
        });
        quote! {
            let mut __choice = __machine.choose(__views, #at, &__args)?;
            loop {
                let __taken = __machine.offer(__views, &mut __choice).await?;
                if match __taken.arm { #(#guards)* _ => true } && __machine.accept(__views, &mut __choice)? {
                    break __taken;
                }
            }
        }
    }

    /// A block that gives the guard's value, with its temporaries dropped.
    fn guard(&self, state: &State<'_>, guard: &TokenStream) -> TokenStream {
        let rust = Embedding::in_script(self.runtime, guard);
        let conn: Option<TokenStream> = rust.lend(state.phase);
        let holds: TokenStream = values::guard(&rust, state.step, guard);
        quote!({ #conn #holds __holds })
    }

    /// Binds a pattern's variables. `touch` keeps rustc from calling them unused.
    fn captures(&self, taken: &TokenStream, terms: &[Term], touch: bool) -> TokenStream {
        let bind = |(position, Binding { name, term })| {
            let value = values::captured(self.runtime, taken, term, position);
            let touch = (touch || term.is_none()).then(|| quote!(let _ = &#name;));
            quote!(let #name = #value; #touch)
        };
        let is_variable = |(_, binding): &(usize, Binding<'_>)| !self.machine.names.is_kept(binding.name);
        bindings(terms).into_iter().enumerate().filter(is_variable).map(bind).collect()
    }
}
