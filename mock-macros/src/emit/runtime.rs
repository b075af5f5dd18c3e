//! The path by which generated code reaches the runtime.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// The runtime's hidden module. Everything is named through it, so the user may shadow any name.
pub(crate) struct Runtime(TokenStream);

impl Runtime {
    /// Takes the `$crate` with which the macro's front begins the input.
    pub(crate) fn split_off(input: TokenStream) -> (Self, TokenStream) {
        let mut tokens = input.into_iter();
        let krate = tokens.next();
        (Self(quote!(#krate::__private)), tokens.collect())
    }
}

impl ToTokens for Runtime {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.to_tokens(tokens);
    }
}
