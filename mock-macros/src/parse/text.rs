//! Turns tokens back into the text that was written, for reports and messages.

use proc_macro2::{Spacing, TokenTree};

use crate::tokens::{are_adjacent, is_too_deep};

/// The most characters that are kept.
const LIMIT: usize = 150;

/// The tokens on one line, with a space wherever the source has any.
pub(super) fn one_line(tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && !is_tight(&tokens[index - 1], token) {
            text.push(' ');
        }
        let written = match token {
            TokenTree::Group(group) if is_too_deep(&group.stream()) => "..".to_owned(),
            _ => token.to_string(),
        };
        text.push_str(&written.lines().take(LIMIT).map(str::trim).collect::<Vec<_>>().join(" "));
        if let Some((end, _)) = text.char_indices().nth(LIMIT) {
            text.replace_range(end.., "...");
            break;
        }
    }
    text
}

/// Tokens that another macro has put together come from different places, so punctuation decides first.
fn is_tight(before: &TokenTree, after: &TokenTree) -> bool {
    match (before, after) {
        (TokenTree::Punct(punct), _) if punct.spacing() == Spacing::Joint => true,
        (_, TokenTree::Punct(punct)) if matches!(punct.as_char(), ',' | ';' | '?') => true,
        (TokenTree::Ident(_), TokenTree::Ident(_) | TokenTree::Literal(_)) => false,
        _ => are_adjacent(before.span(), after.span()),
    }
}
