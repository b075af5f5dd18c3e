//! Macro calls, which are values with no parentheses around them.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::vocabulary;
use crate::tokens::{are_adjacent, is_keyword, is_punct};

/// The words, besides steps and terms, that a value may follow.
const BEFORE_VALUES: [&str; 8] = ["after", "body", "head", "including", "per", "read", "times", "write"];

/// These words begin a path before `::`, even with a space between.
const BEGIN_PATHS: [&str; 6] = ["always", "chunk", "decode", "encode", "flush", "ws"];

/// If the tokens begin with a macro call, how many it has and where its name is.
pub(super) fn macro_call(tokens: &[TokenTree]) -> Option<(usize, Span)> {
    let has_colons = |index: usize| is_punct(tokens.get(index), ':') && is_punct(tokens.get(index + 1), ':');
    let mut name: usize = if has_colons(0) { 2 } else { 0 };
    while has_colons(name + 1) {
        let TokenTree::Ident(segment) = &tokens[name] else { return None };
        let word: String = segment.to_string();
        // Only the space tells `line ::std::format!(..)` from `json::object!(..)`.
        let stands_apart: bool = name == 0
            && (vocabulary::is_term(&word) || vocabulary::is_step(&word) || BEFORE_VALUES.contains(&&*word))
            && !BEGIN_PATHS.contains(&&*word)
            && !are_adjacent(segment.span(), tokens[1].span());
        if stands_apart || (is_keyword(&word) && !["crate", "self", "super"].contains(&&*word)) {
            return None;
        }
        name += 3;
    }
    let is_call: bool = is_punct(tokens.get(name + 1), '!')
        && matches!(tokens.get(name + 2), Some(TokenTree::Group(_)))
        && match &tokens[name] {
            TokenTree::Ident(word) => !is_keyword(&word.to_string()),
            // A `$name:path`.
            TokenTree::Group(fragment) => fragment.delimiter() == Delimiter::None,
            _ => false,
        };
    is_call.then(|| (name + 3, tokens[name].span()))
}
