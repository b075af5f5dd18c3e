//! Finds the values with which the user's Rust ends: those of its own `return`s, and its last expression.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{TokenStreamExt, quote};

use super::runtime::Runtime;
use crate::tokens::{group, is_group, is_keyword, is_macro_input, is_pair, is_punct, is_word};

/// Lets each `return VALUE` give any error. One that may belong to something else is left alone.
pub(super) fn converted(runtime: &Runtime, rust: TokenStream) -> TokenStream {
    let level: Vec<TokenTree> = rust.into_iter().collect();
    let mut out: TokenStream = TokenStream::new();
    let mut index: usize = 0;
    while let Some(token) = level.get(index) {
        if let Some(end) = end_of_other(&level, index) {
            out.extend(level[index..end].iter().cloned());
            index = end;
            continue;
        }
        index += 1;
        match token {
            TokenTree::Group(inner) => {
                out.append(group(inner.delimiter(), converted(runtime, inner.stream()), inner.span()));
            }
            TokenTree::Ident(word) if word == "return" => {
                let value: &[TokenTree] = &level[index..end_of_expression(&level, index)];
                index += value.len();
                let tokens: TokenStream = value.iter().cloned().collect();
                // A long row of `return`s would recurse too deeply, and only the last has a value.
                let is_plain: bool = value.is_empty()
                    || value.iter().any(|token| is_word(Some(token), "return"))
                    || tokens.to_string().replace(' ', "") == "Ok(())";
                out.append(word.clone());
                out.extend(if is_plain {
                    tokens
                } else {
                    outcome(runtime, &quote!(returned), &converted(runtime, tokens), value[0].span())
                });
            }
            other => out.append(other.clone()),
        }
    }
    out
}

