//! Mistakes in a script, each on its own token.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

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
pub(crate) struct Errors(Vec<Error>);

impl Errors {
    pub(crate) fn push(&mut self, error: Error) {
        #[cfg(test)]
        assert!(self.0.len() < 10_000, "the parser is stuck, and would fill the memory with errors");
        // They are kept in the order of the source, whichever pass finds them.
        let place = position(error.extent.first);
        self.0.insert(self.0.partition_point(|earlier| position(earlier.extent.first) <= place), error);
    }

    pub(crate) fn add(&mut self, extent: impl Into<Extent>, message: impl Into<String>) {
        self.push(Error::new(extent, message));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for error in &self.0 {
            tokens.extend(compile_error(error.extent, &error.message));
            // Stable Rust gives a macro one span for each error, so the cause is a second one.
            if let Some((extent, note)) = &error.cause {
                tokens.extend(compile_error(*extent, &format!("note: {note}")));
            }
        }
    }
}

/// rustc underlines from the first token of the call to its last.
fn compile_error(Extent { first, last }: Extent, message: &str) -> TokenStream {
    let mut message = Literal::string(message);
    message.set_span(last);
    let (name, body) = (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
    quote::quote!(#name #body)
}
