//! The code around a guard, which gives a report the names and values that the guard saw.

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::quote;

use super::values;
use crate::tokens::{contains_word, is_punct, is_word, levels};
use crate::tree::{Binding, Term, TermKind, bindings};

/// A parser's value that a guard names, its position among the captures, and the variable that has its type.
struct Seen<'a> {
    name: &'a Ident,
    position: Literal,
    parsed: Ident,
}

/// Checks the guard of a `recv`, whose value the block `holds` gives.
pub(super) fn of_recv(terms: &[Term], guard: &TokenStream, holds: &TokenStream) -> TokenStream {
    let seen: Vec<Seen<'_>> = seen(terms, guard);
    let spell = seen.iter().map(
        |Seen { name, position, parsed }| quote!(__machine.taken.spell(#position, #parsed.show()(&#name));),
    );
    let evaluate: TokenStream = if seen.is_empty() {
        quote!(let __holds = #holds;)
    } else if seen.iter().all(|seen| is_only_read(guard, seen.name)) {
        quote!(let __holds = #holds; if !__holds { #(#spell)* })
    } else {
        // The guard may consume the value, so that is spelled first. But rustc may need the guard to infer the
        // type, so the guard is written first.
        quote! {
            let mut __is_spelled = false;
            let __holds = loop {
                if __is_spelled { break #holds; }
                #(#spell)*
                __is_spelled = true;
            };
        }
    };
    let names: TokenStream = names(terms);
    quote!(#evaluate __machine.guard(__holds, #names)?;)
}

/// Gives the value of an arm's guard. The values of parsers go back into `__taken`, for the body or a report.
pub(super) fn of_arm(terms: &[Term], guard: &TokenStream, holds: &TokenStream) -> TokenStream {
    let put_back =
        |(position, Binding { name, term })| values::put_back(&quote!(__taken), term, position, name);
    let returns: TokenStream = bindings(terms).into_iter().enumerate().filter_map(put_back).collect();
    let shows = seen(terms, guard)
        .into_iter()
        .map(|Seen { position, parsed, .. }| quote!(__taken.show(#position, #parsed.show());));
    let names: TokenStream = names(terms);
    quote!(let __holds = #holds; #returns #(#shows)* __choice.guard(__holds, &__taken, #names))
}

pub(super) fn names(terms: &[Term]) -> TokenStream {
    let names = bindings(terms).into_iter().map(|binding| binding.name.to_string());
    quote!(&[#(#names),*])
}

/// The type of any other value may be still unknown, and rustc would then demand that it is `Debug`.
fn seen<'a>(terms: &'a [Term], guard: &TokenStream) -> Vec<Seen<'a>> {
    let seen = |(position, Binding { name, term }): (usize, Binding<'a>)| {
        let &TermKind::Parse(index) = term? else { return None };
        let position: Literal = Literal::usize_unsuffixed(position);
        contains_word(guard, &name.to_string()).then(|| Seen {
            name,
            position,
            parsed: values::parsed(index),
        })
    };
    bindings(terms).into_iter().enumerate().filter_map(seen).collect()
}

/// Whether each use of the variable, or of a field of it, is the left side of a comparison or is lent to a call.
fn is_only_read(guard: &TokenStream, name: &Ident) -> bool {
    let name: String = name.to_string();
    let is_read = |before: &[TokenTree], after: &[TokenTree]| {
        let fields: usize = after.chunks_exact(2).take_while(|pair| is_punct(pair.first(), '.')).count();
        let after: &[TokenTree] = &after[2 * fields..];
        let left: String = punctuation(before.iter().rev());
        let right: String = punctuation(after.iter());
        let is_compared: bool = ["==", "!=", "<", ">", "<=", ">="].contains(&right.as_str());
        let is_lent: bool = (left == "&" && before.len() == 1) || left == "&,";
        (is_compared && (before.is_empty() || left == "&&" || left == "||"))
            || (is_lent && (after.is_empty() || right.starts_with(',')))
    };
    let level_reads = |level: &[TokenTree]| {
        (0..level.len()).all(|at| !is_word(level.get(at), &name) || is_read(&level[..at], &level[at + 1..]))
    };
    !contains_word(guard, "move")
        && !contains_word(guard, "await")
        && levels(guard).all(|(_, level)| level_reads(&level))
}

/// The signs with which the tokens begin.
fn punctuation<'a>(tokens: impl Iterator<Item = &'a TokenTree>) -> String {
    tokens
        .map_while(|token| if let TokenTree::Punct(punct) = token { Some(punct.as_char()) } else { None })
        .collect()
}
