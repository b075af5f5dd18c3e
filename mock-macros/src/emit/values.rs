//! The Rust that hands a value to the runtime, or takes a capture from it.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::embedded::Embedding;
use super::functions;
use super::runtime::Runtime;
use crate::machine::place;
use crate::tokens::located;
use crate::tree::{Arg, ArgKind, Step, TermKind};

/// Binds `__args`. Each value has a statement of its own, so that its temporaries end before any `await`.
pub(super) fn bind(values: impl ExactSizeIterator<Item = TokenStream>) -> TokenStream {
    let names: Vec<Ident> = (0..values.len()).map(|index| format_ident!("__arg{index}")).collect();
    quote!(#(let #names = #values;)* let __args = [#(#names),*];)
}

/// An expression of the type `Arg`.
pub(super) fn arg(runtime: &Runtime, rust: &Embedding<'_>, arg: &Arg, may_borrow: bool) -> TokenStream {
    let (constructor, value) = match (arg.kind, place(&arg.expr)) {
        (ArgKind::Data, Some(place)) if may_borrow => (quote!(Arg::borrow), rust.borrowed(&place)),
        (ArgKind::Data, _) => (quote!(Arg::copy), rust.borrowed(&arg.expr)),
        (ArgKind::Name, _) => (quote!(Arg::name), rust.borrowed(&arg.expr)),
        (ArgKind::Int, _) => (quote!(Arg::int), rust.borrowed(&arg.expr)),
        (ArgKind::Duration, _) => (quote!(Arg::duration), rust.borrowed(&arg.expr)),
        (ArgKind::Parser(index), place) => {
            let parsed = parsed(index);
            let parser: TokenStream = functions::passed(rust, &arg.expr, place);
            return located(arg.expr.span(), quote!(#parsed.arg(#parser)));
        }
        (ArgKind::Decoder, place) => (quote!(Arg::decoder), functions::passed(rust, &arg.expr, place)),
        (ArgKind::Encoder, _) => (quote!(Arg::encoder), functions::encoder(runtime, rust, &arg.expr)),
        (ArgKind::Json, _) => {
            let value = rust.adapt(&arg.expr.stream());
            (quote!(table::Json::arg), quote!(#runtime::json!(#value)))
        }
    };
    located(arg.expr.span(), quote!(#runtime::#constructor(#value)))
}

/// A statement that adds a value which borrows nothing to a `list`.
pub(super) fn push(runtime: &Runtime, list: &TokenStream, rust: &Embedding<'_>, value: &Arg) -> TokenStream {
    let (method, operand): (TokenStream, TokenStream) = match value.kind {
        ArgKind::Data => (quote!(copy), rust.borrowed(&value.expr)),
        ArgKind::Int => (quote!(int), rust.borrowed(&value.expr)),
        _ => (quote!(push), arg(runtime, rust, value, false)),
    };
    located(value.expr.span(), quote!(#list.#method(#operand);))
}

/// Whether `arg` gives a value that may borrow from the script.
pub(super) fn borrows(arg: &Arg) -> bool {
    match arg.kind {
        ArgKind::Data => place(&arg.expr).is_some(),
        kind => !matches!(kind, ArgKind::Name | ArgKind::Int | ArgKind::Duration | ArgKind::Json),
    }
}

/// Binds `__holds`.
pub(super) fn guard(rust: &Embedding<'_>, step: &Step, guard: &TokenStream) -> TokenStream {
    let boolean: TokenStream = located(step.site.span, quote!(::core::primitive::bool));
    let guard: TokenStream = rust.condition(guard);
    quote!(let __holds: #boolean = #guard;)
}

/// The value of a capture, from what a step has `taken`.
pub(super) fn captured(
    runtime: &Runtime,
    taken: &TokenStream,
    term: Option<&TermKind>,
    position: usize,
) -> TokenStream {
    let position = Literal::usize_unsuffixed(position);
    match term {
        Some(TermKind::Int(format, _)) => {
            let sign = if format.is_signed() { 'i' } else { 'u' };
            let int = format_ident!("{sign}{}", format.bits.next_power_of_two());
            quote!(#taken.int::<::core::primitive::#int>(#position))
        }
        Some(TermKind::Json { .. }) => quote!(#runtime::table::Json::captured(#taken.value(#position))),
        Some(TermKind::Request(_)) => quote!(#runtime::table::Request::captured(#taken.value(#position))),
        Some(&TermKind::Parse(index)) => {
            let parsed: Ident = parsed(index);
            quote!(#taken.parsed(#position, &#parsed))
        }
        _ => quote!(#taken.bytes(#position)),
    }
}

/// The variable that has the type of the value of the parser in this argument.
pub(super) fn parsed(index: usize) -> Ident {
    format_ident!("__parsed{index}")
}

/// Declares those variables. They come before the step, since its captures outlive its arguments.
pub(super) fn parser_types(runtime: &Runtime, args: &[Arg]) -> TokenStream {
    let declare = |arg: &Arg| {
        let ArgKind::Parser(index) = arg.kind else { return None };
        let parsed: Ident = parsed(index);
        Some(located(arg.expr.span(), quote!(let #parsed = #runtime::Parsed::INFERRED;)))
    };
    args.iter().filter_map(declare).collect()
}

/// The statement that returns a parser's value to what a step has `taken`.
pub(super) fn put_back(
    taken: &TokenStream,
    term: Option<&TermKind>,
    position: usize,
    name: &Ident,
) -> Option<TokenStream> {
    let &TermKind::Parse(index) = term? else { return None };
    let position = Literal::usize_unsuffixed(position);
    let parsed: Ident = parsed(index);
    Some(quote!(#taken.put_back(#position, &#parsed, #name);))
}
