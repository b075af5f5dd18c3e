//! Tests of the whole pipeline, on inputs that are too many or too large for trybuild.

mod expansions;
mod mutations;
mod nesting;
mod shapes;

use proc_macro2::TokenStream;
use quote::quote;

use crate::compile;

fn tokens(source: &str) -> TokenStream {
    source.parse().expect("the brackets are balanced")
}

fn expand_server(input: &TokenStream) -> TokenStream {
    compile::server(quote!(mock_runtime #input))
}

fn expand_script(input: &TokenStream) -> TokenStream {
    compile::script(quote!(mock_runtime #input))
}
