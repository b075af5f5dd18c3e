//! Builds the tree. After a mistake it names the fix and goes on at the next `;` or brace.

mod arms;
mod blocks;
mod byte_lists;
mod calls;
mod captures;
mod code;
mod control;
mod counts;
mod cursor;
mod frames;
mod habits;
mod headings;
mod hex;
mod http;
mod http_parts;
mod joins;
mod json;
mod literals;
mod options;
mod parser;
mod protocols;
#[cfg(feature = "regex")]
mod regex;
#[cfg(not(feature = "regex"))]
mod regex {
    pub(super) fn parse(_: String, _: proc_macro2::Span) -> Option<Result<crate::tree::Regex, String>> {
        None
    }
}
mod rust;
mod standing;
mod steps;
mod terms;
mod text;
mod unknown;
mod values;
mod vocabulary;
mod ws;

use proc_macro2::{Span, TokenStream};

use crate::error::Errors;
use crate::tree::{Server, Step};
use cursor::Cursor;
use parser::Parser;

pub(crate) fn server(input: TokenStream, errors: &mut Errors) -> Server {
    Parser::new(errors).server(&mut Cursor::new(input, Span::call_site()))
}

pub(crate) fn script(input: TokenStream, errors: &mut Errors) -> Vec<Step> {
    Parser::new(errors).fragment(&mut Cursor::new(input, Span::call_site()))
}
