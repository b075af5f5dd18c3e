//! A `let` inside `code` that is meant for later steps, which cannot see it.

use proc_macro2::{TokenStream, TokenTree};

use crate::error::Errors;
use crate::tokens::{contains_word, find_variable, is_punct, is_word, plain};

/// Warns of each variable of the block's own that the rest of the block does not mention.
pub(super) fn check(block: &TokenStream, errors: &mut Errors) {
    let level: Vec<TokenTree> = block.clone().into_iter().collect();
    for start in (0..level.len()).filter(|&index| index == 0 || is_punct(level.get(index - 1), ';')) {
        let at_name: usize = start + if is_word(level.get(start + 1), "mut") { 2 } else { 1 };
        let Some([TokenTree::Ident(variable), next, rest @ ..]) = level.get(at_name..) else { continue };
        let name: String = plain(variable);
        let is_plain: bool = is_punct(Some(next), '=') || is_punct(Some(next), ':');
        if !is_word(level.get(start), "let") || !is_plain || !name.starts_with(char::is_lowercase) {
            continue;
        }
        let later: TokenStream =
            rest.iter().skip_while(|token| !is_punct(Some(token), ';')).cloned().collect();
        let is_mentioned: bool = contains_word(&later, &variable.to_string())
            || find_variable(&later, &name).is_some()
            || later.to_string().contains(&format!("{name}$"));
        if !is_mentioned {
            errors.warn(
                variable.span(),
                format!(
                    "`{name}` ends with this `code` block; for later steps to see it, move the `let` out, as a \
                     step of its own"
                ),
            );
        }
    }
}
