//! Fits the user's Rust into generated code, keeping its spans.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{TokenStreamExt, quote, quote_spanned};

use super::returns;
use super::runtime::Runtime;
use crate::machine::Phase;
use crate::tokens::{contains_word, find_variable, group, is_punct, is_word, located};

/// The Rust of one step or guard.
pub(super) struct Embedding<'a> {
    runtime: &'a Runtime,
    /// The hygiene of `conn`, if the Rust uses it.
    conn: Option<Span>,
    /// Outside a script, `return` and `conn` keep their meaning.
    in_script: bool,
}

impl<'a> Embedding<'a> {
    pub(super) fn in_script(runtime: &'a Runtime, rust: &TokenStream) -> Self {
        Self { runtime, conn: find_variable(rust, "conn"), in_script: true }
    }

    pub(super) fn outside_script(runtime: &'a Runtime) -> Self {
        Self { runtime, conn: None, in_script: false }
    }

    /// Binds `conn` with the type of the phase, if the Rust uses it.
    pub(super) fn lend(&self, phase: Option<Phase>) -> Option<TokenStream> {
        let conn = Ident::new("conn", self.conn?);
        let view = match phase.map(|phase| (phase.shut_down.is_certain(), phase.at_eof.is_certain())) {
            Some((true, true)) => quote!(closed),
            Some((true, false)) => quote!(receive_only),
            Some((false, true)) => quote!(send_only),
            _ => quote!(open),
        };
        Some(quote!(let #conn = __views.#view(); let _ = &#conn;))
    }

    /// Makes every `conn` one variable, whichever macro wrote it, and lets any `return` stand beside `?`.
    pub(super) fn adapt(&self, rust: &TokenStream) -> TokenStream {
        if self.in_script && contains_word(rust, "return") {
            self.rewrite(returns::converted(self.runtime, rust.clone()), true)
        } else if self.conn.is_some() {
            self.rewrite(rust.clone(), true)
        } else {
            rust.clone()
        }
    }

    /// The outcome of a `code` block that ends in an expression.
    pub(super) fn tail(&self, code: &TokenStream) -> TokenStream {
        returns::tail(self.runtime, code, &self.adapt(code))
    }

    /// `returns_to_us` is false inside braces that plainly belong to a closure, a function or an async block.
    fn rewrite(&self, rust: TokenStream, returns_to_us: bool) -> TokenStream {
        let tokens: Vec<TokenTree> = rust.into_iter().collect();
        let runtime: &Runtime = self.runtime;
        let mut out = TokenStream::new();
        let mut in_signature = false;
        for (index, token) in tokens.iter().enumerate() {
            let before = tokens[..index].last();
            let after = tokens.get(index + 1);
            let is_bare = after.is_none() || is_punct(after, ';') || is_punct(after, ',');
            in_signature |= is_word(Some(token), "fn");
            match token {
                TokenTree::Group(inner) => {
                    let follows_heading =
                        is_punct(before, '|') || is_word(before, "async") || is_word(before, "move");
                    let is_own_body = inner.delimiter() == Delimiter::Brace
                        && (std::mem::take(&mut in_signature) || follows_heading);
                    let inside = self.rewrite(inner.stream(), returns_to_us && !is_own_body);
                    out.append(group(inner.delimiter(), inside, inner.span()));
                }
                TokenTree::Ident(word) if word == "conn" => {
                    out.append(Ident::new("conn", word.span().resolved_at(self.conn.unwrap_or(word.span()))));
                }
                TokenTree::Ident(word) if word == "return" && returns_to_us && is_bare => {
                    out.extend(quote!(#word #runtime::leave()));
                }
                other => out.append(other.clone()),
            }
        }
        out
    }

    /// A condition or iterator. Parentheses that the language asks for must not raise a warning.
    pub(super) fn condition(&self, rust: &TokenStream) -> TokenStream {
        match &self.adapt(rust).into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Group(whole)] if whole.delimiter() == Delimiter::Parenthesis => {
                let inside = whole.stream();
                quote!((#inside))
            }
            tokens => quote!(#(#tokens)*),
        }
    }

    /// `&(expr)`, all with the user's span, so that a type error points there.
    pub(super) fn borrowed(&self, expr: &Group) -> TokenStream {
        let inside = self.adapt(&expr.stream());
        quote_spanned!(expr.span()=> &(#inside))
    }

    /// Passes `&(expr)` to the function of the runtime that takes its value.
    pub(super) fn taken_by(&self, function: &TokenStream, expr: &Group) -> TokenStream {
        let runtime: &Runtime = self.runtime;
        let value: TokenStream = self.borrowed(expr);
        located(expr.span(), quote!(#runtime::#function(#value)))
    }
}
