//! Questions about raw tokens. The user's Rust is never parsed: that keeps builds quick, and keeps
//! completion working in half-typed code.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};

/// The line and column, from 1. Both are 0 outside a real macro call.
pub(crate) fn position(span: Span) -> (usize, usize) {
    if proc_macro::is_available() { (span.unwrap().line(), span.unwrap().column()) } else { (0, 0) }
}

/// The file in which the token is written, which `file!()` would not give inside another macro.
pub(crate) fn file(span: Span) -> String {
    if proc_macro::is_available() { span.unwrap().file() } else { String::new() }
}

/// Whether nothing stands between two tokens in the source.
pub(crate) fn are_adjacent(before: Span, after: Span) -> bool {
    proc_macro::is_available() && position(before.unwrap().end().into()) == position(after)
}

/// Whether `r#word` is an identifier. Making one that is not would panic.
pub(crate) fn can_be_raw(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !["_", "self", "Self", "super", "crate"].contains(&word)
}

/// The words that cannot name a variable or a macro.
const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for if impl in let loop macro match mod move mut override priv pub ref return \
    self Self static struct super trait true try type typeof unsafe unsized use virtual where while yield";

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// The name without any `r#`, which the variable of a regex's group always has.
pub(crate) fn plain(name: &Ident) -> String {
    name.to_string().replace("r#", "")
}

pub(crate) fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

/// Whether an operator of two characters, such as `=>`, begins at `index`.
pub(crate) fn is_pair(level: &[TokenTree], index: usize, first: char, second: char) -> bool {
    is_punct(level.get(index), first)
        && matches!(&level[index], TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint)
        && is_punct(level.get(index + 1), second)
}

pub(crate) fn is_word(token: Option<&TokenTree>, wanted: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(word)) if word == wanted)
}

pub(crate) fn is_group(token: Option<&TokenTree>, wanted: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(group)) if group.delimiter() == wanted)
}

pub(crate) fn group(delimiter: Delimiter, tokens: TokenStream, span: Span) -> Group {
    let mut group = Group::new(delimiter, tokens);
    group.set_span(span);
    group
}

/// Moves generated tokens to `place`, so that rustc's errors about them do not underline the whole macro.
/// They keep their hygiene, and what is inside their groups is left alone.
pub(crate) fn located(place: Span, tokens: TokenStream) -> TokenStream {
    let moved = |mut token: TokenTree| {
        token.set_span(token.span().located_at(place));
        token
    };
    tokens.into_iter().map(moved).collect()
}

/// Every pass but `levels` recurses, so this is what keeps the stack small.
pub(crate) const DEEPEST: usize = 64;

pub(crate) fn is_too_deep(tokens: &TokenStream) -> bool {
    levels(tokens).any(|(depth, _)| depth > DEEPEST)
}

/// Each group's tokens in turn, outermost first, with their depth. It does not recurse.
pub(crate) fn levels(tokens: &TokenStream) -> impl Iterator<Item = (usize, Vec<TokenTree>)> + use<> {
    let mut waiting = vec![(0, tokens.clone())];
    std::iter::from_fn(move || {
        let (depth, tokens) = waiting.pop()?;
        let level: Vec<TokenTree> = tokens.into_iter().collect();
        let groups = level
            .iter()
            .filter_map(|token| if let TokenTree::Group(group) = token { Some(group) } else { None });
        waiting.extend(groups.rev().map(|group| (depth + 1, group.stream())));
        Some((depth, level))
    })
}

/// Whether the word at `index` is a field or a method.
pub(crate) fn is_member(level: &[TokenTree], index: usize) -> bool {
    let is_dot = |distance: usize| is_punct(level.get(index.wrapping_sub(distance)), '.');
    is_dot(1) && !is_dot(2)
}

/// Whether the word at `index` could be a variable, and not a field, function, macro or part of a path.
pub(crate) fn is_variable(level: &[TokenTree], index: usize) -> bool {
    let before = |distance: usize| level.get(index.wrapping_sub(distance));
    let after = |distance: usize| level.get(index + distance);
    let in_path = (is_punct(before(1), ':') && is_punct(before(2), ':'))
        || (is_punct(after(1), ':') && is_punct(after(2), ':'));
    let is_called = is_group(after(1), Delimiter::Parenthesis);
    let is_macro = is_punct(after(1), '!') && !is_punct(after(2), '=');
    !(is_member(level, index) || in_path || is_called || is_macro)
}

/// Whether the group at `index` belongs to a macro or an attribute, and so need not hold Rust.
pub(crate) fn is_macro_input(level: &[TokenTree], index: usize) -> bool {
    let before = |distance: usize| level.get(index.wrapping_sub(distance));
    let has_name: bool = match before(2) {
        Some(TokenTree::Ident(word)) => !is_keyword(&word.to_string()),
        other => is_group(other, Delimiter::None) || is_punct(other, '#'),
    };
    is_punct(before(1), '#')
        || (is_punct(before(1), '!') && has_name)
        || (is_punct(before(2), '!') && is_word(before(3), "macro_rules"))
}

/// Whether a statement or an arm's body could begin at `index`, among the tokens of a block.
pub(crate) fn begins_statement(level: &[TokenTree], index: usize) -> bool {
    let before = |distance: usize| level.get(index.wrapping_sub(distance));
    index == 0
        || is_punct(before(1), ';')
        || is_group(before(1), Delimiter::Brace)
        || (is_punct(before(1), '>') && is_punct(before(2), '='))
}

/// Where the Rust uses a variable. A format string comes first, since its hygiene cannot be changed.
pub(crate) fn find_variable(tokens: &TokenStream, name: &str) -> Option<Span> {
    let placeholders = [format!("{{{name}}}"), format!("{{{name}:")];
    let mut found = None;
    for (_, level) in levels(tokens) {
        for (index, token) in level.iter().enumerate() {
            match token {
                TokenTree::Ident(word) if found.is_none() && word == name && is_variable(&level, index) => {
                    found = Some(word.span())
                }
                TokenTree::Literal(literal) => {
                    let text = literal.to_string().replace("{{", "");
                    if placeholders.iter().any(|placeholder| text.contains(placeholder)) {
                        return Some(literal.span());
                    }
                }
                _ => {}
            }
        }
    }
    found
}

pub(crate) fn contains_word(tokens: &TokenStream, word: &str) -> bool {
    levels(tokens).any(|(_, level)| level.iter().any(|token| is_word(Some(token), word)))
}

/// The first name of a value that is only a variable or a field path, and whether that is all of it.
pub(crate) fn variable_path(expr: &Group) -> Option<(String, bool)> {
    let mut tokens: Vec<TokenTree> = Vec::new();
    flatten(expr.stream(), &mut tokens);
    let (TokenTree::Ident(name), fields) = tokens.split_first()? else { return None };
    let is_name = |word: &Ident| word == "self" || !is_keyword(&word.to_string());
    let is_field = |pair: &[TokenTree]| {
        is_punct(pair.first(), '.')
            && match pair.get(1) {
                Some(TokenTree::Ident(field)) => is_name(field),
                // With nothing after the dot it is half typed, and must expand as it will once it is whole.
                other => matches!(other, Some(TokenTree::Literal(_)) | None),
            }
    };
    (is_name(name) && name != "conn" && fields.chunks(2).all(is_field))
        .then(|| (plain(name), fields.is_empty()))
}

/// Opens the invisible groups in which another macro passes its fragments.
fn flatten(stream: TokenStream, tokens: &mut Vec<TokenTree>) {
    for token in stream {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                flatten(group.stream(), tokens)
            }
            other => tokens.push(other),
        }
    }
}