/// The `Result<(), Stop>` of a block that ends in an expression. `adapted` is what is written for `code`.
pub(super) fn tail(runtime: &Runtime, code: &TokenStream, adapted: &TokenStream) -> TokenStream {
    let level: Vec<TokenTree> = code.clone().into_iter().collect();
    let last: &[TokenTree] = last_expression(&level);
    // Nothing says what the `Ok` of a lone `Err(..)` holds, and `returned` settles that.
    let wrapper: TokenStream = if only_fails(last) == Some(true) { quote!(returned) } else { quote!(new) };
    // The `if` keeps rustc from calling what follows a `panic!()` unreachable.
    let value: TokenStream = quote!(if true { #adapted } else { #runtime::stand_in() });
    outcome(runtime, &wrapper, &value, last.first().map_or(Span::call_site(), TokenTree::span))
}

/// rustc's warning about a `bool` points at `place`.
fn outcome(runtime: &Runtime, wrapper: &TokenStream, value: &TokenStream, place: Span) -> TokenStream {
    let method: Ident = Ident::new("outcome", place);
    quote!(#runtime::Tail::#wrapper(#value).#method())
}

/// Braces, or a fragment, which may be a `$x:block`.
fn is_block(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    group.delimiter() == Delimiter::Brace
        || (group.delimiter() == Delimiter::None && group.stream().into_iter().any(|inner| is_block(&inner)))
}

/// The end of the closure, function, async block or macro input that begins at `index`, if one does.
fn end_of_other(level: &[TokenTree], index: usize) -> Option<usize> {
    let before = |distance: usize| level.get(index.wrapping_sub(distance));
    match &level[index] {
        // A macro may put its input in a closure. The arms of `select!` are known to run in place.
        TokenTree::Group(_) if is_macro_input(level, index) => {
            (!is_word(before(2), "select")).then_some(index + 1)
        }
        token if is_block(token) => {
            (is_word(before(1), "async") || is_word(before(1), "move")).then_some(index + 1)
        }
        // With no name, `fn` is a type.
        TokenTree::Ident(word) if word == "fn" && !is_group(level.get(index + 1), Delimiter::Parenthesis) => {
            let is_end = |&end: &usize| {
                let is_generic: bool = is_punct(level.get(end - 1), '<') || is_punct(level.get(end + 1), '>');
                is_punct(level.get(end), ';') || (is_block(&level[end]) && !is_generic)
            };
            Some((index + 1..level.len()).find(is_end).map_or(level.len(), |end| end + 1))
        }
        _ => {
            let body: usize = end_of_parameters(level, index)?;
            Some(if is_pair(level, body, '-', '>') {
                (body..level.len()).find(|&end| is_block(&level[end])).map_or(level.len(), |end| end + 1)
            } else {
                end_of_expression(level, body)
            })
        }
    }
}

/// The index after the parameters of the closure that begins at `index`, if one does.
fn end_of_parameters(level: &[TokenTree], index: usize) -> Option<usize> {
    if !is_punct(level.get(index), '|') {
        return None;
    }
    let is_operator: bool = match level.get(index.wrapping_sub(1)) {
        None => false,
        Some(TokenTree::Punct(punct)) => punct.as_char() == '?' || is_pair(level, index - 1, '|', '|'),
        Some(TokenTree::Ident(word)) => {
            let word: String = word.to_string();
            !is_keyword(&word) || ["await", "false", "self", "true"].contains(&&*word)
        }
        // A statement or an attribute may come before a closure.
        Some(token) => !is_block(token) && !is_punct(level.get(index.wrapping_sub(2)), '#'),
    };
    let stops = |&end: &usize| {
        is_punct(level.get(end), '|') || is_punct(level.get(end), ';') || is_pair(level, end, '=', '>')
    };
    let end: usize = (index + 1..level.len()).find(stops).filter(|_| !is_operator)?;
    is_punct(level.get(end), '|').then_some(end + 1)
}

/// The index of the `;`, `,` or `=>` that ends the expression at `index`.
fn end_of_expression(level: &[TokenTree], mut index: usize) -> usize {
    let mut generics: usize = 0;
    while let Some(token) = level.get(index) {
        let at = |punct: char| is_punct(Some(token), punct);
        let before = level.get(index.wrapping_sub(1));
        if at(';') || (at(',') && generics == 0) || is_pair(level, index, '=', '>') {
            break;
        }
        // After an operand, `<` compares.
        if at('<') && (generics > 0 || is_punct(before, ':') || is_word(before, "return")) {
            generics += 1;
        } else if at('>') && !is_punct(before, '-') {
            generics = generics.saturating_sub(1);
        }
        index = match end_of_parameters(level, index) {
            Some(body) if is_pair(level, body, '-', '>') => end_of_other(level, index).unwrap_or(body),
            body => body.unwrap_or(index + 1),
        };
    }
    index
}

/// What follows the last statement of a block.
fn last_expression(level: &[TokenTree]) -> &[TokenTree] {
    let begins = |&index: &usize| {
        let is_new: bool = match level.get(index) {
            Some(TokenTree::Ident(word)) => word != "else" && word != "as" && word != "in",
            Some(TokenTree::Literal(_)) => true,
            other => is_punct(other, '!'),
        };
        is_punct(level.get(index - 1), ';') || (is_group(level.get(index - 1), Delimiter::Brace) && is_new)
    };
    &level[(1..=level.len()).rfind(begins).unwrap_or(0)..]
}

/// Whether every value of the expression is written as `Err(..)`. `None` if it has none, as `panic!()`.
fn only_fails(expression: &[TokenTree]) -> Option<bool> {
    let inside = |group: &Group| group.stream().into_iter().collect::<Vec<TokenTree>>();
    let is_path = |token: &TokenTree| match token {
        TokenTree::Ident(word) => !is_keyword(&word.to_string()),
        other => is_punct(Some(other), ':'),
    };
    let both = |first: bool, second: bool| first && second;
    match expression {
        [] => None,
        [first, ..] if is_word(Some(first), "return") => None,
        [name, bang, _] if is_punct(Some(bang), '!') => {
            let diverges = ["panic", "todo", "unimplemented", "unreachable"];
            (!diverges.iter().any(|word| is_word(Some(name), word))).then_some(false)
        }
        [path @ .., name, TokenTree::Group(_)] if is_word(Some(name), "Err") => {
            Some(path.iter().all(is_path))
        }
        [TokenTree::Group(only)] if only.delimiter() != Delimiter::Bracket => {
            only_fails(last_expression(&inside(only)))
        }
        [first, .., last] if is_word(Some(first), "if") && is_block(last) => expression
            .split(|token| is_word(Some(token), "else"))
            .filter_map(|branch| only_fails(&branch[branch.len().saturating_sub(1)..]))
            .reduce(both),
        [first, .., last @ TokenTree::Group(arms)] if is_word(Some(first), "match") && is_block(last) => {
            let arms: Vec<TokenTree> = inside(arms);
            let body = |start: usize| match arms.get(start) {
                Some(token) if is_block(token) => &arms[start..=start],
                _ => &arms[start..end_of_expression(&arms, start)],
            };
            let arrows = (0..arms.len()).filter(|&index| is_pair(&arms, index, '=', '>'));
            arrows.filter_map(|arrow| only_fails(body(arrow + 2))).reduce(both)
        }
        _ => Some(false),
    }
}
