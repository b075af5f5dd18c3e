//! The language's words, and which of them another word is near.

use proc_macro2::{Delimiter, TokenTree};

use super::cursor::Cursor;
use crate::tokens::is_punct;
use crate::tree::Int;

pub(super) const STEPS: [&str; 31] = [
    "recv",
    "send",
    "flush",
    "sleep",
    "code",
    "let",
    "run",
    "timeout",
    "within",
    "signal",
    "wait",
    "quiet",
    "throttle",
    "shutdown",
    "drain",
    "ignore",
    "close",
    "reset",
    "hang",
    "starttls",
    "stoptls",
    "inject",
    "unordered",
    "serve",
    "always",
    "if",
    "for",
    "while",
    "loop",
    "break",
    "continue",
];
pub(super) const BLOCKS: [&str; 3] = ["conn", "refuse", "blackhole"];
pub(super) const OPTIONS: [&str; 12] = [
    "host",
    "port",
    "timeout",
    "deadline",
    "on_timeout",
    "on_error",
    "max_buffer",
    "max_open",
    "transport",
    "path",
    "capacity",
    "tls",
];
pub(super) const TERMS: [&str; 15] = [
    "hex",
    "line",
    "netstring",
    "prefixed",
    "take",
    "until",
    "nocase",
    "json",
    "regex",
    "parse",
    "decode",
    "encode",
    "http",
    "chunk",
    "ws",
];

pub(super) fn begins_item(word: &str) -> bool {
    is_step(word) || BLOCKS.contains(&word) || OPTIONS.contains(&word)
}

pub(super) fn is_step(word: &str) -> bool {
    STEPS.contains(&word)
}

/// Whether a step with an operand begins here, and not a variable of the same name.
pub(super) fn begins_step(cursor: &Cursor) -> bool {
    cursor.word().is_some_and(|word| is_step(&word))
        && matches!(cursor.ahead(1), Some(TokenTree::Literal(_) | TokenTree::Ident(_)))
}

/// Whether a word that ends the term before it is next, with its operand, and not a variable of that name.
pub(super) fn ends_term(cursor: &Cursor) -> bool {
    let has_operand: bool = match cursor.ahead(1) {
        Some(TokenTree::Punct(punct)) => {
            "-=".contains(punct.as_char()) || (punct.as_char() == '.' && is_punct(cursor.ahead(2), '.'))
        }
        next => next.is_some(),
    };
    (has_operand && ["times", "headers", "body"].iter().any(|word| cursor.at_word(word)))
        || (cursor.precedes_braces() && (cursor.at_word("query") || cursor.at_word("form")))
}

/// Whether a term could begin here, and not the next step.
pub(super) fn begins_term(cursor: &Cursor) -> bool {
    match cursor.peek() {
        Some(TokenTree::Literal(_)) => true,
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace,
        Some(TokenTree::Ident(_)) if ends_term(cursor) => false,
        Some(TokenTree::Ident(_)) => {
            is_punct(cursor.ahead(1), '@')
                || cursor.at_macro()
                || cursor.word().is_none_or(|word| !is_step(&word))
        }
        _ => cursor.at_pair('.', '.') || cursor.at('&') || cursor.at_macro(),
    }
}

/// The known words that a slip of the fingers could turn into this one, if none is nearer.
fn all_nearest<'a>(word: &str, known: &[&'a str]) -> Vec<&'a str> {
    let word: String = word.to_lowercase();
    let is_opposite =
        |known: &str| word.strip_prefix("un") == Some(known) || known.strip_prefix("un") == Some(&word);
    let distance =
        |known: &str| if is_opposite(known) { usize::MAX } else { strsim::osa_distance(&word, known) };
    let least: usize =
        known.iter().map(|known| distance(known)).fold(word.len().div_ceil(4).min(3), usize::min);
    known.iter().copied().filter(|known| distance(known) == least).collect()
}

pub(super) fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    all_nearest(word, known).first().copied()
}

pub(super) fn list(words: &[&str]) -> String {
    words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ")
}

/// The "did you mean" for a word that is near one of these.
pub(super) fn guess(word: &str, known: &[&str]) -> Option<String> {
    let near: Vec<&str> = all_nearest(word, known);
    (!near.is_empty()).then(|| format!("did you mean `{}`?", near.join("` or `")))
}

pub(super) fn is_term(word: &str) -> bool {
    TERMS.contains(&word) || Int::named(word).is_some()
}
