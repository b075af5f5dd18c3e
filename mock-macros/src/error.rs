//! Mistakes in a script, each on its own token.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use crate::tokens::position;

/// The tokens to underline.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) first: Span,
    pub(crate) last: Span,
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

pub(crate) struct Error {
    extent: Extent,
    message: String,
    /// The other end of a conflict.
    cause: Option<(Extent, String)>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(extent: impl Into<Extent>, message: impl Into<String>) -> Self {
        Self { extent: extent.into(), message: message.into(), cause: None }
    }

    /// Underlines all up to `last` as well.
    pub(crate) fn through(self, last: Span) -> Self {
        Self { extent: Extent { last, ..self.extent }, ..self }
    }

    pub(crate) fn because(self, extent: impl Into<Extent>, note: impl Into<String>) -> Self {
        Self { cause: Some((extent.into(), note.into())), ..self }
    }
}

#[derive(Default)]
pub(crate) struct Errors {
    errors: Vec<Error>,
    warnings: Vec<(Span, String)>,
}

impl Errors {
    pub(crate) fn push(&mut self, error: Error) {
        #[cfg(test)]
        assert!(self.errors.len() < 10_000, "the parser is stuck, and would fill the memory with errors");
        // They are kept in the order of the source, whichever pass finds them.
        let place = position(error.extent.first);
        let index: usize = self.errors.partition_point(|earlier| position(earlier.extent.first) <= place);
        self.errors.insert(index, error);
    }

    pub(crate) fn add(&mut self, extent: impl Into<Extent>, message: impl Into<String>) {
        self.push(Error::new(extent, message));
    }

    /// Marks what compiles, and is almost surely a mistake.
    pub(crate) fn warn(&mut self, span: Span, message: String) {
        let index: usize = self.warnings.partition_point(|(earlier, _)| position(*earlier) <= position(span));
        self.warnings.insert(index, (span, message));
    }

    /// Whether the script compiles. It may still have warnings.
    pub(crate) fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    /// Puts the warnings before an expression.
    pub(crate) fn with_warnings(&self, expansion: TokenStream) -> TokenStream {
        if self.warnings.is_empty() {
            return expansion;
        }
        let warnings = self.warnings.iter().map(|(span, message)| warning(*span, message));
        quote!({ #(#warnings)* #expansion })
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for error in &self.errors {
            tokens.extend(compile_error(error.extent, &error.message));
            // Stable Rust gives a macro one span for each error, so the cause is a second one.
            if let Some((extent, note)) = &error.cause {
                tokens.extend(compile_error(*extent, &format!("note: {note}")));
            }
        }
    }
}

/// Stable Rust lets a macro warn only by using something that is deprecated.
fn warning(span: Span, message: &str) -> TokenStream {
    let name: Ident = Ident::new("LikelyMistake", span);
    quote!({ #[deprecated(note = #message)] struct #name; let _ = #name; })
}

/// rustc underlines from the first token of the call to its last.
fn compile_error(Extent { first, last }: Extent, message: &str) -> TokenStream {
    let mut message = Literal::string(message);
    message.set_span(last);
    let name = quote_spanned!(first=> ::core::compile_error!);
    let body = quote_spanned!(last=> { #message });
    quote!(#name #body)
}
