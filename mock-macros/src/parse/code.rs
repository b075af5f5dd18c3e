//! The `code` step, and steps that have strayed into it.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, within_limit};
use super::{literals, vocabulary};
use crate::error::Result;
use crate::tokens::{are_adjacent, begins_statement, is_keyword, is_macro_input, is_punct};

/// The steps that are one word, which Rust takes for a variable.
const LONE_STEPS: [&str; 9] =
    ["close", "drain", "flush", "hang", "ignore", "reset", "shutdown", "starttls", "stoptls"];

impl Parser<'_> {
    /// The contents of the braces of this `step`.
    pub(super) fn code(&mut self, cursor: &mut Cursor, step: &str) -> Result<TokenStream> {
        let braces: Group = cursor.eat_group(Delimiter::Brace).ok_or_else(|| {
            cursor.error(format!(
                "`{step}` takes its Rust in plain braces, where `conn` and `.await` work: `{step} {{ .. }}`"
            ))
        })?;
        within_limit(&braces.stream(), braces.span_open())?;
        self.steps_in_rust(braces.stream(), true);
        Ok(braces.stream())
    }

    fn steps_in_rust(&mut self, rust: TokenStream, has_statements: bool) {
        let level: Vec<TokenTree> = rust.into_iter().collect();
        for (index, token) in level.iter().enumerate() {
            match token {
                TokenTree::Group(inner) if !is_macro_input(&level, index) => {
                    self.steps_in_rust(inner.stream(), inner.delimiter() == Delimiter::Brace);
                }
                TokenTree::Ident(word) if has_statements && begins_statement(&level, index) => {
                    let word: String = word.to_string();
                    let tokens: &[TokenTree] = &level[index..];
                    if !vocabulary::is_step(&word) || is_keyword(&word) {
                        continue;
                    }
                    if is_never_rust(&word, &tokens[1..]) {
                        self.errors.add(token.span(), advice(&word));
                    } else if is_hardly_rust(&word, tokens) {
                        self.errors.warn(token.span(), advice(&word));
                    }
                }
                _ => {}
            }
        }
    }
}

/// Whether no Rust statement goes on like this after a name.
fn is_never_rust(word: &str, after: &[TokenTree]) -> bool {
    match after {
        [TokenTree::Literal(_), ..] => true,
        [TokenTree::Ident(next), ..] => !is_keyword(&next.to_string()),
        // The fields of a struct have no `;` or `=>` between them.
        [TokenTree::Group(braces), ..] if braces.delimiter() == Delimiter::Brace => {
            let mut inside: Cursor = Cursor::inside(braces);
            inside.take_until(|inside| inside.at(';') || inside.at_pair('=', '>'));
            !inside.is_empty()
        }
        [equals, TokenTree::Literal(value), ..] => {
            word == "timeout" && is_punct(Some(equals), '=') && literals::has_unit(value)
        }
        _ => false,
    }
}

/// `close;` and `send (x);` are Rust if such a name is in scope, so they get only a warning.
fn is_hardly_rust(word: &str, tokens: &[TokenTree]) -> bool {
    match tokens {
        [_, end, ..] if is_punct(Some(end), ';') => LONE_STEPS.contains(&word),
        // A call has no space before its parentheses, and generated code has one before the `;` too.
        [name, TokenTree::Group(value), end, ..] if is_punct(Some(end), ';') => {
            value.delimiter() == Delimiter::Parenthesis
                && !are_adjacent(name.span(), value.span())
                && are_adjacent(value.span(), end.span())
        }
        _ => false,
    }
}

fn advice(step: &str) -> String {
    let in_rust: &str = match step {
        "send" => ", or write `conn.send(bytes).await?;`",
        "recv" => ", or write `conn.recv_with(parser).await?`",
        _ => "",
    };
    format!(
        "`{step}` is a step, and steps go outside `code`, where `if`, `for` and `let` work too; \
         move it out{in_rust}"
    )
}
