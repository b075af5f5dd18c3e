//! The user's functions in `parse`, `decode` and `encode`.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::embedded::Embedding;
use super::runtime::Runtime;
use crate::tokens::located;

/// A variable in this `place` is borrowed. A closure goes by value, since a temporary would not outlive its
/// statement.
pub(super) fn passed(rust: &Embedding<'_>, function: &Group, place: Option<Group>) -> TokenStream {
    match place {
        Some(place) => rust.borrowed(&place),
        None => rust.condition(&TokenTree::Group(function.clone()).into()),
    }
}

/// A function that is only named is called from a closure. So it may be generic, as `hex::encode` is, and
/// its result may borrow from its argument.
pub(super) fn encoder(runtime: &Runtime, rust: &Embedding<'_>, function: &Group) -> TokenStream {
    if !is_name(function.stream()) {
        return passed(rust, function, None);
    }
    let content: TokenStream = quote!(__content);
    let callee: TokenStream = rust.borrowed(function);
    let result: TokenStream = quote_spanned!(function.span()=> &(#callee)(#content));
    located(function.span(), quote!(|#content| #runtime::owned(#result)))
}

/// Whether it is a path or a field, which runs no code.
fn is_name(tokens: TokenStream) -> bool {
    tokens.into_iter().all(|token| match token {
        TokenTree::Ident(word) => word != "await",
        TokenTree::Punct(punct) => ":.<>,&*".contains(punct.as_char()),
        TokenTree::Group(inner) => {
            matches!(inner.delimiter(), Delimiter::Bracket | Delimiter::None) && is_name(inner.stream())
        }
        TokenTree::Literal(_) => true,
    })
}
