//! Mistakes in a script, each on its own token.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

use crate::tokens::position;

pub(crate) struct Error {
    first: Span,
    last: Span,
    message: String,
    /// The other end of a conflict.
    cause: Option<(Span, String)>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { first: span, last: span, message: message.into(), cause: None }
    }

    /// Underlines all up to `last` as well.
    pub(crate) fn through(self, last: Span) -> Self {
        Self { last, ..self }
    }

    pub(crate) fn because(self, span: Span, note: impl Into<String>) -> Self {
        Self { cause: Some((span, note.into())), ..self }
    }
}

#[derive(Default)]
pub(crate) struct Errors(Vec<Error>);

impl Errors {
    pub(crate) fn push(&mut self, error: Error) {
        self.0.push(error);
    }

    pub(crate) fn add(&mut self, span: Span, message: impl Into<String>) {
        self.push(Error::new(span, message));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl ToTokens for Errors {
    /// In the order of the source, whichever pass found them.
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let mut errors: Vec<&Error> = self.0.iter().collect();
        errors.sort_by_cached_key(|error| position(error.first));
        for error in errors {
            tokens.extend(compile_error(error.first, error.last, &error.message));
            // Stable Rust gives a macro one span for each error, so the cause is a second one.
            tokens.extend(
                error
                    .cause
                    .as_ref()
                    .map(|(span, note)| compile_error(*span, *span, &format!("note: {note}"))),
            );
        }
    }
}

/// rustc underlines from the first token of the call to its last.
fn compile_error(first: Span, last: Span, message: &str) -> TokenStream {
    let mut message = Literal::string(message);
    message.set_span(last);
    let (name, body) = (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
    quote::quote!(#name #body)
}
