//! The closure that has all the values and guards of a script with no other Rust.

use proc_macro2::TokenStream;
use quote::quote;

use super::body::number;
use super::embedded::Embedding;
use super::runtime::Runtime;
use super::{guards, values};
use crate::machine::{Case, Machine, Wanted, standing_cases};
use crate::tree::{Binding, bindings};

/// Each of the `scripts` is a block, or the one fragment.
pub(super) fn closure(runtime: &Runtime, scripts: &[(&Machine<'_>, Vec<Case<'_>>)]) -> TokenStream {
    let mut arms = TokenStream::new();
    let mut unused = TokenStream::new();
    for (block, (machine, cases)) in scripts.iter().enumerate() {
        arms.extend(cases.iter().map(|case| arm(runtime, block, machine, case, &[])));
        unused.extend(unused_captures(machine, cases));
    }
    quote!(move |__call, __place| {
        match __place { #arms _ => { #unused } }
        #runtime::Ok(())
    })
}

/// That of the `always` in this state, if it needs one. It takes no variable, so it can be a `fn`.
pub(super) fn standing(runtime: &Runtime, machine: &Machine<'_>, index: usize) -> Option<TokenStream> {
    let cases: Vec<Case<'_>> = standing_cases(machine, index);
    let types: TokenStream = values::parser_types(runtime, &machine.states[index].step.args);
    let arms = cases.iter().enumerate().map(|(nth, case)| arm(runtime, 0, machine, case, &cases[nth + 1..]));
    (!cases.is_empty())
        .then(|| quote!(|__call, __place| { #types match __place { #(#arms)* _ => {} } #runtime::Ok(()) }))
}

/// A parser's value exists only once, so it is put back if one of the `later` cases needs it.
fn arm(
    runtime: &Runtime,
    block: usize,
    machine: &Machine<'_>,
    case: &Case<'_>,
    later: &[Case<'_>],
) -> TokenStream {
    let rust = Embedding::outside_script(runtime);
    let step = machine.states[case.state].step;
    let mut body = TokenStream::new();
    for kept in &case.captures {
        let name = kept.name;
        let state = number(kept.state);
        let value: TokenStream =
            values::captured(runtime, &quote!(__call.taken(#state)), kept.term, kept.position);
        // A word in a string need not be a use.
        body.extend(quote!(let #name = #value; let _ = &#name;));
    }
    let part: usize = match case.wanted {
        Wanted::Values => {
            body.extend(step.args.iter().map(|arg| {
                if machine.names.is_given(arg) {
                    return quote!(__call.push_given(););
                }
                values::push(runtime, &quote!(__call.values), &rust, arg)
            }));
            0
        }
        Wanted::Guard(guard, nth, terms) => {
            let holds: TokenStream = values::guard(&rust, step, guard);
            let names: TokenStream = guards::names(terms);
            body.extend(quote!(#holds __call.guard(__holds, #names);));
            1 + nth
        }
    };
    for kept in case.captures.iter().filter(|kept| {
        later.iter().flat_map(|case| &case.captures).any(|again| std::ptr::eq(again.name, kept.name))
    }) {
        let state = number(kept.state);
        body.extend(values::put_back(&quote!(__call.taken(#state)), kept.term, kept.position, kept.name));
    }
    let place = [block, case.state, part].map(number);
    quote!((#(#place),*) => { #body })
}

/// Declares each capture that no case names, so that rustc warns of it.
fn unused_captures(machine: &Machine<'_>, cases: &[Case<'_>]) -> TokenStream {
    let mut used: Vec<*const proc_macro2::Ident> =
        cases.iter().flat_map(|case| &case.captures).map(|kept| std::ptr::from_ref(kept.name)).collect();
    used.sort_unstable();
    let patterns =
        machine.states.iter().filter(|state| !state.step.is_standing).flat_map(|state| state.step.patterns());
    let is_unused = |Binding { name, term }: &Binding<'_>| {
        term.is_some()
            && !machine.names.is_kept(name)
            && used.binary_search(&std::ptr::from_ref(*name)).is_err()
    };
    let unguarded = patterns.filter(|(_, guard)| guard.is_none());
    unguarded
        .flat_map(|(terms, _)| bindings(terms))
        .filter(is_unused)
        .map(|Binding { name, .. }| quote!(let #name = ();))
        .collect()
}
