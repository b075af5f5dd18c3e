//! The parser's state, and the pieces of syntax that blocks, steps and arms share.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::Lit;

use super::cursor::Cursor;
use super::vocabulary;
use crate::error::{Error, Errors, Result};
use crate::tokens::levels;
use crate::tree::{Arg, ArgKind, Site};

/// Every later pass recurses, so this is what keeps the stack small.
const DEEPEST: usize = 64;

pub(super) struct Parser<'a> {
    pub(super) errors: &'a mut Errors,
    /// The Rust values of the step that is being parsed.
    pub(super) args: Vec<Arg>,
    depth: usize,
}

fn too_deep(span: Span) -> Error {
    Error::new(
        span,
        format!(
            "nesting deeper than {DEEPEST} levels; move the inner part into a `mock_script!` fragment or a function"
        ),
    )
}

impl<'a> Parser<'a> {
    pub(super) fn new(errors: &'a mut Errors) -> Self {
        Self { errors, args: Vec::new(), depth: 0 }
    }

    pub(super) fn nested<T>(&mut self, span: Span, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Takes in a piece of the user's Rust, which must not be empty.
    pub(super) fn rust(&self, tokens: TokenStream, span: Span, what: &str) -> Result<TokenStream> {
        if tokens.is_empty() {
            return Err(Error::new(span, format!("expected {what} here")));
        }
        if levels(&tokens).any(|(depth, _)| depth > DEEPEST) { Err(too_deep(span)) } else { Ok(tokens) }
    }

    /// `(expr)`, if that is next.
    pub(super) fn expr(&self, cursor: &mut Cursor) -> Result<Option<Group>> {
        let Some(expr) = cursor.eat_parenthesized() else { return Ok(None) };
        self.rust(expr.stream(), expr.span(), "a Rust expression").map(|_| Some(expr))
    }

    pub(super) fn add_arg(&mut self, kind: ArgKind, expr: Group) -> usize {
        self.args.push(Arg { kind, expr });
        self.args.len() - 1
    }

    /// The `///` comments that come next, joined.
    pub(super) fn description(&mut self, cursor: &mut Cursor) -> String {
        let mut lines = Vec::new();
        while cursor.at('#') {
            let span = cursor.span();
            cursor.skip();
            cursor.eat('!');
            let attribute = cursor.eat_group(Delimiter::Bracket).map(|attribute| Cursor::inside(&attribute));
            let text = attribute.and_then(|mut doc| {
                (doc.eat_word("doc") && doc.eat('=')).then(|| doc.eat_literal()).flatten()
            });
            match text.map(Lit::new) {
                Some(Lit::Str(text)) => lines.push(text.value().trim().to_owned()),
                _ => self.errors.push(
                    Error::new(
                        span,
                        "a script takes no attributes; only `///` comments, which describe a step in reports",
                    )
                    .through(cursor.previous_span()),
                ),
            }
        }
        lines.retain(|line| !line.is_empty());
        lines.join(" ")
    }

    /// `if COND`, if that is next.
    pub(super) fn guard(&self, cursor: &mut Cursor) -> Result<Option<TokenStream>> {
        let span = cursor.span();
        if !cursor.eat_word("if") {
            return Ok(None);
        }
        let condition = cursor.take_until(|cursor| {
            cursor.at(';') || cursor.at_pair('=', '>') || vocabulary::begins_step_after_rust(cursor)
        });
        self.rust(condition, span, "a condition after `if`").map(Some)
    }

    /// Takes the `;` after a step or the like. If it is only missing, parsing goes on as if it were there.
    pub(super) fn terminator(&mut self, cursor: &mut Cursor, what: &str) -> Result<()> {
        if cursor.eat(';') || (cursor.is_empty() && !cursor.in_angles) {
            return Ok(());
        }
        if cursor.in_angles && cursor.at('>') {
            self.errors.add(
                cursor.previous_span(),
                "missing `;` after this: in `conn < >` the last step needs one too",
            );
        } else if cursor.is_empty()
            || cursor.at('#')
            || cursor.word().is_some_and(|word| vocabulary::begins_item(&word))
        {
            self.errors.add(cursor.previous_span(), format!("missing `;` after this, to end the {what}"));
        } else if cursor.at(',') {
            self.errors.add(cursor.span(), format!("the {what} ends with `;`, not `,`"));
            cursor.skip();
        } else {
            return Err(
                cursor.error(format!("expected `;` to end the {what}, found {}", describe(cursor.peek())))
            );
        }
        Ok(())
    }
}

/// The site of what stands from `start` up to `end`. `ending` stands in for what follows.
pub(super) fn site(
    cursor: &Cursor,
    span: Span,
    (start, end): (usize, usize),
    ending: &str,
    description: String,
) -> Site {
    Site { span, text: cursor.text(start, end) + ending, description }
}

pub(super) fn describe(token: Option<&TokenTree>) -> String {
    match token {
        None => "nothing".to_owned(),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => "`{ .. }`".to_owned(),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => "`[ .. ]`".to_owned(),
        Some(TokenTree::Group(_)) => "a Rust expression".to_owned(),
        Some(TokenTree::Literal(_)) => "a literal".to_owned(),
        Some(token) => format!("`{token}`"),
    }
}

pub(super) fn needs_feature(span: Span, what: &str, feature: &str) -> Error {
    let (names, example) = if feature == "tls" {
        ("`tls-ring` or `tls-aws-lc`".to_owned(), "tls-ring")
    } else {
        (format!("`{feature}`"), feature)
    };
    Error::new(
        span,
        format!(
            "`{what}` needs the cargo feature {names} of mock-runtime: add `features = [\"{example}\"]` to the dependency"
        ),
    )
}
