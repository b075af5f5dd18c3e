//! What a script with errors expands to: the errors, and just enough that the code around it raises none.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::runtime::Runtime;
use crate::error::Errors;
use crate::tokens::{can_be_raw, is_punct, levels, plain};
use crate::tree::Transport;

pub(crate) fn failed_server(
    runtime: &Runtime,
    transport: Option<Transport>,
    input: &TokenStream,
    errors: &Errors,
) -> TokenStream {
    let marker = transport.map(|transport| match transport {
        Transport::Tcp => quote!(Tcp),
        Transport::Unix => quote!(Unix),
        Transport::Memory => quote!(Memory),
        Transport::Udp => quote!(Udp),
    });
    let handle = marker.map(|marker| quote!(#runtime::stand_in::<#runtime::MockServer<#runtime::#marker>>()));
    failed(input, errors, &handle.unwrap_or_else(|| quote!(__error)))
}

pub(crate) fn failed_script(runtime: &Runtime, input: &TokenStream, errors: &Errors) -> TokenStream {
    failed(input, errors, &quote!(#runtime::stand_in::<#runtime::Script<_>>()))
}

/// As the value of a block, an error has a type that fits every use.
fn failed(input: &TokenStream, errors: &Errors, value: &TokenStream) -> TokenStream {
    let uses = uses(input);
    quote!({ let __error = { #errors }; #uses #value })
}

/// Mentions every word of the script, so that rustc does not call the imports that it needs unused.
///
/// A trait is used by calling its method. Any other name is imported from the user's module, and since
/// most are not there, each is first defined in a namespace that the script does not look in. That may hide
/// a name of the user's, such as the macro `json`, which rustc calls ambiguous unless a glob lies between.
fn uses(input: &TokenStream) -> TokenStream {
    let mut methods = Vec::new();
    let mut macros = Vec::new();
    let mut others = Vec::new();
    for (_, level) in levels(input) {
        for (index, token) in level.iter().enumerate() {
            let TokenTree::Ident(word) = token else { continue };
            let word = plain(word);
            if is_punct(level[..index].last(), '.') {
                add(&mut methods, &word);
            }
            add(if is_punct(level.get(index + 1), '!') { &mut macros } else { &mut others }, &word);
        }
    }
    if macros.iter().any(|name| name == "write" || name == "writeln") {
        add(&mut methods, "write_fmt");
    }
    others.retain(|word| !macros.contains(word));
    let others = names(&others);
    let methods = names(&methods);
    let macros = names(&macros);
    quote! {
        #(__error.#methods();)*
        #[allow(deprecated, unused_imports)]
        mod __uses {
            use super::*;
            #(use ::core::line as #others;)*
            #(use ::core::mem as #macros;)*
            mod __inner {
                use super::*;
                #(use self::#others as _;)*
                #(use self::#macros as _;)*
            }
        }
    }
}

/// Keeps the words sorted and distinct. A set would add noticeably to every user's cold build.
fn add(words: &mut Vec<String>, word: &str) {
    if let Err(position) = words.binary_search_by(|known| known.as_str().cmp(word)) {
        words.insert(position, word.to_owned());
    }
}

fn names(words: &[String]) -> Vec<Ident> {
    words.iter().filter(|word| can_be_raw(word)).map(|word| Ident::new_raw(word, Span::call_site())).collect()
}
