//! Methods of `conn` that its state rules out. Its type rejects them too, but in rustc's words.

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::error::Errors;
use crate::machine::Phase;
use crate::tokens::{contains_word, is_macro_input, is_punct, is_word, levels};
use crate::tree::Step;

pub(super) fn check(step: &Step, phase: Phase, errors: &mut Errors) {
    let is_shut_down: bool = phase.shut_down.is_certain();
    let is_at_eof: bool = phase.at_eof.is_certain();
    if !(is_shut_down || is_at_eof) {
        return;
    }
    for method in methods(&step.rust()).unwrap_or_default() {
        let fault: &str = match method.to_string().as_str() {
            "send" | "encode" if is_shut_down => "send after `shutdown`",
            "recv_with" | "decode" if is_at_eof => "receive after `eof`",
            _ => continue,
        };
        errors.add(method.span(), format!("`conn.{method}` cannot {fault}; move it before that"));
    }
}

/// The methods that are called on `conn`. `None` if the name may be another's, or the call never compiled.
fn methods(rust: &TokenStream) -> Option<Vec<Ident>> {
    let mut found: Vec<Ident> = Vec::new();
    for (_, level) in levels(rust) {
        for (index, token) in level.iter().enumerate() {
            match (token, &level[index + 1..]) {
                (TokenTree::Group(inner), _) if is_macro_input(&level, index) => {
                    let is_attribute: bool = level[..index].iter().rev().take(2).any(is_hash);
                    if is_attribute || contains_word(&inner.stream(), "conn") {
                        return None;
                    }
                }
                _ if !is_word(Some(token), "conn") || is_punct(level[..index].last(), '.') => {}
                (_, [dot, TokenTree::Ident(method), ..]) if is_punct(Some(dot), '.') => {
                    found.push(method.clone());
                }
                _ => return None,
            }
        }
    }
    Some(found)
}

fn is_hash(token: &TokenTree) -> bool {
    is_punct(Some(token), '#')
}
