//! What to say about a block that does not begin as one should.

use proc_macro2::{TokenStream, TokenTree};

use super::cursor::Cursor;
use super::{protocols, vocabulary};
use crate::error::Error;
use crate::tokens::levels;
use crate::tree::Transport;

/// The words and literals from here to the braces or the `;`.
fn words(cursor: &mut Cursor) -> Vec<String> {
    let start: usize = cursor.position;
    let heading: TokenStream = cursor.take_until(|cursor| cursor.at_braces() || cursor.at(';'));
    cursor.position = start;
    levels(&heading)
        .flat_map(|(_, level)| level)
        .filter(|token| matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_)))
        .map(|token| token.to_string())
        .collect()
}

/// The transport that a wrong heading asks for. The steps and the handle go by it, to raise no error.
pub(super) fn meant_transport(cursor: &mut Cursor) -> Option<Transport> {
    words(cursor).iter().find_map(|word| protocols::transport(word))
}

/// The advice for the first protocol that a wrong heading names.
pub(super) fn protocol(cursor: &mut Cursor) -> Option<String> {
    words(cursor).iter().find_map(|word| protocols::advice(word))
}

/// What follows `conn` or its count in place of the braces.
pub(super) fn after_conn(cursor: &mut Cursor) -> Error {
    let words: Vec<String> = words(cursor);
    let before: Option<String> = cursor.previous().map(ToString::to_string);
    let numbers: Vec<u32> = before.iter().chain(&words).filter_map(|word| word.parse().ok()).collect();
    let fix: String = match (protocol(cursor), words.first()) {
        (Some(advice), _) => advice,
        (_, Some(first)) if first == "timeout" => "make `timeout = 5s;` its first step".to_owned(),
        (_, Some(first)) if first.starts_with('"') => {
            "to describe the block, put a `///` comment above it".to_owned()
        }
        (_, Some(first)) if !vocabulary::begins_item(first) => {
            let count: u32 = if let [count @ (2..)] = numbers[..] { count } else { 2 };
            format!(
                "write `conn * {count} {{ steps }}` for {count} connections with the same steps, or \
                 `conn * 1..=4` or `conn * any` for a range, and name a block in a `///` comment"
            )
        }
        _ => return cursor.error("`conn` needs its steps in braces: `conn { steps }`"),
    };
    cursor.error(format!("only `*` and a count can stand between `conn` and its braces; {fix}"))
}

/// For a word that has steps after it, as `conn` would.
pub(super) fn unknown_block(word: &str) -> String {
    let fix: &str = match vocabulary::nearest(word, &["conn", "connect", "connection"]) {
        Some(_) => "did you mean `conn`?",
        None => {
            "write `conn { steps }` for one connection, `conn * 2 { steps }` or `conn * any { steps }` \
             for more, or `refuse 200ms;` to keep clients out"
        }
    };
    format!("unknown block `{word}`; {fix}")
}

/// For the first step at the top level. Braces of its own would make it another connection.
pub(super) fn stray_step(word: &str, has_blocks: bool) -> &'static str {
    match word {
        _ if !has_blocks => "steps need a block around them: `conn { steps }`",
        "sleep" | "wait" => {
            "a step cannot stand outside the blocks; move it into the `conn` that it belongs to, or to keep \
             clients out meanwhile, write `refuse 200ms;` or `refuse until \"up\";`"
        }
        "within" => {
            "a step cannot stand outside the blocks; move it into the `conn` that it belongs to, or for the \
             whole server, write `deadline = 30s;` before the first block"
        }
        _ => "a step cannot stand outside the blocks; move it into each `conn` that it belongs to",
    }
}
