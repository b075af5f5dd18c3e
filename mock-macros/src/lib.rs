//! The script compiler behind `mock-runtime`. Depend on that crate, which re-exports the macros.
//!
//! Data moves one way: `parse` builds a tree, `machine` lowers it to states and transitions, `check`
//! walks both, and `emit` writes Rust.

mod check;
mod compile;
mod emit;
mod error;
mod machine;
mod parse;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

use proc_macro::TokenStream;

/// Compiles `mock_server!`. The first token is the path of the runtime crate.
#[doc(hidden)]
#[proc_macro]
pub fn server(input: TokenStream) -> TokenStream {
    compile::server(input.into()).into()
}

/// Compiles `mock_script!`. The first token is the path of the runtime crate.
#[doc(hidden)]
#[proc_macro]
pub fn script(input: TokenStream) -> TokenStream {
    compile::script(input.into()).into()
}
